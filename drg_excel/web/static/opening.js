// Open the user's own workbook: by the Open button, or by dropping it anywhere on the page.

import { Api, uploaded } from "./api.js";
import { byId } from "./dom.js";
import { notify, report } from "./notices.js";
import { offerRecheck } from "./recheck.js";

/** The page is laid out anew, and not loaded again: a published file would forget the workbooks that are open. */
export function showBook(book, view) {
  dispatchEvent(new CustomEvent("show-book", { detail: new URLSearchParams({ book, ...(view && { view }) }) }));
}

/** `body` may be a promise. */
export async function openBook(body) {
  const notice = notify("Reading the workbook…");
  notice.classList.add("working");
  try {
    showBook((await new Api().json("/books", await body)).book, "check");
  } catch (error) {
    notice.remove();
    report(error);
  }
}

export function attachOpening(signal) {
  const chooser = byId("book-file");
  const open = (file) => file && openBook(uploaded(file).then((file) => ({ file })));
  byId("open").onclick = () => chooser.click();
  chooser.onchange = async () => {
    await open(chooser.files[0]);
    chooser.value = "";
  };
  const isOurs = ({ dataTransfer, target }) => dataTransfer.types.includes("Files") && target.type !== "file";
  const drop = (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    const [file] = event.dataTransfer.files;
    if (/\.zip$/i.test(file?.name)) offerRecheck(file);
    else open(file);
  };
  addEventListener("dragover", (event) => isOurs(event) && event.preventDefault(), { signal });
  addEventListener("drop", drop, { signal });
}
