// What the mouse, the keyboard and the clipboard do on a sheet.

import { byId } from "./dom.js";
import { cellName } from "./geometry.js";
import { report } from "./notices.js";

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

export function attachControls(sheet, signal) {
  const { element } = sheet.grid;
  attachPointer(sheet);
  // With no text selected, browsers send these to the body, whatever has the focus.
  for (const [type, handle] of Object.entries({ paste, copy })) {
    addEventListener(type, (event) => element.contains(document.activeElement) && handle(sheet, event), { signal });
  }
  // Keys for an input that is still being fetched wait for it. Otherwise a quick 25 would be entered as 5.
  const held = [];
  element.addEventListener("keydown", (event) => {
    if (event.isComposing || event.target.closest("button")) return;
    if (event.key === "Enter" && isShortcut(event)) return sheet.editor.overrule();
    if (event.key === "Escape") held.length = 0;
    const isTyping = isCharacter(event.key) && !isShortcut(event);
    const mustWait = held.length ? !isShortcut(event) : isTyping && isAwaited(sheet);
    const action = mustWait ? () => held.push(event) : actionFor(sheet, event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  element.addEventListener("pointerdown", () => (held.length = 0));
  sheet.addEventListener("shown", () => {
    while (held.length && !(isCharacter(held[0].key) && isAwaited(sheet))) replay(sheet, held.shift());
  });
}

const isCharacter = (key) => [...key].length === 1;

/** AltGr, which many keyboards need for ordinary characters, shows as Ctrl and Alt. */
const isShortcut = ({ ctrlKey, altKey, metaKey }) => (ctrlKey && !altKey) || metaKey;

const actionFor = (sheet, event) => (sheet.editor.isOpen ? editingAction : browsingAction)(sheet, event);

function isAwaited({ current, grid, selected: { row, column } }) {
  return !current && grid.layout.inputs.some((run) => run.column === column && run.top <= row && row <= run.bottom);
}

function replay(sheet, event) {
  const action = actionFor(sheet, event);
  if (action) action();
  else if (sheet.editor.isOpen) sheet.editor.press(event.key);
}

/** A click selects a cell, a row or a column. With Shift, or by dragging, it selects a block. */
function attachPointer(sheet) {
  const { grid } = sheet;
  const cellAt = (event) => (event.target.closest(".drawing, .editor, .choices, .tip, button") ? null : grid.cellAt(event));
  let [pressed, hasDragged] = [null, false];
  grid.element.addEventListener("pointerdown", (event) => ([pressed, hasDragged] = [cellAt(event), false]));
  grid.element.addEventListener("pointermove", (event) => {
    const cell = event.buttons === 1 && event.pointerType === "mouse" && pressed && cellAt(event);
    if (!cell || (!hasDragged && cellName(cell) === cellName(pressed))) return;
    if (!hasDragged) sheet.select(pressed);
    hasDragged = true;
    sheet.extend(cell);
  });
  grid.element.addEventListener("click", (event) => {
    const [cell, heading] = [cellAt(event), event.target.closest(".heading")?.dataset];
    if (heading) selectLine(sheet, Number(heading.row), Number(heading.column), event.shiftKey);
    if (!cell || hasDragged) return;
    if (event.shiftKey) return sheet.extend(cell);
    sheet.select(cell);
    sheet.activate();
  });
}

/** A row or a column, or with `further` all from the selected one to it. */
function selectLine(sheet, row, column, further) {
  const { selected, grid } = sheet;
  const { scrollLeft, scrollTop } = grid.element;
  sheet.select({ row: row ? (further ? selected.row : row) : 1, column: column ? (further ? selected.column : column) : 1 });
  sheet.extend({ row: row || grid.layout.rows.count, column: column || grid.layout.columns.count });
  grid.element.scrollTo(scrollLeft, scrollTop);
}

/** Several cells fill the inputs from the selected one on. One piece of text in the editor is pasted as usual. */
function paste(sheet, event) {
  const text = event.clipboardData.getData("text/plain");
  if (!text || (sheet.editor.isOpen && !/[\t\n]/.test(text.trim()))) return;
  event.preventDefault();
  sheet.paste(text);
}

function copy(sheet, event) {
  if (sheet.editor.isOpen || !(sheet.current || sheet.hasBlock)) return;
  event.preventDefault();
  if (sheet.hasBlock) return sheet.copied().then((text) => navigator.clipboard.writeText(text)).catch(report);
  event.clipboardData.setData("text/plain", sheet.current.input?.entry ?? sheet.current.full ?? sheet.current.text);
}

function editingAction(sheet, { key, shiftKey }) {
  const commitAnd = (move) => () => {
    sheet.editor.commit();
    move();
  };
  const isText = !sheet.editor.cell.input.choices;
  if (key === "Escape") return () => sheet.editor.close();
  if (key === "Enter") return commitAnd(() => step(sheet, shiftKey ? -1 : 1, 0));
  if (key === "Tab") return commitAnd(() => sheet.select(nextInput(sheet, shiftKey ? -1 : 1) ?? sheet.selected));
  if (isText && (key === "ArrowUp" || key === "ArrowDown")) return commitAnd(() => step(sheet, ...ARROWS[key]));
  return null;
}

function browsingAction(sheet, event) {
  const { key, shiftKey, altKey } = event;
  const { rows, window } = sheet.grid;
  const goTo =
    (row, column = sheet.selected.column) =>
    () =>
      sheet.select({ row, column });
  if (isShortcut(event)) {
    const [undo, redo] = [() => sheet.inputs.undo(), () => sheet.inputs.redo()];
    const command = { z: shiftKey ? redo : undo, y: redo, g: () => byId("go-to").focus() }[key.toLowerCase()];
    return command ?? { Home: goTo(1, 1), End: goTo(sheet.grid.layout.rows.count, 1) }[key];
  }
  if (key === "Enter" || key === "F2" || (altKey && key === "ArrowDown")) return () => sheet.activate();
  if (key === "F6") return () => (document.querySelector("#inspector:not([hidden]) button") ?? byId("go-to")).focus();
  if (key === " " && shiftKey) return () => selectLine(sheet, sheet.selected.row);
  if (key in ARROWS && shiftKey) return () => stretch(sheet, ...ARROWS[key]);
  if ((key === "Delete" || key === "Backspace") && sheet.hasBlock) return () => sheet.clear();
  if (key in ARROWS && !altKey) return () => step(sheet, ...ARROWS[key]);
  if (key === "PageDown" || key === "PageUp") {
    return goTo(rows.at(rows.start(sheet.selected.row) + (key === "PageUp" ? -1 : 1) * window.height));
  }
  if (key === "Tab") {
    const next = nextInput(sheet, shiftKey ? -1 : 1);
    return next && (() => sheet.select(next)); // past the last input, Tab leaves the sheet
  }
  if (!sheet.current?.input) return null;
  if (key === "Delete" || key === "Backspace") return () => sheet.enter(sheet.current, "");
  return isCharacter(key) ? () => sheet.editor.open(sheet.current, key) : null;
}

function step(sheet, down, across) {
  const { rows, columns } = sheet.grid;
  const { top, left, bottom, right } = sheet.grid.areaOf(sheet.selected);
  const row = down ? rows.beside(down > 0 ? bottom : top, down) : top;
  const column = across ? columns.beside(across > 0 ? right : left, across) : left;
  if (row && column) sheet.select({ row, column });
}

function stretch(sheet, down, across) {
  const { corner, grid } = sheet;
  const row = (down && grid.rows.beside(corner.row, down)) || corner.row;
  const column = (across && grid.columns.beside(corner.column, across)) || corner.column;
  sheet.extend({ row, column });
  grid.reveal(grid.areaOf(sheet.corner));
}

/** The nearest visible input in reading order, forwards or backwards. */
function nextInput({ grid, selected }, direction) {
  const order = (one, other) => direction * (one.row - other.row || one.column - other.column);
  let nearest = null;
  for (const { top, bottom, column } of grid.layout.inputs) {
    const from = direction * (column - selected.column) > 0 ? selected.row - direction : selected.row;
    const row = grid.rows.beside(direction > 0 ? Math.max(from, top - 1) : Math.min(from, bottom + 1), direction);
    const found = { row, column };
    if (row >= top && row <= bottom && grid.columns.size(column) && (!nearest || order(found, nearest) < 0))
      nearest = found;
  }
  return nearest;
}
