// The Check view: whether the workbook can be relied on, what is wrong in it and where, and where it comes from.

import { Newest, uploaded } from "./api.js";
import { button, byId, make } from "./dom.js";
import { parsePlace } from "./geometry.js";
import { report } from "./notices.js";
import { openBook } from "./opening.js";
import { offerRecheck } from "./recheck.js";

const ENTRIES_AT_ONCE = 200;
const WORDS = { passed: "PASSED", different: "FAILED", incomplete: "INCOMPLETE", unreadable: "ERROR" };

/** It is kept while other views are open, with its files and what is unfolded. */
export class Check {
  /** The `protocol` and the `previous` revision, which also go into the evidence. */
  files = {};
  allowed = [];
  /** The areas to mark in the grid, each with its `kind` and `text`. */
  marks = [];
  #outcome = make("section");
  #newest = new Newest();

  constructor(page) {
    const { book } = (this.page = page);
    const controls = [
      !book.shipped && make("label", "Region in which it was saved", this.#regions()),
      this.#chooser("protocol", "Protocol of test cases", ".toml,.json"),
      this.#chooser("previous", "Earlier revision to compare with", byId("book-file").accept),
    ];
    const actions = [
      button("button.primary", "Get the evidence", () => byId("evidence").click()),
      button("button", "Open another workbook", () => byId("open").click()),
      button("button", "Re-check evidence", () => offerRecheck()),
      make("span.note", "Or drop one here. It stays on this computer."),
    ];
    const heading = [make("h1", book.title), book.description && make("p", book.description)];
    const further = [make("h2", "Check more"), make(".controls", ...controls), make("p.actions", ...actions)];
    this.element = make(".check", make("article", ...heading, this.#outcome, ...further, ...origin(book)));
    this.#outcome.ariaLive = "polite";
    this.#run();
  }

  #regions() {
    const { id, regions, locale } = this.page.book;
    const countries = new Intl.DisplayNames("en", { type: "language", languageDisplay: "standard" });
    const list = make("select", new Option("Not chosen", ""), ...regions.map((one) => new Option(countries.of(one), one)));
    list.value = locale ?? "";
    return make("span", list, button("button", "Apply", () => openBook({ book: id, locale: list.value || null })));
  }

  #chooser(role, label, accept) {
    const chooser = Object.assign(make("input"), { type: "file", accept, id: role });
    const take = async (file) => {
      this.files[role] = file && (await uploaded(file).catch(report));
      remove.hidden = !file;
      if (!file) chooser.value = "";
      this.#run();
    };
    const remove = Object.assign(button("button", "Remove", () => take()), { hidden: true });
    chooser.onchange = () => take(chooser.files[0]);
    return make("label", label, make("span", chooser, remove));
  }

  async #run() {
    const { api, book } = this.page;
    this.marks = [];
    this.#outcome.replaceChildren(make("p.note.working", "Calculating every formula again…"));
    try {
      const result = await this.#newest.only(api.json("/check", { ...this.files, allow: this.allowed }));
      this.marks = result.lists.flatMap(({ kind, entries }) =>
        entries.map(({ place, text }) => ({ kind, text, ...parsePlace(place, book) })),
      );
      this.#outcome.replaceChildren(...this.#described(result).filter(Boolean));
    } catch (error) {
      this.#outcome.replaceChildren(make("p.outcome.different", `Nothing was checked. ${error.message}`));
    }
  }

  #described({ status, headline, detail, saved_errors, reference, revision, sheets, lists, notices, stops }) {
    const isFlawed = status === "passed" && saved_errors > 0;
    const word = isFlawed ? "PASSED, WITH ERRORS" : WORDS[status];
    return [
      make(`.outcome.${isFlawed ? "incomplete" : status}`, make("h2", `${word}. ${headline}`), make("p", detail)),
      revision && make("p.outcome.revision", `Against the earlier revision: ${revision}`),
      ...notices.map((notice) => this.#notice(notice, stops)),
      ...lists.map((list, at) => this.#list(list, at === 0 && !["finding", "gap"].includes(list.kind))),
      facts({
        "Compared with": reference,
        Inputs: "Those that the workbook is saved with, not the ones entered here.",
        Tolerance: "“Identical” is the same bits or characters; “within” is a relative difference of at most 1e-12.",
        Limit: "Agreement shows that the formulas were calculated rightly. Only a protocol shows that they are the right ones.",
      }),
      tally(sheets),
    ];
  }

  #notice({ code, text }, stops) {
    const allow = () => {
      this.allowed.push(code);
      this.#run();
    };
    const canAllow = stops.includes(code) && !["unsupported", "no-value"].includes(code);
    return make("p.note.sentence", text, " ", canAllow && button("button", "Allow it", allow));
  }

  #list({ title, kind, count, entries }, open) {
    const list = make("ul");
    const extend = () => {
      const next = entries.slice(list.children.length, list.children.length + ENTRIES_AT_ONCE);
      list.append(...next.map(({ place, text }) => make("li", this.#link(place), make("span", text))));
      more.hidden = list.children.length === entries.length;
    };
    const more = button("button", "Show more", extend);
    const rest = count > entries.length && make("p.note", `and ${(count - entries.length).toLocaleString("en")} more`);
    extend();
    const summary = make("summary", `${title} (${count.toLocaleString("en")})`);
    return Object.assign(make(`details.${kind}`, summary, list, more, rest), { open });
  }

  #link(place) {
    const area = parsePlace(place, this.page.book);
    return area ? button("button.link", place, () => this.page.goTo(area, { explain: true })) : make("b", place);
  }
}

/** The view while no workbook is open. */
export function welcome() {
  const actions = [
    button("button.primary", "Open a workbook", () => byId("open").click()),
    button("button", "Re-check evidence", () => offerRecheck()),
  ];
  const text =
    "Open an Excel workbook, or drop it here. Every formula is calculated again and compared with the result that " +
    "Excel saved. You can then try other inputs, and get evidence for an auditor. Nothing leaves this computer.";
  const article = make("article", make("h1", "Check a workbook"), make("p", text), make("p.actions", ...actions));
  byId("page").classList.add("without-book");
  byId("view").replaceChildren(make(".check", article));
}

function facts(entries) {
  const given = Object.entries(entries).filter(([, fact]) => fact);
  return make("dl", ...given.flatMap(([term, fact]) => [make("dt", term), make("dd", fact)]));
}

function tally(sheets) {
  const all = Object.values(sheets);
  const verdicts = Object.keys(all[0] ?? {}).filter((verdict) => all.some((counts) => counts[verdict]));
  const row = (cell, ...texts) => make("tr", ...texts.map((text) => make(cell, text)));
  const numbers = (counts) => verdicts.map((verdict) => counts[verdict].toLocaleString("en"));
  const body = Object.entries(sheets).map(([sheet, counts]) => row("td", sheet, ...numbers(counts)));
  return verdicts.length > 0 && make("table", row("th", "Sheet", ...verdicts), ...body);
}

const origin = (book) => [
  make("h2", "Origin"),
  facts({
    File: book.file,
    Origin: book.shipped ? "Comes with drg-excel." : "Your own file, which this page never changes.",
    Author: book.author,
    "Last saved by": book.saved_by,
    Formulas: book.formulas.toLocaleString("en"),
    "SHA-256": make("code", book.sha256),
    "Calculated by": `drg-excel ${book.program_version}, on this computer`,
  }),
];
