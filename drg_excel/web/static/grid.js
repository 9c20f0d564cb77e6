// The scrolling frame of a sheet: its four panes, headings and gridlines, and what part of it is in view.

import { make, placed, styled } from "./dom.js";
import { Track, columnLetters, holds } from "./geometry.js";

const HEADING_HEIGHT = 20;
// Rows below the last, which leave room for an input's list or message.
const SPARE = 4;
// Frozen headings that would take more of the window than this scroll like the rest.
const LARGEST_FROZEN_SHARE = 0.45;

export class Grid {
  element = Object.assign(make(".grid"), {
    tabIndex: 0,
    role: "application",
    ariaLabel: "Sheet. Tab moves to the next input, and F6 leaves it.",
  });
  #rulings = [];

  constructor(layout, zoom) {
    this.layout = layout;
    this.scale = zoom / 100;
    this.rows = new Track(layout.rows, layout.rows.count);
    this.columns = new Track(layout.columns, layout.columns.count);
    this.frozenRows = frozen(this.rows, innerHeight / this.scale);
    this.frozenColumns = frozen(this.columns, innerWidth / this.scale);
    this.headingWidth = 14 + 7 * Math.max(String(layout.rows.count).length, 3);
    this.layers = [0, 1].map(() => [make(".layer"), make(".layer")]);
    this.element.append(...this.layers.map((pair) => make(".band", ...pair.map((layer) => make(".pane", layer)))));
    const boxes = layout.drawings.map((drawing) => drawing.box);
    this.rows.extendTo(
      0,
      Math.max(layout.gridlines ? screen.height / this.scale : 0, ...boxes.map((box) => box.top + box.height + 20)),
    );
    this.columns.extendTo(
      0,
      Math.max(layout.gridlines ? screen.width / this.scale : 0, ...boxes.map((box) => box.left + box.width + 20)),
    );
    this.element.style.setProperty("--scale", this.scale);
    this.extendTo(layout.rows.count + SPARE, 0);
  }

  /** A spill may reach beyond the cells that the file holds. */
  extendTo(rows, columns) {
    this.rows.extendTo(rows);
    this.columns.extendTo(columns);
    const [x, y] = [this.columns.span(1, this.frozenColumns), this.rows.span(1, this.frozenRows)];
    const across = [
      [this.headingWidth, this.headingWidth + x],
      [-x, this.columns.length - x],
    ];
    const down = [
      [HEADING_HEIGHT, HEADING_HEIGHT + y],
      [-y, this.rows.length - y],
    ];
    const pixels = (length) => `${Math.round(length * this.scale)}px`;
    // Each layer is shifted so that its children are placed in the coordinates of the whole sheet.
    down.forEach(([top, height], band) =>
      across.forEach(([left, width], side) => {
        const layer = styled(this.layers[band][side], { left: pixels(left), top: pixels(top) });
        styled(layer.parentElement, { width: pixels(width), height: pixels(height) });
      }),
    );
  }

  layerOf({ row, column }) {
    return this.layers[Number(row > this.frozenRows)][Number(column > this.frozenColumns)];
  }

  /** The cell's merged area, or the cell alone. */
  areaOf({ row, column }) {
    const merge = this.layout.merges.find((area) => holds(area, { row, column }));
    return merge ?? { top: row, left: column, bottom: row, right: column };
  }

  boxOf({ top, left, bottom, right }) {
    const [width, height] = [this.columns.span(left, right), this.rows.span(top, bottom)];
    return { left: this.columns.start(left), top: this.rows.start(top), width, height };
  }

  /** The cell under a pointer event, or null. */
  cellAt(event) {
    const origin = event.target.closest(".pane")?.firstChild.getBoundingClientRect();
    if (!origin || event.target.closest(".heading")) return null;
    const [x, y] = [(event.clientX - origin.left) / this.scale, (event.clientY - origin.top) / this.scale];
    return x < 0 || y < 0 ? null : { row: this.rows.at(y), column: this.columns.at(x) };
  }

  /** How far the sheet is scrolled and how much of it shows, in its own pixels. */
  get window() {
    const { scrollLeft, scrollTop, clientWidth, clientHeight } = this.element;
    const [left, top, width, height] = [scrollLeft, scrollTop, clientWidth, clientHeight].map(
      (length) => length / this.scale,
    );
    return { left, top, width, height };
  }

  /** The scrolling cells in view, and those within so many pixels of it. */
  inView(margin = 0) {
    const { left, top, width, height } = this.window;
    return {
      top: Math.max(this.rows.at(top - margin), this.frozenRows + 1),
      left: Math.max(this.columns.at(left - margin), this.frozenColumns + 1),
      bottom: Math.max(this.rows.at(top + height + margin), this.frozenRows + 1),
      right: Math.max(this.columns.at(left + width + margin), this.frozenColumns + 1),
    };
  }

  /** The area, and the frozen cells above and beside it. */
  withFrozen({ top, left, bottom, right }) {
    const rowRuns = [
      [1, this.frozenRows],
      [top, bottom],
    ];
    const columnRuns = [
      [1, this.frozenColumns],
      [left, right],
    ];
    const areas = rowRuns.flatMap(([top, bottom]) => columnRuns.map(([left, right]) => ({ top, left, bottom, right })));
    return areas.filter((area) => area.bottom && area.right);
  }

  reveal(area) {
    const box = this.boxOf(area);
    const { element, rows, columns, scale, window } = this;
    if (area.top > this.frozenRows) {
      const least = box.top + box.height + HEADING_HEIGHT + 4 - window.height;
      element.scrollTop = scale * Math.min(Math.max(window.top, least), box.top - rows.span(1, this.frozenRows));
    }
    if (area.left > this.frozenColumns) {
      const least = box.left + box.width + this.headingWidth + 4 - window.width;
      element.scrollLeft =
        scale * Math.min(Math.max(window.left, least), box.left - columns.span(1, this.frozenColumns));
    }
  }

  /** Draw the headings and gridlines of these areas only. */
  rule(areas) {
    this.#rulings.forEach((element) => element.remove());
    this.#rulings = areas.map((area) => {
      const rulings = make(".rulings", ...this.#rowRulings(area), ...this.#columnRulings(area));
      this.layerOf({ row: area.top, column: area.left }).prepend(rulings);
      return rulings;
    });
    for (const area of areas) this.#head(area);
    this.nameColumns();
  }

  /** While a table's headings are scrolled out of sight, they stand in place of the columns' letters. */
  nameColumns() {
    const first = this.rows.at(this.window.top + this.rows.span(1, this.frozenRows));
    const isCut = ({ area, headings }) => headings && area.top > this.frozenRows + 1 && area.top <= first && first <= area.bottom;
    const tables = this.layout.sections.flatMap(({ items }) => items).filter(isCut);
    const names = Object.assign({}, ...tables.map(({ headings }) => headings));
    for (const heading of this.element.querySelectorAll(".heading[data-column]")) {
      const name = names[heading.dataset.column];
      Object.assign(heading, { textContent: name ?? columnLetters(Number(heading.dataset.column)), title: name ?? "" });
      heading.classList.toggle("named", Boolean(name));
    }
  }

  /** Lay an element over the area, in each pane that it reaches. */
  cover(area, selector) {
    const panes = this.withFrozen({ top: this.frozenRows + 1, left: this.frozenColumns + 1, bottom: Infinity, right: Infinity });
    return panes.flatMap((pane) => {
      const [top, left] = [Math.max(area.top, pane.top), Math.max(area.left, pane.left)];
      const [bottom, right] = [Math.min(area.bottom, pane.bottom), Math.min(area.right, pane.right)];
      if (top > bottom || left > right) return [];
      return this.layerOf({ row: top, column: left }).appendChild(placed(make(selector), this.boxOf({ top, left, bottom, right })));
    });
  }

  *#rowRulings(area) {
    for (const row of this.layout.gridlines ? this.rows.visible(area.top, area.bottom) : []) {
      yield placed(make(".gridline"), { ...this.boxOf(area), top: this.rows.start(row + 1) - 1, height: 1 });
    }
  }

  *#columnRulings(area) {
    for (const column of this.layout.gridlines ? this.columns.visible(area.left, area.right) : []) {
      yield placed(make(".gridline"), { ...this.boxOf(area), left: this.columns.start(column + 1) - 1, width: 1 });
    }
  }

  #head({ top, left, bottom, right }) {
    const add = (label, cell, box) => {
      const heading = placed(make(".heading", label), box);
      Object.assign(heading.dataset, cell.row ? { row: cell.row } : { column: cell.column });
      this.#rulings.push(this.layerOf(cell).appendChild(heading));
    };
    for (const row of left > this.frozenColumns ? this.rows.visible(top, bottom) : []) {
      const box = {
        left: -this.headingWidth,
        width: this.headingWidth,
        top: this.rows.start(row),
        height: this.rows.size(row),
      };
      add(String(row), { row, column: 0 }, box);
    }
    for (const column of top > this.frozenRows ? this.columns.visible(left, right) : []) {
      const box = {
        top: -HEADING_HEIGHT,
        height: HEADING_HEIGHT,
        left: this.columns.start(column),
        width: this.columns.size(column),
      };
      add(columnLetters(column), { row: 0, column }, box);
    }
  }
}

function frozen(track, room) {
  const count = track.sizes.frozen;
  return count < track.count && track.span(1, count) < room * LARGEST_FROZEN_SHARE ? count : 0;
}
