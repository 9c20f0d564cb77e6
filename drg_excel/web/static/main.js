// Start the page: open a workbook, and switch between its views and tabs.

import { Api, Newest } from "./api.js";
import { keptDigests, migrate } from "./autosave.js";
import { Calculator } from "./calculator.js";
import { Check, welcome } from "./check.js";
import { button, byId, counted, make } from "./dom.js";
import { Track, parsePlace } from "./geometry.js";
import { Importer } from "./importer.js";
import { Inputs } from "./inputs.js";
import { Inspector } from "./inspector.js";
import { inSheetsWords, notify, report, useLabels } from "./notices.js";
import { attachOpening, showBook } from "./opening.js";
import { attachPrinting } from "./printing.js";
import { Sheet } from "./sheet.js";
import { attachToolbar } from "./toolbar.js";
import { introduce, started } from "./transport.js";

const VIEWS = ["calculator", "sheet", "check"];
const MIGRATED =
  "This workbook now starts empty. The inputs kept by an earlier release were changes to its example, so they come " +
  "with the example's values. Once every input is your own, set “These inputs are an example” to FALSE.";
const SMALLEST_FITTING_ZOOM = 75;
const [PHONE, SMALLEST_PHONE_ZOOM] = [640, 33];
// Pixels for the row headings and the scroll bar.
const FRAME = 60;
const ZOOMS = [50, 60, 70, 80, 90, 100, 125, 150];

class Page {
  /** "calculator", "sheet" or "check". */
  view;
  /** The open sheet's, or null under Check. */
  number = null;
  /** The grid, if that is open. */
  sheet = null;
  check = null;
  #shown = null;
  #lastNumber;
  #tabs = new Map();
  #newest = new Newest();
  #warned = new Set();
  #zooms = new Map();

  /** The `signal` tells that another workbook takes this one's place. */
  constructor(api, book, signal) {
    Object.assign(this, { api, book, signal, styles: book.styles, inputs: new Inputs(api, keptDigests(book).whole) });
    this.inspector = new Inspector(this.inputs, (place) => this.goTo(place), signal);
    this.importer = new Importer(this);
    this.inputs.addEventListener("change", () => this.#showStatus());
    for (const { number, name, hidden } of book.sheets) if (!hidden) this.#addTab(number, name);
    for (const choice of byId("views").children) choice.onclick = () => this.open(choice.value);
    attachPrinting(this);
    signal.addEventListener("abort", () => this.#shown?.close());
    started?.then(() => signal.aborted || this.inputs.dispatchEvent(new Event("change")));
    byId("zoom").onchange = ({ target }) => this.#zoomTo(Number(target.value));
    byId("go-to").addEventListener("keydown", ({ key, target }) => key === "Enter" && this.#find(target));
  }

  /** A workbook with named inputs starts as a calculator. */
  async start(view, tab) {
    if (await migrate(this.api, keptDigests(this.book)).catch(report)) notify(MIGRATED);
    await this.inputs.resume().catch(report);
    attachToolbar(this);
    const [numbers, form] = [[...this.#tabs.keys()], this.book.form_sheets.find((one) => this.#tabs.has(one))];
    view = VIEWS.find((one) => one === view) ?? (form === undefined ? "sheet" : "calculator");
    const usual = (view === "sheet" ? null : form) ?? numbers[0] ?? 0;
    await this.open(view, numbers.find((number) => String(number) === tab) ?? usual);
  }

  #addTab(number, name) {
    const tab = button("button", name, () => this.open(this.view === "check" ? "sheet" : this.view, number));
    tab.role = "tab";
    this.#tabs.set(number, byId("tabs").appendChild(tab));
  }

  /** A sheet without inputs makes no calculator, and is shown as it is. */
  async open(view, number = this.#lastNumber) {
    [this.view, this.#lastNumber, this.number] = [view, number, view === "check" ? null : number];
    this.#tabs.forEach((tab, own) => (tab.ariaSelected = String(own === this.number)));
    for (const choice of byId("views").children) choice.ariaPressed = String(choice.value === view);
    history.replaceState(null, "", `?${new URLSearchParams({ book: this.book.id, view, tab: number })}`);
    if (view !== "sheet") this.inspector.close();
    if (view === "check") {
      this.#newest.drop();
      return this.#show(null, (this.check ??= new Check(this)).element);
    }
    this.#show(null, make("p.loading.working", "Calculating…"));
    const layout = await this.#newest.only(this.api.json(`/sheets/${number}`)).catch(report);
    if (!layout) return;
    const isForm = view === "calculator" && layout.inputs.length > 0;
    const shown = isForm ? new Calculator(this, layout) : this.#grid(layout);
    shown.addEventListener("shown", ({ detail }) => this.#warn(detail.notices.map(({ text }) => text)));
    this.#show(shown, isForm ? shown.element : shown.grid.element);
    this.sheet?.grid.element.focus();
  }

  #grid(layout) {
    const zoom = this.#zooms.get(layout.number) ?? fittingZoom(layout);
    const choices = [...new Set([...ZOOMS, zoom])].sort((one, other) => one - other);
    byId("zoom").replaceChildren(...choices.map((choice) => new Option(`${choice}%`, choice, false, choice === zoom)));
    return new Sheet(this, layout, zoom);
  }

  #show(shown, element) {
    this.#shown?.close();
    [this.#shown, this.sheet] = [shown, shown instanceof Sheet ? shown : null];
    byId("view").replaceChildren(element);
    this.inspector.follow(this.sheet);
    this.#showStatus();
  }

  async #zoomTo(zoom) {
    const { number, selected } = this.sheet;
    this.#zooms.set(number, zoom);
    await this.open(this.view);
    this.sheet?.select(selected);
  }

  /** Select a cell or an area of any sheet. */
  async goTo({ sheet, top, left, row = top, column = left, bottom = row, right = column }, { explain } = {}) {
    if (sheet !== this.sheet?.number) await this.open("sheet", sheet);
    if (!this.sheet) return;
    this.sheet.grid.extendTo(row, column);
    this.sheet.select({ row, column });
    this.sheet.extend({ row: bottom, column: right });
    this.sheet.grid.element.focus();
    if (explain) this.inspector.open();
  }

  #find(box) {
    const place = parsePlace(box.value.trim(), this.book, this.number);
    if (!place) return report(new Error(`There is no cell or name “${box.value}”. Give one such as B7.`));
    box.value = "";
    this.goTo(place);
  }

  #showStatus() {
    const { count, done, undone, job } = this.inputs;
    const allowed = new Set(job.allowed.map(({ text }) => `Allowed by the user: ${inSheetsWords(text)}`));
    Object.assign(byId("allowed"), { hidden: !allowed.size, textContent: [...allowed].join("\n") });
    byId("status").textContent = count ? `${counted(count, "input")} changed` : "Inputs as saved";
    byId("status").classList.toggle("changed", count > 0);
    byId("undo").disabled = !done.length;
    byId("redo").disabled = !undone.length;
    byId("reset").disabled = !count && !allowed.size;
    byId("csv").disabled = this.number === null;
  }

  /** Each warning is given once. */
  #warn(warnings) {
    const fresh = warnings.filter((warning) => !this.#warned.has(warning));
    if (fresh.length) notify(fresh.join("\n"));
    warnings.forEach((warning) => this.#warned.add(warning));
  }
}

/** The sheet's own zoom, or a little less if that brings its whole width, or the charts at its top, into view.
 *  On a phone, the labels and the first column of inputs; or all of a sheet that has none. */
function fittingZoom({ zoom, drawings, columns, inputs }) {
  const [track, fit] = [new Track(columns, columns.count), (edge) => Math.floor((100 * innerWidth) / (edge + FRAME))];
  const charts = drawings.filter(({ kind, box }) => kind === "chart" && box.top < innerHeight / 2);
  const fits = [track.length, ...charts.map(({ box }) => box.left + box.width)].map(fit);
  if (innerWidth >= PHONE) return Math.min(zoom, ...fits.filter((one) => one >= SMALLEST_FITTING_ZOOM));
  const first = inputs.toSorted((one, other) => one.top - other.top || one.column - other.column)[0];
  return Math.min(zoom, Math.max(fit(track.span(1, first?.column ?? track.count)), SMALLEST_PHONE_ZOOM));
}

const emptyPage = byId("page").cloneNode(true);
let current;

async function show(query) {
  current?.abort();
  const { signal } = (current = new AbortController());
  byId("page").replaceWith(emptyPage.cloneNode(true));
  const { books } = await new Api("/books", signal).json("");
  const id = books.includes(query.get("book")) ? query.get("book") : books[0];
  const chooser = byId("book");
  chooser.append(...(books.length ? books : ["drg-excel"]).map((name) => new Option(name, name, false, name === id)));
  chooser.disabled = books.length <= 1;
  chooser.onchange = () => showBook(chooser.value);
  attachOpening(signal);
  introduce(id);
  if (query.has("book") && query.get("book") !== id) notify(`${query.get("book")} is no longer open. Open it again.`);
  if (id === undefined) return welcome();
  const api = new Api(`/books/${encodeURIComponent(id)}`, signal);
  const book = { id, ...(await api.json("")) };
  useLabels(book.names);
  api.holdTo(book.sha256);
  document.title = `${book.title} · drg-excel`;
  await new Page(api, book, signal).start(query.get("view"), query.get("tab"));
}

addEventListener("show-book", ({ detail }) => show(detail).catch(report));
show(new URLSearchParams(location.search)).catch(report);
