// One open sheet: it fetches what is in view, keeps it in step with the inputs, and knows the selected cell.

import { Newest } from "./api.js";
import { Cells } from "./cells.js";
import { attachControls } from "./controls.js";
import { make, placed } from "./dom.js";
import { Drawings } from "./drawings.js";
import { Editor } from "./editor.js";
import { areaName, cellName, holds, spanOf } from "./geometry.js";
import { Grid } from "./grid.js";
import { inSheetsWords, report } from "./notices.js";

// Cells within so many pixels of the view are fetched with it.
const MARGIN = 300;
const SCROLL_PAUSE = 40;

/** Sends "select" when a cell is selected, "explain" when asked why, and "shown" after a reply. */
export class Sheet extends EventTarget {
  selected = { row: 1, column: 1 };
  /** The selected area, and the corner of it that moves. */
  block = { top: 1, left: 1, bottom: 1, right: 1 };
  corner = this.selected;
  #overlays = { block: [], marks: [] };
  #cursor = make(".cursor");
  #fetched = null;
  #newest = new Newest();
  #closing = new AbortController();
  #resizing = new ResizeObserver(() => this.#follow());
  #scrolling;

  constructor({ inputs, styles, importer, check }, layout, zoom) {
    super();
    Object.assign(this, { inputs, importer, check, number: layout.number, grid: new Grid(layout, zoom) });
    this.cells = new Cells(this.grid, styles);
    this.drawings = new Drawings(this.grid, layout.drawings);
    this.editor = new Editor(this.grid, (cell, text) => this.enter(cell, text));
    attachControls(this, this.#closing.signal);
    inputs.addEventListener("change", () => this.#fetch({ stale: true }), { signal: this.#closing.signal });
    this.grid.element.addEventListener("scroll", () => this.#followSoon());
    this.#resizing.observe(this.grid.element);
  }

  /** What the server last said of the selected cell. */
  get current() {
    return this.cells.at(this.selected);
  }

  addressOf(cell) {
    return `${this.grid.layout.prefix}!${cellName(cell)}`;
  }

  select(cell) {
    const area = this.grid.areaOf(cell);
    this.selected = { row: area.top, column: area.left };
    [this.block, this.corner] = [area, this.selected];
    this.#overlay("block", []);
    this.editor.close();
    this.grid.layerOf(this.selected).append(placed(this.#cursor, this.grid.boxOf(area)));
    this.grid.reveal(area);
    this.dispatchEvent(new Event("select"));
  }

  /** Stretch the selection from the selected cell to this one. */
  extend(corner) {
    this.editor.close();
    this.corner = { row: Math.min(corner.row, this.grid.rows.count), column: Math.min(corner.column, this.grid.columns.count) };
    this.block = spanOf([this.selected, this.corner].map((cell) => this.grid.areaOf(cell)));
    this.#overlay("block", this.hasBlock ? [{ ...this.block, kind: "block" }] : []);
  }

  get hasBlock() {
    return areaName(this.block) !== areaName(this.grid.areaOf(this.selected));
  }

  /** Empty the inputs among the selected cells. */
  clear() {
    this.inputs.change("/enter", { clear: `${this.grid.layout.prefix}!${areaName(this.block)}` }).catch(report);
  }

  /** The selected cells as a spreadsheet copies them. They need not all be in view. */
  async copied() {
    const { top, left, bottom } = this.block;
    const { cells } = await this.inputs.ask(`/sheets/${this.number}/cells`, { ranges: [areaName(this.block)], charts: [] });
    const own = cells.filter((cell) => holds(this.block, cell));
    const texts = new Map(own.map((cell) => [cellName(cell), cell.input?.entry ?? cell.full ?? cell.text]));
    const columns = [...this.grid.columns.visible(left, own.reduce((last, { column }) => Math.max(last, column), left))];
    const quoted = (text = "") => (/[\t\n"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const line = (row) => columns.map((column) => quoted(texts.get(cellName({ row, column })))).join("\t");
    return [...this.grid.rows.visible(top, bottom)].map(line).join("\n");
  }

  #overlay(group, areas) {
    this.#overlays[group].forEach((element) => element.remove());
    this.#overlays[group] = areas.flatMap((area) => this.grid.cover(area, `.overlay.${area.kind}`));
  }

  /** Edit an input; explain a result. */
  activate() {
    if (this.current?.input) this.editor.open(this.current);
    else if (this.current?.formula) this.dispatchEvent(new Event("explain"));
  }

  enter(cell, text) {
    this.inputs.change("/enter", { cell: this.addressOf(cell), text }).catch((error) => {
      if (this.#closing.signal.aborted || this.editor.isOpen) {
        report(Object.assign(error, { message: `${cellName(cell)} was not changed to "${text}". ${error.message}` }));
      } else {
        this.select(cell);
        this.editor.refuse(cell, text, inSheetsWords(error.message.replace(`${this.addressOf(cell)}: `, "")), error.allow);
      }
    });
  }

  paste(text) {
    this.editor.close();
    this.importer.paste(this.addressOf({ row: this.block.top, column: this.block.left }), text);
  }

  close() {
    this.#closing.abort();
    this.#resizing.disconnect();
    this.#newest.drop();
    clearTimeout(this.#scrolling);
    this.drawings.close();
  }

  #followSoon() {
    this.#scrolling ??= setTimeout(() => {
      this.#scrolling = undefined;
      this.#follow();
    }, SCROLL_PAUSE);
  }

  /** Fetch again once the view nears the edge of what was fetched. */
  #follow() {
    this.grid.nameColumns();
    const [view, had] = [this.grid.inView(MARGIN / 3), this.#fetched];
    const covered =
      had && view.top >= had.top && view.bottom <= had.bottom && view.left >= had.left && view.right <= had.right;
    if (covered) this.drawings.show().catch(report);
    else this.#fetch({ stale: false });
  }

  /** Stale results are dimmed until their successors come, and stay so if none do. */
  async #fetch({ stale }) {
    const { grid } = this;
    if (!stale || !this.#fetched) {
      this.#fetched = grid.inView(MARGIN);
      grid.rule(grid.withFrozen(this.#fetched));
    }
    const areas = grid.withFrozen(this.#fetched);
    grid.element.ariaBusy = "true";
    if (stale) grid.element.classList.add("stale");
    try {
      const request = { ranges: [...areas.map(areaName), cellName(this.selected)] };
      const reply = await this.#newest.only(this.inputs.ask(`/sheets/${this.number}/cells`, request));
      grid.extendTo(reply.last_row, reply.last_column);
      this.cells.show(reply.cells);
      const isNear = (mark) => areas.some(({ top, bottom }) => mark.top <= bottom && mark.bottom >= top);
      this.#overlay("marks", this.check?.marks.filter((mark) => mark.sheet === this.number && isNear(mark)) ?? []);
      grid.element.classList.remove("stale");
      this.dispatchEvent(new CustomEvent("shown", { detail: reply }));
      await this.#newest.only(this.drawings.show(reply.charts));
      grid.element.ariaBusy = "false";
    } catch (error) {
      this.#fetched = null;
      report(error);
    }
  }
}
