// A sheet as a calculator: its leading results as cards, its sections as a form, and its charts.

import { Newest } from "./api.js";
import { button, make } from "./dom.js";
import { Chart } from "./drawings.js";
import { Field } from "./field.js";
import { areaName, cellName, holds, parsePlace, spanOf } from "./geometry.js";
import { inSheetsWords, report } from "./notices.js";

const [ROWS_AT_ONCE, SPARE_ROWS, MOST_SECTIONS, CHART_HEIGHT] = [25, 2, 30, 380];
// Cards that would take more of the window than this scroll like the rest.
const LARGEST_FIXED_SHARE = 0.4;

/** Sends "shown" after a reply. Only open sections and the charts in view are calculated. */
export class Calculator extends EventTarget {
  #cells = new Map();
  #looks = new WeakMap();
  #newest = new Newest();
  #closing = new AbortController();
  #charts = new Map();
  #inView = new Set();
  #watching = new IntersectionObserver((entries) => this.#watch(entries), { rootMargin: "100px" });
  #resizing = new ResizeObserver(() => this.#drawCharts().catch(report));

  constructor(page, layout) {
    super();
    Object.assign(this, { page, layout, inputs: page.inputs, number: layout.number });
    this.cards = layout.leading.map((line) => this.#line(line, ".card"));
    this.sections = layout.sections.slice(0, MOST_SECTIONS).map((section) => this.#section(section));
    const figures = layout.drawings.flatMap(({ kind }, number) => (kind === "chart" ? this.#figure(number) : []));
    const toSheet = button("button.link", "Everything else is on the sheet", () => page.open("sheet"));
    const form = make(".form", ...this.sections.map(({ element }) => element), toSheet);
    const hasTables = layout.sections.some(({ items }) => items.some(({ inputs }) => inputs?.length > 2));
    this.top = make("section.cards", ...this.cards.map(({ element }) => element));
    Object.assign(this.top, { ariaLabel: "Results", ariaLive: "polite" });
    const body = make(hasTables ? ".body.wide" : ".body", form, figures.length > 0 && make(".figures", ...figures));
    this.element = Object.assign(make(".calculator.empty", this.top, body), { ariaBusy: "true" });
    this.inputs.addEventListener("change", () => this.#fetch(true), { signal: this.#closing.signal });
    this.#resizing.observe(this.element);
    this.#fetch();
  }

  addressOf(cell) {
    return `${this.layout.prefix}!${cellName(cell)}`;
  }

  close() {
    this.#closing.abort();
    this.#newest.drop();
    for (const observer of [this.#watching, this.#resizing]) observer.disconnect();
    this.#charts.forEach((chart) => window.Plotly?.purge(chart.plot));
  }

  #isInput({ row, column }) {
    return this.layout.inputs.some((run) => run.column === column && run.top <= row && row <= run.bottom);
  }

  #text(name) {
    return inSheetsWords(this.#cells.get(name)?.text ?? "");
  }

  /** Each part has an `element`, the `ranges()` that it needs, and `show()`, which takes their cells. */
  #value(place, label) {
    const name = cellName(place);
    if (this.#isInput(place)) {
      const field = new Field(this.page, this.addressOf(place));
      const show = () => this.#cells.get(name)?.input && field.show(this.#cells.get(name), label());
      field.element.dataset.cell = name;
      return { element: field.element, show };
    }
    const element = make(".result");
    element.dataset.cell = name;
    return { element, show: () => this.#paint(element, name) };
  }

  /** Of the sheet's looks, only the colours of its conditional formats. */
  #paint(element, name) {
    const cell = this.#cells.get(name);
    const css = Object.entries(cell?.css ?? {}).filter(([property]) => /^(color|background-color)$/.test(property));
    const look = JSON.stringify([cell?.text, cell?.cause, css]);
    if (this.#looks.get(element) === look) return; // or a long table would be laid out again
    this.#looks.set(element, look);
    Object.assign(element, { textContent: this.#text(name), title: cell?.cause ?? "" });
    element.removeAttribute("style");
    css.forEach((entry) => element.style.setProperty(...entry));
    element.classList.toggle("long", element.textContent.length > 24);
    element.classList.toggle("problem", Boolean(cell?.unsupported));
  }

  #line({ cell, label, title, notes, area }, selector) {
    const value = this.#value(cell, () => title ?? this.#text(label));
    const isCard = selector === ".card";
    const words = isCard ? button("button.link", "", () => this.page.goTo(cell, { explain: true })) : make("span");
    const remarks = notes.map(() => make("small"));
    const isLabelled = label || title || this.#isInput(cell);
    const element = make(isLabelled ? selector : ".remark", isLabelled && words, value.element, make("p", ...remarks));
    const show = () => {
      words.textContent = title ?? (this.#text(label) || cellName(cell));
      value.show();
      remarks.forEach((remark, at) => this.#paint(remark, notes[at]));
      element.hidden = !this.#isInput(cell) && ![cellName(cell), ...notes].some((name) => this.#text(name));
    };
    return { element, show, area };
  }

  #table({ area, headings, inputs, filled }) {
    const { layout } = this;
    const isShown = ({ own, default: usual }, at) => (own[at] ?? usual) > 0;
    const isCovered = (column) => layout.merges.some((one) => holds(one, { row: area.top, column }) && one.left < column);
    const all = Array.from({ length: area.right - area.left + 1 }, (_, at) => area.left + at);
    const columns = all.filter((column) => isShown(layout.columns, column) && !isCovered(column));
    const isHeaded = Object.keys(headings).length > 0;
    const [heads, body, rows] = [columns.map(() => make("th")), make("tbody"), []];
    const heading = (column) => (isHeaded ? this.#text(cellName({ row: area.top - 1, column })) : "");
    let most = ROWS_AT_ONCE;
    const more = button("button", "More rows", () => {
      most *= 4;
      this.#fetch();
    });
    const lastWanted = () => {
      if (!inputs.length) return area.bottom;
      const entered = Object.keys(this.inputs.values).map((address) => parsePlace(address, this.page.book));
      const own = entered.filter((one) => one.sheet === this.number && holds(area, { row: one.top, column: one.left }));
      return Math.min(own.reduce((last, { top }) => Math.max(last, top), area.top + filled - 1) + SPARE_ROWS, area.bottom);
    };
    const last = () => Math.min(lastWanted(), area.top + most - 1);
    const show = () => {
      const bottom = last();
      heads.forEach((head, at) => head.textContent === heading(columns[at]) || (head.textContent = heading(columns[at])));
      for (let row = area.top + rows.length; row <= bottom; row++) {
        const label = (column) => `${heading(column)}, row ${row - area.top + 1}`;
        const values = columns.map((column) => this.#value({ row, column }, () => label(column)));
        rows.push({ values, line: body.appendChild(make("tr", ...values.map(({ element }) => make("td", element)))) });
      }
      rows.forEach(({ values, line }, at) => {
        values.forEach((value) => value.show());
        line.hidden = area.top + at > bottom || !(line.textContent || line.querySelector("input"));
      });
      more.hidden = bottom === lastWanted();
    };
    const table = make("table", isHeaded && make("thead", make("tr", ...heads)), body);
    const element = make(".table", Object.assign(make("", table), { tabIndex: inputs.length ? -1 : 0 }), more);
    return { element, show, range: () => areaName({ ...area, top: area.top - isHeaded, bottom: last() }) };
  }

  /** One without inputs stays closed until it is asked for. */
  #section({ heading, items }) {
    const parts = items.map((item) => (item.cell ? this.#line(item, ".entry") : this.#table(item)));
    const title = make("summary");
    const element = make("details", title, ...parts.map((part) => part.element));
    element.open = items.some(({ cell, inputs }) => (cell ? this.#isInput(cell) : inputs.length));
    let wasOpen = element.open;
    element.ontoggle = () => wasOpen !== element.open && (wasOpen = element.open) && this.#fetch();
    const lines = parts.flatMap(({ area }) => area ?? []);
    const inside = () => [lines.length && areaName(spanOf(lines)), ...parts.map(({ range }) => range?.())];
    const show = () => {
      title.textContent = this.#text(heading) || this.layout.name;
      if (element.open) parts.forEach((part) => part.show());
    };
    return { element, show, ranges: () => [heading, ...(element.open ? inside() : [])] };
  }

  #figure(number) {
    const element = make("");
    this.#charts.set(number, new Chart(element));
    this.#watching.observe(element);
    return element;
  }

  #watch(entries) {
    for (const { target, isIntersecting } of entries) {
      const [number] = [...this.#charts].find(([, chart]) => chart.element === target);
      this.#inView[isIntersecting ? "add" : "delete"](number);
    }
    if (entries.some(({ isIntersecting }) => isIntersecting)) this.#fetch();
  }

  #drawCharts() {
    const drawing = [...this.#charts].map(([number, chart]) => {
      chart.box = { width: chart.element.offsetWidth, height: CHART_HEIGHT };
      return chart.show(this.described?.find((one) => one.drawing === number), true);
    });
    return Promise.all(drawing);
  }

  async #fetch(isStale) {
    const { element, cards, sections } = this;
    const wanted = [...cards.map(({ area }) => areaName(area)), ...sections.flatMap((section) => section.ranges())];
    element.ariaBusy = "true";
    if (isStale) element.classList.add("stale");
    try {
      const request = { ranges: ["A1", ...wanted.filter(Boolean)], charts: [...this.#inView] };
      const reply = await this.#newest.only(this.inputs.ask(`/sheets/${this.number}/cells`, request));
      this.#cells = new Map(reply.cells.map((cell) => [cellName(cell), cell]));
      this.described = reply.charts;
      for (const part of [...cards, ...sections]) part.show();
      element.classList.remove("stale", "empty");
      this.top.classList.toggle("fixed", this.top.offsetHeight < innerHeight * LARGEST_FIXED_SHARE);
      element.style.scrollPaddingTop = `${this.top.matches(".fixed") ? this.top.offsetHeight + 8 : 0}px`;
      this.dispatchEvent(new CustomEvent("shown", { detail: reply }));
      await this.#newest.only(this.#drawCharts());
      element.ariaBusy = "false";
    } catch (error) {
      report(error);
    }
  }
}
