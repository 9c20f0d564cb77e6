// Say why the selected cell has its value: briefly in the formula bar, and in full in the panel beside the sheet.

import { Newest } from "./api.js";
import { button, byId, make } from "./dom.js";
import { cellName } from "./geometry.js";

// The oracle may take seconds, so it is not asked about cells that are only passed over.
const PAUSE = 200;

export class Inspector {
  #panel = byId("inspector");
  #newest = new Newest();
  #asking = Promise.resolve();
  #question;
  /** The cells from which links were followed. */
  #trail = [];

  /** `goTo` shows a cell of any sheet. */
  constructor(inputs, goTo, signal) {
    Object.assign(this, { inputs, goTo });
    byId("explain").onclick = () => (this.#panel.hidden ? this.open() : this.close());
    addEventListener("keydown", (event) => event.key === "Escape" && !event.defaultPrevented && this.close(), { signal });
  }

  follow(sheet) {
    this.sheet = sheet;
    byId("formula-bar").hidden = !sheet;
    sheet?.addEventListener("explain", () => this.open());
    for (const event of ["select", "shown"]) sheet?.addEventListener(event, () => this.#update());
  }

  close() {
    if (this.#panel.contains(document.activeElement)) this.sheet?.grid.element.focus();
    this.#panel.hidden = true;
    this.#question = null;
    this.#trail = [];
    this.#newest.drop();
  }

  open() {
    this.#panel.hidden = false;
    this.#update();
  }

  #update() {
    const { current, selected } = this.sheet;
    byId("address").replaceChildren(make("b", cellName(selected)), current?.name ?? "");
    byId("content").textContent = current?.formula ?? current?.input?.entry ?? current?.full ?? current?.text ?? "";
    const request = { inputs: this.inputs.values, cell: this.sheet.addressOf(selected) };
    if (this.#panel.hidden || this.#question === JSON.stringify(request)) return;
    this.#question = JSON.stringify(request);
    const title = current?.name ?? request.cell;
    if (current && !current.formula) {
      this.#newest.drop();
      return this.#show(
        title,
        make(
          "p.note",
          current.input ? "This is an input. Click a result to see its formula." : "This cell holds no formula.",
        ),
      );
    }
    this.#show(title, make("p.note.working", "Working out the exact value…"), formulaSection(current?.formula));
    this.#explain(request).catch((error) => this.#show(request.cell, make("p.problem", error.message)));
  }

  /** One question at a time, so that slow answers never queue up ahead of the sheet's. */
  async #explain(request) {
    await this.#newest.only(Promise.allSettled([this.#asking, new Promise((resolve) => setTimeout(resolve, PAUSE))]));
    this.#asking = this.inputs.ask("/explain", request);
    const { cell, steps, places, used, lambdas, digits, saved } = await this.#newest.only(this.#asking);
    const link = (node) => {
      const label = node.name || node.label.replace(`${this.sheet.grid.layout.prefix}!`, "");
      if (!Object.hasOwn(places, node.label)) return label;
      const taken = used[node.label];
      return button("button.link", taken ? `${label}, at ${cellName(taken)}` : label, () => {
        this.#trail.push({ sheet: this.sheet.number, ...this.sheet.selected });
        this.goTo(taken ?? places[node.label]);
      });
    };
    this.#show(
      cell.name || cell.label,
      cell.name && make("p.note", cell.label),
      section("Value", make("p.number", shown(cell.ours)), cell.note && make("p.note", cell.note)),
      cell.formula &&
        section(
          "Exact value",
          make("p.number.exact", cell.exact === null ? "none" : shown(cell.exact)),
          accuracy(cell, digits),
        ),
      saved !== null && section("Saved in the file", make("p.number", shown(saved))),
      formulaSection(cell.formula),
      cell.children.length > 0 && section("Precedents", ...branches(cell, link)),
      lambdas.length > 0 && section("LAMBDAs", ...lambdas.map(lambda)),
      steps?.children.length > 0 &&
        section("Steps", ...branches(steps, (node) => make("span", ...breakable(node.label)))),
    );
  }

  #show(title, ...content) {
    const close = Object.assign(
      button("button.close", "×", () => this.close()),
      { ariaLabel: "Close" },
    );
    const from = this.#trail.at(-1);
    const back = from && button("button.link.back", `← Back to ${cellName(from)}`, () => this.goTo(this.#trail.pop()));
    this.#panel.replaceChildren(make("header", make("h2", title), close), ...[back, ...content].filter(Boolean));
  }
}

const section = (title, ...content) => make("section", make("h3", title), ...content);

/** Lines of a formula should break after an operator, not inside a name. */
const breakable = (formula) => formula.split(/(?<=[(,*/+&])/).flatMap((piece) => [piece, make("wbr")]);

const formulaSection = (formula) => formula && section("Formula", make("pre", ...breakable(formula)));

const lambda = ({ name, parameters, formula, comment }) =>
  make(
    "details",
    make("summary", `${name}(${parameters.join(", ")})`),
    comment && make("p.note", comment),
    make("pre", ...breakable(formula)),
  );

function shown(value) {
  if (typeof value === "boolean") return String(value).toUpperCase();
  return value === null || value === "" ? "(empty)" : String(value);
}

function accuracy({ digits_lost: lost }, digits) {
  const loss =
    lost === null
      ? ""
      : lost < 1
        ? " The value loses less than one of its 16 digits."
        : ` The value loses ${lost.toFixed(1)} of its 16 digits.`;
  return make("p.note", `The same formulas worked to ${digits} digits, then rounded.${loss}`);
}

function branches({ children, left_out: more }, label) {
  const lines = children.map((node) =>
    make(".line", make("span", label(node)), make("span", node.ours === null ? node.note : shown(node.ours))),
  );
  return [...lines, more > 0 && make("p.note", `and ${more} more`)];
}
