// Edit one input in place: a text field or the workbook's list, with its prompt or refusal beneath.

import { button, make, placed, styled } from "./dom.js";
import { findByTyping } from "./lists.js";
import { report } from "./notices.js";

const LONGEST_LIST = 12;

export class Editor {
  #field = null;
  #tip = make(".tip");

  /** `enter(cell, text)` returns a promise that rejects if the text is refused. */
  constructor(grid, enter) {
    this.grid = grid;
    this.enter = enter;
    this.#tip.role = "alert";
  }

  get isOpen() {
    return this.#field !== null;
  }

  /** `typed` is a first character, which replaces what the cell holds. */
  open(cell, typed) {
    this.close();
    const { entry, choices } = cell.input;
    const box = this.grid.boxOf(this.grid.areaOf(cell));
    const field = choices ? list(cell.input, typed, box) : placed(make("input.editor"), box);
    Object.assign(field, { ariaLabel: cell.input.name, spellcheck: false, onblur: () => this.#leave() });
    field.oninput = () => (this.offered = null); // the entry on offer may be out of date by now
    if (choices) field.onclick = () => this.commit();
    this.cell = cell;
    this.offered = typed === undefined ? entry : null;
    this.#field = this.grid.layerOf(cell).appendChild(field);
    field.focus({ preventScroll: !choices });
    if (choices) return;
    // As in Excel, a percentage keeps its sign while its digits are typed.
    const sign = cell.input.percent && /^[\d.,+-]?$/.test(typed ?? "") ? "%" : "";
    field.value = (typed ?? (sign ? entry.replace(/%$/, "") : entry)) + sign;
    field.setSelectionRange(typed?.length ?? 0, field.value.length - sign.length);
    this.#say(cell, cell.input.prompt, false);
  }

  /** Closes at once, so that typing can go on. A refusal comes back to the cell through `refuse`. */
  commit() {
    const [cell, text] = [this.cell, this.#field.value.replace(/^%$/, "").replace(/%%$/, "%")];
    const untouched = text === this.offered || this.#field.selectedIndex === -1;
    this.close();
    if (!untouched) this.enter(cell, text);
  }

  /** Does for a key that had to wait what the browser would have done with it. */
  press(key) {
    const { selectionStart: start, selectionEnd: end } = this.#field;
    if (this.cell.input.choices) return;
    if (key === "Backspace") this.#field.setRangeText("", Math.min(start, Math.max(end - 1, 0)), end, "end");
    else if ([...key].length === 1) this.#field.setRangeText(key, start, end, "end");
  }

  /** `allow` overrules the refusal, if that is a stop. */
  refuse(cell, text, message, allow) {
    if (!cell.input.choices) {
      this.open(cell);
      this.#field.value = text;
      this.#field.select();
      this.#field.ariaInvalid = "true";
      this.#field.dataset.refused = text;
    }
    this.#say(cell, message, true);
    if (!allow) return;
    const overrule = button("button", "Allow it (Ctrl+Enter)", () => {
      this.close();
      allow().catch(report);
    });
    overrule.onmousedown = (event) => event.preventDefault(); // the field would lose the focus, and close
    this.#tip.append(overrule);
  }

  overrule() {
    if (this.#tip.isConnected) this.#tip.querySelector("button")?.click();
  }

  close() {
    const field = this.#field;
    this.#field = null;
    this.#tip.remove();
    if (field === document.activeElement) this.grid.element.focus({ preventScroll: true });
    field?.remove();
  }

  /** Clicking elsewhere enters the text, unless it has just been refused. Leaving the window does nothing. */
  #leave() {
    if (!this.isOpen || !document.hasFocus()) return;
    if (this.#field.dataset.refused === this.#field.value) this.close();
    else this.commit();
  }

  #say(cell, message, isRefusal) {
    if (!message) return;
    const box = this.grid.boxOf(this.grid.areaOf(cell));
    this.#tip.textContent = message;
    this.#tip.classList.toggle("problem", isRefusal);
    this.grid.layerOf(cell).append(styled(this.#tip, { left: `${box.left}px`, top: `${box.top + box.height + 6}px` }));
    if (isRefusal) this.#tip.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
}

function list({ choices, labels, entry }, typed, box) {
  const names = new Map(Object.entries(labels));
  const field = make("select.choices", ...choices.map((choice) => new Option(names.get(choice) ?? choice, choice)));
  field.size = Math.max(Math.min(choices.length, LONGEST_LIST), 2);
  field.value = entry;
  findByTyping(field, typed);
  return styled(field, {
    left: `${box.left - 1}px`,
    top: `${box.top + box.height}px`,
    "min-width": `${box.width + 1}px`,
  });
}
