// One input of the calculator: a text box or the workbook's list, with any refusal beneath it.

import { button, make } from "./dom.js";
import { findByTyping } from "./lists.js";
import { inSheetsWords, report } from "./notices.js";

export class Field {
  element = make(".field");
  control;
  #problem = Object.assign(make("p.problem"), { role: "alert" });
  #input;
  /** What the control held when it last agreed with the job. */
  #settled;

  constructor(page, address) {
    Object.assign(this, { page, address });
  }

  show({ input, changed }, label) {
    const { inputs } = this.page;
    if (Boolean(input.choices) !== Boolean(this.#input?.choices) || !this.control) this.#build(input);
    if (this.job !== inputs.job.id) this.#revert();
    const isBeingEdited = this.control.ariaInvalid || this.control.value !== this.#settled;
    [this.#input, this.job] = [input, inputs.job.id];
    Object.assign(this.control, { ariaLabel: label || input.name, title: input.prompt });
    this.element.classList.toggle("changed", Boolean(changed));
    this.element.classList.toggle("long", input.entry.length > 20);
    if (!isBeingEdited) this.#revert();
  }

  #build(input) {
    this.#input = input;
    this.control = input.choices ? make("select") : Object.assign(make("input"), { spellcheck: false });
    if (input.choices) findByTyping(this.control);
    this.control.onchange = this.control.onblur = () => this.#commit();
    this.control.onkeydown = ({ key }) => ({ Enter: () => this.#commit(), Escape: () => this.#revert() })[key]?.();
    this.control.onpaste = (event) => {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n]/.test(text.trim())) return;
      event.preventDefault();
      this.page.importer.paste(this.address, text);
    };
    this.element.replaceChildren(this.control, this.#problem);
    this.#revert();
  }

  #revert() {
    const { control } = this;
    const { choices, labels, entry } = this.#input;
    if (choices) {
      const names = new Map(Object.entries(labels));
      const options = [...new Set(["", ...choices, entry])].map((one) => new Option(names.get(one) ?? one, one));
      const values = (some) => JSON.stringify([...some].map(({ text, value }) => [text, value]));
      if (values(options) !== values(control.options)) control.replaceChildren(...options);
    }
    if (control.value !== entry) control.value = entry; // which would move the caret
    this.#settled = control.value;
    this.#say(null);
  }

  #commit() {
    const { value } = this.control;
    if (value === this.#settled) return;
    this.#settled = value;
    // As in Excel, a bare number in a cell of percentages is one.
    const text = this.#input.percent && /^[\s\d.,+-]*\d\s*$/.test(value) ? `${value}%` : value;
    this.#follow(this.page.inputs.change("/enter", { cell: this.address, text }));
  }

  #follow(change) {
    change.then(
      () => this.#say(null),
      (error) => (this.element.isConnected ? this.#say(error) : report(error)),
    );
  }

  #say(error) {
    const message = error && inSheetsWords(error.message.replace(`${this.address}: `, ""));
    const allow = error?.allow && button("button", "Allow it", () => this.#follow(error.allow()));
    this.control.ariaInvalid = error && "true";
    this.#problem.replaceChildren(...[message, allow].filter(Boolean));
  }
}
