// Between rows and columns, their names, and pixels.

export function columnLetters(column) {
  return column ? columnLetters(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26)) : "";
}

export const cellName = ({ row, column }) => columnLetters(column) + row;

export const areaName = ({ top, left, bottom, right }) =>
  `${columnLetters(left)}${top}:${columnLetters(right)}${bottom}`;

export const holds = (area, { row, column }) =>
  area.top <= row && row <= area.bottom && area.left <= column && column <= area.right;

export const spanOf = (areas) =>
  areas.reduce((one, other) => ({
    top: Math.min(one.top, other.top),
    left: Math.min(one.left, other.left),
    bottom: Math.max(one.bottom, other.bottom),
    right: Math.max(one.right, other.right),
  }));

const PLACE = /^(?:'?(.+?)'?!)?\$?([a-z]{1,3})\$?([1-9]\d{0,6})(?::\$?([a-z]{1,3})\$?([1-9]\d{0,6}))?$/i;
const columnNumber = (letters) => [...letters].reduce((sum, letter) => 26 * sum + parseInt(letter, 36) - 9, 0);

/** The area, with its `sheet`, of an address or a defined name. Null if the text is neither. */
export function parsePlace(text, { sheets, names }, openSheet) {
  const isSame = (one, other) => one.toLowerCase() === other.toLowerCase();
  const [, title, left, top, right = left, bottom = top] = PLACE.exec(text) ?? [];
  if (!left) return Object.entries(names).find(([name]) => isSame(name, text))?.[1].area ?? null;
  const sheet = title ? sheets.find(({ name }) => isSame(name, title.replaceAll("''", "'")))?.number : openSheet;
  const area = { top: Number(top), left: columnNumber(left), bottom: Number(bottom), right: columnNumber(right) };
  return sheet === undefined ? null : { sheet, ...area };
}

/** The rows, or the columns, of a sheet. They count from 1, and a hidden one has size 0. */
export class Track {
  #starts = [0, 0];

  constructor(sizes, count) {
    this.sizes = sizes;
    this.extendTo(count);
  }

  get count() {
    return this.#starts.length - 2;
  }

  get length() {
    return this.#starts.at(-1);
  }

  extendTo(count, length = 0) {
    while (this.count < this.sizes.limit && (this.count < count || this.length < length)) {
      this.#starts.push(this.length + this.size(this.count + 1));
    }
  }

  size(index) {
    return this.sizes.own[index] ?? this.sizes.default;
  }

  start(index) {
    return this.#starts[Math.min(index, this.count + 1)];
  }

  /** From the start of the first to the end of the last. */
  span(first, last) {
    return this.start(last + 1) - this.start(first);
  }

  at(position) {
    let [low, high] = [1, this.count];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.#starts[middle] <= position) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** The nearest visible one in the direction of the step, if there is one. */
  beside(index, step) {
    for (let next = index + step; next >= 1 && next <= this.count; next += step) if (this.size(next)) return next;
    return null;
  }

  *visible(first, last) {
    for (let index = first; index <= last; index++) if (this.size(index)) yield index;
  }
}
