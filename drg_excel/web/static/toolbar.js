// The buttons that load, save, import and download.

import { uploaded } from "./api.js";
import { byId, counted, make, saveFile } from "./dom.js";
import { notify, report } from "./notices.js";

const CONCLUSIONS = {
  passed: "The evidence is downloaded. It concludes PASSED.",
  incomplete: "The evidence is downloaded, but it concludes INCOMPLETE: not everything could be checked.",
  failed: "The evidence is downloaded, but it concludes FAILED.",
};

export function attachToolbar(page) {
  const { book, inputs } = page;
  const download = async (path, name, details) => {
    await inputs.settled();
    const { blob, conclusion } = await inputs.ask(path, details, "file");
    const address = URL.createObjectURL(blob);
    saveFile(address, name);
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
    return conclusion;
  };
  onClick("undo", () => inputs.undo());
  onClick("redo", () => inputs.redo());
  onClick("reset", () => inputs.reset());
  onClick("load", () => byId("scenario-file").click());
  onClick("import", () => page.importer.offer());
  onClick("save", () => download("/scenario", `${book.id}-scenario.json`));
  onClick("csv", () => download(`/sheets/${page.number}/csv`, `${book.id}-${book.sheets[page.number].name}.csv`));
  onClick("workbook", () => download("/workbook", `${book.id}-recalculated${book.suffix}`));
  onClick("evidence", async () => {
    const notice = notify("Making the evidence, which takes minutes for a large workbook. You can go on working.");
    notice.classList.add("working");
    const allow = [...(page.check?.allowed ?? []), ...inputs.job.allowed.map(({ code }) => code)];
    const making = download("/evidence", `${book.id}-evidence.zip`, { ...page.check?.files, allow });
    const conclusion = await making.finally(() => notice.remove());
    if (conclusion === "passed") notify(CONCLUSIONS.passed);
    else report(new Error(`${CONCLUSIONS[conclusion] ?? CONCLUSIONS.failed} Its report says why.`));
  });
  attachScenarios(page);
  byId("menu").onclick = ({ target }) => (target.ariaExpanded = String(target.ariaExpanded !== "true"));
}

/** A button that is at work ignores further clicks. */
function onClick(id, action) {
  const button = byId(id);
  button.onclick = async () => {
    if (button.ariaBusy) return;
    button.ariaBusy = "true";
    await Promise.resolve().then(action).catch(report);
    button.ariaBusy = null;
  };
}

/** One list has the workbook's examples and the user's own earlier jobs. */
function attachScenarios({ book, inputs }) {
  const [list, chooser] = [byId("scenario"), byId("scenario-file")];
  const group = (label, options) => options.length > 0 && Object.assign(make("optgroup", ...options), { label });
  let earlier;
  const fill = () => {
    earlier = inputs.lastUsed.jobs.filter(({ id }) => id !== inputs.job.id);
    const examples = book.scenarios.map((name) => new Option(name.replaceAll("-", " "), name));
    const jobs = earlier.map((job, at) => new Option(jobTitle(job), `/${at}`));
    const groups = [group("Earlier jobs", jobs), group("Examples", examples)].filter(Boolean);
    list.replaceChildren(new Option(jobs.length ? "Earlier jobs…" : "Examples…", ""), ...groups);
    Object.assign(list, { hidden: !groups.length, value: inputs.job.example ?? "" });
  };
  list.onchange = async ({ target: { value } }) => {
    const question = "Replace your inputs? They stay in this list, under Earlier jobs.";
    if (value && (!inputs.hasOwnWork || confirm(question))) {
      const loading = value.startsWith("/")
        ? inputs.restore(earlier[value.slice(1)])
        : inputs.change("/load", { example: value }, { start: { example: value } });
      await loading.catch(report);
    }
    fill();
  };
  inputs.addEventListener("change", fill);
  fill();
  chooser.onchange = async () => {
    await uploaded(chooser.files[0])
      .then((file) => inputs.change("/load", { file }, { start: {} }))
      .catch(report);
    chooser.value = "";
  };
}

function jobTitle({ inputs, time }) {
  const values = Object.values(inputs);
  const when = time && new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const words = values.find((value) => typeof value === "string")?.slice(0, 30);
  return [when, words, counted(values.length, "input")].filter(Boolean).join(", ");
}
