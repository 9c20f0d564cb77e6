// Print the whole open tab as `calc --out F.html` writes it.
// A browser that is about to print waits for nothing, so the paper is fetched beforehand.

import { byId, make } from "./dom.js";
import { report } from "./notices.js";

const NOT_READY = "This tab was not ready for the browser's own Print. Use the page's Print button, or Ctrl+P.";

export function attachPrinting(page) {
  const [paper, styles, { inputs }] = [byId("paper"), new CSSStyleSheet(), page];
  document.adoptedStyleSheets.push(styles);
  let prepared = {};
  const isCurrent = () => prepared.job === inputs.job && prepared.number === page.number;

  async function prepare() {
    await inputs.settled();
    if (page.number === null) return;
    if (!isCurrent()) prepared = { job: inputs.job, number: page.number };
    const own = prepared;
    own.request ??= inputs.ask(`/sheets/${own.number}/print`, { overruled: own.job.allowed });
    own.printout = await own.request.catch((error) => {
      own.request = null;
      throw error;
    });
    if (!isCurrent()) await prepare();
  }

  byId("print").onclick = () => prepare().then(() => print(), report);
  addEventListener("keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "p") return;
    event.preventDefault();
    byId("print").focus(); // which enters what is being typed
    byId("print").click();
  });
  // The pointer may be on its way to the browser's menu. A failure is reported if the button is then used.
  document.documentElement.addEventListener("mouseleave", () => prepare().catch(() => {}));
  addEventListener("beforeprint", () => {
    const printout = isCurrent() && prepared.printout;
    styles.replaceSync(printout?.css ?? "");
    if (printout) paper.innerHTML = printout.html; // the server has escaped the workbook's text
    else if (page.number === null) paper.replaceChildren(byId("view").firstChild.cloneNode(true));
    else paper.replaceChildren(make("p", NOT_READY));
  });
}
