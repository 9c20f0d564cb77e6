// The line that says whether this browser repeats the published results, and beneath it what the file carries.

import { byId, counted, make } from "../static/dom.js";
import { embedded } from "./python.js";

/** `proof` is missing while Python starts. The self-check says nothing of a workbook that `isOwn` is false for. */
export function showProof(facts, proof, isOwn) {
  const { book } = facts;
  const hasFailed = Boolean(proof?.failure) || proof?.check?.passed === false;
  const [state, headline] = stateOf(facts, proof, isOwn, hasFailed);
  const check = (isOwn || hasFailed) && proof?.check;
  const lines = [
    ...(check ? [...check.scenarios.map(describe), ...check.differences] : []),
    ...(check ? book.overruled.map(({ text }) => `Allowed by the publisher: ${text}`) : []),
  ];
  const details = [
    lines.length > 0 && list(lines),
    check && make("p", "The self-check compares with drg-excel on the publisher's computer. Check compares with Excel."),
    make("p", "All is calculated on this computer, and nothing leaves it. ", book?.warning),
    licences(facts),
  ];
  const summary = make("summary", make("span", headline), check && make("code", `SHA-256 ${check.sha256}`));
  const element = byId("proof");
  element.replaceChildren(summary, make("", ...details));
  Object.assign(element, { className: state, hidden: false, open: hasFailed });
  document.body.classList.toggle("unproven", hasFailed);
  if (hasFailed) byId("view").replaceChildren();
}

function stateOf({ book, version }, proof, isOwn, hasFailed) {
  if (!proof) return ["starting", book ? "Starting. These are the saved results, not yet checked here." : "Starting…"];
  if (proof.failure) return ["failed", `This browser could not run the calculation (${proof.failure}). No result is shown.`];
  if (!book || !(isOwn || hasFailed)) return ["plain", `drg-excel ${version} runs in this browser.`];
  const sum = (kind) => proof.check.scenarios.reduce((total, scenario) => total + scenario[kind], 0);
  const results = counted(sum("results"), "result");
  if (hasFailed) return ["failed", `Self-check FAILED: ${sum("differ").toLocaleString("en")} of ${results} differ in this browser. No result is shown.`];
  if (!sum("results")) return ["limited", "Self-check: this workbook has no result to compare."];
  const count = `Self-check passed: ${sum("results").toLocaleString("en")} of ${results} within 1e-12.`;
  return book.allowed.length ? ["limited", `${count} Allowed by the publisher: ${book.allowed.join(", ")}.`] : ["passed", count];
}

function describe({ name, results, differ, unsupported }) {
  const rest = unsupported ? `, and ${counted(unsupported, "cell")} that cannot be calculated` : "";
  return `${name}: ${counted(results, "result")}, of which ${differ ? differ.toLocaleString("en") : "none"} differ${rest}`;
}

const list = (lines) => make("ul", ...lines.map((line) => make("li", line)));

function licences(facts) {
  const texts = make("pre");
  const element = make("details", make("summary", "Licences"), list(facts.licences), texts);
  element.ontoggle = async () => (texts.textContent ||= await (await embedded("licences")).text());
  return element;
}
