// Print the whole open tab as `calc --out F.html` writes it, but with the charts as the page draws them.
// A browser that is about to print waits for nothing, so the paper is fetched beforehand.

import { plotly } from "./api.js";
import { byId, make } from "./dom.js";
import { figure } from "./figure.js";
import { report } from "./notices.js";

const NOT_READY = "This tab was not ready for the browser's own Print. Use the page's Print button, or Ctrl+P.";

export function attachPrinting(page) {
  const [paper, styles, { inputs, signal }] = [byId("paper"), new CSSStyleSheet(), page];
  document.adoptedStyleSheets = [styles];
  const listen = (target, type, listener) => target.addEventListener(type, listener, { signal });
  let prepared = {};
  const isCurrent = () => prepared.job === inputs.job && prepared.number === page.number;

  async function prepare() {
    await inputs.settled();
    if (page.number === null) return;
    if (!isCurrent()) prepared = { job: inputs.job, number: page.number };
    const own = prepared;
    own.request ??= inputs.ask(`/sheets/${own.number}/print`, { overruled: own.job.allowed, draw_charts: false }).then(drawn);
    own.printout = await own.request.catch((error) => {
      own.request = null;
      throw error;
    });
    if (!isCurrent()) await prepare();
  }

  byId("print").onclick = () => prepare().then(() => print(), report);
  listen(window, "keydown", (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "p") return;
    event.preventDefault();
    byId("print").focus(); // which enters what is being typed
    byId("print").click();
  });
  // The pointer may be on its way to the browser's menu. A failure is reported if the button is then used.
  listen(document.documentElement, "mouseleave", () => prepare().catch(() => {}));
  listen(window, "beforeprint", () => {
    const printout = isCurrent() && prepared.printout;
    styles.replaceSync(printout?.css ?? "");
    if (printout) paper.replaceChildren(...printout.sheets);
    else if (page.number === null) paper.replaceChildren(byId("view").firstChild.cloneNode(true));
    else paper.replaceChildren(make("p", NOT_READY));
  });
}

/** The paper's elements, with every picture loaded. */
async function drawn({ html, css, charts }) {
  const holder = make("");
  holder.innerHTML = html; // the server has escaped the workbook's text
  for (const { chart, width, height, source } of charts) {
    const picture = await (await plotly()).toImage(figure(chart, { width, height }), { format: "svg", width, height });
    holder.querySelector(`img[src="${source}"]`).src = picture;
  }
  await Promise.allSettled([...holder.querySelectorAll("img")].map((image) => image.decode()));
  return { sheets: [...holder.children], css };
}
