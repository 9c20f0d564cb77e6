// Messages at the foot of the page. Each stays until it is dismissed.

import { button, byId, make } from "./dom.js";

const MOST_SHOWN = 3;
// A name that reads as a word stays, and so does one that is part of a file's name or of quoted text.
const NAME = /(?<![\w'"-])\w+_\w*(?![\w'"!-]|\.\w)/g;
let labels = new Map();

export function useLabels(names) {
  labels = new Map(Object.entries(names).map(([name, { label }]) => [name, label]));
}

/** With the sheet's labels in place of its defined names. */
export const inSheetsWords = (text) => text.replace(NAME, (name) => (labels.get(name) ? `“${labels.get(name)}”` : name));

/** `actions` gives the label and the handler of each button. */
export function notify(message, actions = {}) {
  const notices = byId("notices");
  const notice = make(".notice", make("span", inSheetsWords(message)));
  for (const [label, action] of Object.entries({ ...actions, Dismiss: actions.Dismiss })) {
    const act = () => {
      notice.remove();
      action?.();
    };
    notice.append(button("button", label, act));
  }
  const others = [...notices.children].filter((other) => other.firstChild.textContent !== notice.firstChild.textContent);
  notices.replaceChildren(...others.slice(1 - MOST_SHOWN), notice);
  notice.role = "alert";
  return notice;
}

export function report(error) {
  const actions = error.allow && { "Allow it": () => error.allow().catch(report) };
  notify(error.message, actions).classList.add("failure");
}
