// Start the page: open a workbook, and switch between its tabs.

import { about } from "./about.js";
import { Api, Newest } from "./api.js";
import { keptDigests, migrate } from "./autosave.js";
import { button, byId, counted, make } from "./dom.js";
import { Track } from "./geometry.js";
import { Inputs } from "./inputs.js";
import { Inspector } from "./inspector.js";
import { notify, report } from "./notices.js";
import { attachPrinting } from "./printing.js";
import { Sheet } from "./sheet.js";
import { attachToolbar } from "./toolbar.js";

const ABOUT = "about";
const MIGRATED =
  "This workbook now starts empty. The inputs kept by an earlier release were changes to its example, so they come " +
  "with the example's values. Once every input is your own, set “These inputs are an example” to FALSE.";
const SMALLEST_FITTING_ZOOM = 75;
const [PHONE, SMALLEST_PHONE_ZOOM] = [640, 33];
// Pixels for the row headings and the scroll bar.
const FRAME = 60;
const ZOOMS = [50, 60, 70, 80, 90, 100, 125, 150];

class Page {
  sheet = null;
  #tabs = new Map();
  #newest = new Newest();
  #warned = new Set();
  #zooms = new Map();

  constructor(api, book) {
    Object.assign(this, { api, book, styles: book.styles, inputs: new Inputs(api, keptDigests(book).whole) });
    this.inspector = new Inspector(api, this.inputs, (place) => this.#goTo(place));
    this.inputs.addEventListener("change", () => this.#showStatus());
    for (const { number, name, hidden } of book.sheets) if (!hidden) this.#addTab(number, name);
    this.#addTab(ABOUT, "About");
    attachToolbar(this);
    attachPrinting(this);
    byId("zoom").onchange = ({ target }) => this.#zoomTo(Number(target.value)).catch(report);
  }

  async start(wanted) {
    if (await migrate(this.api, keptDigests(this.book)).catch(report)) notify(MIGRATED);
    await this.inputs.resume().catch(report);
    const keys = [...this.#tabs.keys()];
    await this.#open(keys.find((key) => String(key) === wanted) ?? keys[0]);
  }

  #addTab(key, name) {
    const tab = button("button", name, () => this.#open(key).catch(report));
    tab.role = "tab";
    this.#tabs.set(key, byId("tabs").appendChild(tab));
  }

  async #open(key) {
    this.#tabs.forEach((tab, own) => (tab.ariaSelected = String(own === key)));
    history.replaceState(null, "", `?${new URLSearchParams({ book: this.book.id, tab: key })}`);
    this.#show(null, make("p.loading.working", "Calculating…"));
    if (key === ABOUT) this.inspector.close();
    const layout = await this.#newest.only(key === ABOUT ? Promise.resolve() : this.api.json(`/sheets/${key}`));
    if (!layout) return this.#show(null, about(this.api, this.book));
    const zoom = this.#zooms.get(key) ?? fittingZoom(layout);
    const choices = [...new Set([...ZOOMS, zoom])].sort((one, other) => one - other);
    byId("zoom").replaceChildren(...choices.map((choice) => new Option(`${choice}%`, choice, false, choice === zoom)));
    const sheet = new Sheet(this, layout, zoom);
    sheet.addEventListener("shown", ({ detail }) => this.#warn(detail.warnings));
    this.#show(sheet, sheet.grid.element);
    sheet.grid.element.focus();
  }

  #show(sheet, element) {
    this.sheet?.close();
    this.sheet = sheet;
    byId("view").replaceChildren(element);
    this.inspector.follow(sheet);
    this.#showStatus();
  }

  async #zoomTo(zoom) {
    const { number, selected } = this.sheet;
    this.#zooms.set(number, zoom);
    await this.#open(number);
    this.sheet.select(selected);
  }

  async #goTo({ sheet, row, column }) {
    if (sheet !== this.sheet.number) await this.#open(sheet).catch(report);
    this.sheet?.select({ row, column });
    this.sheet?.grid.element.focus();
  }

  #showStatus() {
    const { count, canUndo } = this.inputs;
    byId("status").textContent = count ? `${counted(count, "input")} changed` : "Inputs as saved";
    byId("status").classList.toggle("changed", count > 0);
    byId("undo").disabled = !canUndo;
    byId("reset").disabled = !count;
    byId("csv").disabled = !this.sheet;
  }

  /** Each warning is given once. */
  #warn(warnings) {
    for (const warning of warnings) if (!this.#warned.has(warning)) notify(warning);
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

async function start() {
  const query = new URLSearchParams(location.search);
  const { books } = await new Api().json("");
  const id = books.includes(query.get("book")) ? query.get("book") : books[0];
  const chooser = byId("book");
  chooser.append(...books.map((name) => new Option(name, name)));
  Object.assign(chooser, { value: id, disabled: books.length === 1 });
  chooser.onchange = () => (location.search = new URLSearchParams({ book: chooser.value }));
  const api = new Api(`/${encodeURIComponent(id)}`);
  const book = { id, ...(await api.json("")) };
  api.holdTo(book.sha256);
  document.title = `${book.title} · drg-excel`;
  await new Page(api, book).start(query.get("tab"));
}

start().catch(report);
