// Import and paste: show where each column goes, let the user match the rest, and ask about the table's own rows.

import { Newest, uploaded } from "./api.js";
import { remembered } from "./autosave.js";
import { button, byId, counted, make } from "./dom.js";
import { cellName } from "./geometry.js";
import { inSheetsWords, report } from "./notices.js";

// No heading can be this.
const SKIP = " ";

export class Importer {
  #dialog = byId("import-dialog");
  #newest = new Newest();
  /** A `file`, or the `text` of a block without headings. */
  #source;
  #near;
  #renamed;
  #preview;

  constructor(page) {
    Object.assign(this, { page, inputs: page.inputs });
    byId("import-cancel").onclick = () => this.#dialog.close();
    byId("import-target").onchange = () => this.#showColumns();
    byId("import-file").onchange = ({ target: { files } }) => {
      this.reading = files[0] && this.#read(files[0]).catch((error) => this.#refuse(error));
    };
    this.#dialog.onsubmit = (event) => {
      event.preventDefault();
      this.#follow(this.#enter());
    };
  }

  /** Ask for a file. */
  offer() {
    const { book, sheet, number } = this.page;
    const ranges = book.input_ranges.toSorted((one, other) => (other.sheet === number) - (one.sheet === number));
    const options = ranges.map(({ name, address }) => new Option(`${book.names[name]?.label || name}  (${address})`, name));
    const selected = sheet?.addressOf(sheet.selected);
    if (sheet) options.push(new Option(`The inputs from the selected cell, ${cellName(sheet.selected)}`, selected));
    this.#begin(selected ?? `'${book.sheets[number ?? 0].name.replaceAll("'", "''")}'!A1`, options);
    this.#dialog.showModal();
  }

  /** A block that raises no question is entered at once. */
  async paste(target, text) {
    try {
      await this.inputs.settled();
      const preview = await this.inputs.ask("/columns", { near: target, text });
      if (!preview.columns.length) return await this.inputs.change("/import", { target, text });
      this.#begin(target, null);
      if (preview.choices) await this.#read(new File([text], "pasted text"));
      else [this.#source, this.#preview] = [{ target, text }, preview];
      this.#showColumns();
      this.#dialog.showModal();
    } catch (error) {
      report(error);
    }
  }

  #begin(near, targets) {
    [this.#near, this.#source, this.#preview] = [near, null, null];
    byId("import-title").textContent = targets ? "Import a CSV file" : "Paste into a table";
    byId("import-source").hidden = byId("import-source").disabled = !targets;
    byId("import-target").replaceChildren(new Option("The table with the file's headings", ""), ...(targets ?? []));
    byId("import-file").value = "";
    this.#showColumns();
  }

  async #read(file) {
    [this.#source, this.#renamed, this.#preview] = [{ file: await uploaded(file), near: this.#near }, {}, null];
    await this.#match();
    this.#renamed = this.#memory.read() ?? {};
    if (Object.keys(this.#renamed).length) await this.#match();
  }

  get #memory() {
    return remembered(this.page.book.sha256, this.#preview.columns.map(({ heading }) => heading));
  }

  async #match() {
    await this.inputs.settled();
    this.#preview = await this.#newest.only(this.inputs.ask("/columns", { ...this.#source, columns: this.#renamed }));
    this.#showColumns();
  }

  #showColumns() {
    const { columns = [], choices, table, filled } = (!byId("import-target").value && this.#preview) || {};
    const lines = columns.map((column, at) =>
      make(
        "tr",
        make("td", column.heading ?? `Column ${at + 1}`),
        make("td.note", column.first),
        make("td", choices ? this.#list(column, choices) : column.target),
      ),
    );
    const body = byId("import-columns").tBodies[0];
    const focused = [...body.rows].findIndex((line) => line.contains(document.activeElement));
    body.replaceChildren(...lines);
    lines[focused]?.querySelector("select").focus();
    byId("import-columns").hidden = !lines.length;
    byId("import-problem").replaceChildren();
    const rows = byId("import-rows");
    rows.firstElementChild.textContent = filled ? `The table at ${table} already has ${counted(filled, "row")}.` : "";
    byId("import-cells").hidden = Boolean(choices);
    // Over the user's own work there is no default: the rest of it may belong to another job.
    if (rows.hidden && filled) rows.querySelectorAll("input").forEach((one) => (one.checked = false));
    if (rows.hidden && !this.inputs.hasOwnWork) rows.querySelector("input").checked = true;
    rows.hidden = rows.disabled = !filled;
  }

  #list({ heading, target }, choices) {
    const names = [...new Set([...choices, target ?? []].flat())];
    const list = make("select", new Option("Choose…", ""), new Option("Skip it", SKIP), ...names.map((one) => new Option(one)));
    const chosen = Object.hasOwn(this.#renamed, heading) ? this.#renamed[heading] || SKIP : "";
    Object.assign(list, { required: true, ariaLabel: `Column ${heading}`, value: target ?? chosen });
    list.onchange = () => {
      this.#renamed = { ...this.#renamed, [heading]: list.value.trim() };
      if (list.value) this.#match().catch((error) => this.#refuse(error));
    };
    return list;
  }

  async #enter() {
    await this.reading;
    if (!this.#source || !this.#dialog.firstElementChild.reportValidity()) return false;
    const [target, choice] = [byId("import-target").value, new FormData(this.#dialog.firstElementChild).get("rows")];
    const rows = { replace: "replace", add: "add", new: "replace" }[choice];
    const request = target ? { file: this.#source.file, target } : { ...this.#source, rows };
    if (request.near && this.#preview) this.#memory.write((request.columns = this.#renamed));
    return this.inputs.change("/import", request, { start: choice === "new" && {} });
  }

  #follow(change) {
    change.then((outcome) => outcome === false || this.#dialog.close(), (error) => this.#refuse(error));
  }

  #refuse(error) {
    const allow = error.allow && button("button", "Allow it", () => this.#follow(error.allow()));
    byId("import-problem").replaceChildren(inSheetsWords(error.message), " ", allow || "");
  }
}
