// Paint cells as Excel does: fill, borders, alignment, and text that runs on into empty neighbours.

import { make, placed, styled } from "./dom.js";
import { cellName } from "./geometry.js";

const PADDING = 3;
const INDENT = 9;
const MOST_NEIGHBOURS = 40;
// A number is shrunk this far to fit its cell. Beyond that it shows as ###, because cut digits would mislead.
const SMALLEST_SCALE = 0.7;
const STACKED = 255;
// Text that reads as a number, perhaps with a unit.
const NUMERAL = /^[^\p{L}]*\d[^\p{L}]*(e[-+]?\d+)?\s*\S{0,4}$/iu;
const ALONG = { left: "flex-start", center: "center", right: "flex-end" };
const DOWN = { top: "flex-start", center: "safe center", bottom: "safe flex-end" };

const ruler = make("canvas").getContext("2d");
let rulerFont;

export class Cells {
  #byName = new Map();
  #painted = new Map();

  constructor(grid, styles) {
    this.grid = grid;
    this.styles = styles;
  }

  at(cell) {
    return this.#byName.get(cellName(cell));
  }

  /** Only what has changed is painted anew. */
  show(cells) {
    this.#byName = new Map(cells.map((cell) => [cellName(cell), cell]));
    const painted = new Map();
    for (const [name, cell] of this.#byName) {
      const area = this.grid.areaOf(cell);
      const room = this.#room(cell, area);
      // Digits that are not shown do not count.
      const key = JSON.stringify([{ ...cell, value: typeof cell.value, full: null }, room]);
      painted.set(
        key,
        this.#painted.get(key) ?? this.grid.layerOf(cell).appendChild(this.#paint(name, cell, area, room)),
      );
      this.#painted.delete(key);
    }
    this.#painted.forEach((element) => element.remove());
    this.#painted = painted;
  }

  #paint(name, cell, area, room) {
    const style = this.styles[cell.style];
    const css = { ...style.css, ...cell.css };
    const box = this.grid.boxOf(area);
    const element = placed(make(".cell"), box);
    element.dataset.cell = name;
    styled(element, having(css, "background"));
    const edges = having({ ...this.styles[cell.far_style ?? cell.style].css, ...css }, "border");
    if (Object.keys(edges).length) element.append(styled(make(".edges"), edges));
    if (cell.text && area.top === cell.row && area.left === cell.column)
      element.append(this.#text(cell, css, box, room));
    for (const mark of ["input", "changed", "unsupported"]) element.classList.toggle(mark, Boolean(cell[mark]));
    element.classList.toggle("list", Boolean(cell.input?.choices));
    if (cell.input?.choices) element.append(make(".arrow"));
    if (cell.cause) element.title = cell.cause;
    return element;
  }

  #text(cell, css, box, [before, after]) {
    const style = this.styles[cell.style];
    const side = alignment(cell, style);
    const words = make("span", ...(cell.runs?.map((run) => styled(make("span", run.text), run.css)) ?? [cell.text]));
    const text = styled(make(".text", words), having(css, "font", "color", "text"));
    const inner = box.width - 2 * PADDING - style.indent * INDENT;
    if (style.rotation) rotate(words, style.rotation);
    else if (typeof cell.value === "number") fit(words, css, inner);
    else if (style.wrap) text.classList.add("wrapped");
    else if (NUMERAL.test(cell.text)) {
      const isCentred = side === "center" && style.horizontal !== "centerContinuous";
      fit(words, css, inner + (isCentred ? 2 * Math.min(before, after) : before + after));
    }
    if (style.horizontal === "centerContinuous") text.style.right = `${-after}px`;
    else text.style.clipPath = `inset(0 ${-after}px 0 ${-before}px)`;
    return styled(text, {
      "justify-content": ALONG[side],
      "text-align": side,
      "align-items": DOWN[style.vertical] ?? DOWN.center,
      [`padding-${side === "right" ? side : "left"}`]: `${PADDING + style.indent * INDENT}px`,
    });
  }

  /** How many pixels of empty neighbours the text may run into, on its left and on its right. */
  #room(cell, area) {
    const style = this.styles[cell.style];
    if (typeof cell.value !== "string" || style.wrap || area.left !== area.right || area.top !== area.bottom)
      return [0, 0];
    const side = alignment(cell, style);
    const isFree = (other) => other?.value == null && other?.far_style === undefined;
    const continues = (other) => other && isFree(other) && this.styles[other.style].horizontal === style.horizontal;
    if (style.horizontal === "centerContinuous") return [0, this.#stretch(cell, 1, continues)];
    return [
      side === "left" ? 0 : this.#stretch(cell, -1, isFree),
      side === "right" ? 0 : this.#stretch(cell, 1, isFree),
    ];
  }

  #stretch({ row, column }, step, isFree) {
    let pixels = 0;
    for (let next = column + step; next >= 1 && Math.abs(next - column) <= MOST_NEIGHBOURS; next += step) {
      if (!isFree(this.at({ row, column: next }))) break;
      pixels += this.grid.columns.size(next);
    }
    return pixels;
  }
}

function having(css, ...prefixes) {
  return Object.fromEntries(Object.entries(css).filter(([name]) => prefixes.some((prefix) => name.startsWith(prefix))));
}

function alignment(cell, { horizontal }) {
  if (horizontal in ALONG) return horizontal;
  if (horizontal === "centerContinuous" || horizontal === "distributed") return "center";
  if (horizontal !== "general" || typeof cell.value === "string") return "left";
  return typeof cell.value === "number" ? "right" : "center";
}

function fit(words, css, room) {
  const font = `${css["font-weight"] ?? "normal"} ${css["font-size"] ?? "11pt"} ${css["font-family"] ?? "sans-serif"}`;
  if (font !== rulerFont) ruler.font = rulerFont = font;
  const scale = (room + 2) / ruler.measureText(words.textContent).width;
  if (scale < SMALLEST_SCALE) words.textContent = "###";
  else if (scale < 1) words.style.fontSize = `${scale}em`;
}

/** Excel counts 1 to 90 upwards, and 91 to 180 downwards. */
function rotate(words, angle) {
  if (angle === STACKED) styled(words, { "writing-mode": "vertical-lr", "text-orientation": "upright" });
  else if (angle % 90 === 0) styled(words, { "writing-mode": "vertical-rl", rotate: `${angle === 90 ? 180 : 0}deg` });
  else words.style.rotate = `${angle < 90 ? -angle : angle - 90}deg`;
}
