// Choose from a list by typing any part of an entry. Browsers only match its beginning.

// After so many milliseconds, typing starts afresh.
const PAUSE = 1500;

/** `first` is a character that was typed before the list opened. */
export function findByTyping(list, first) {
  let [typed, last] = ["", 0];
  const type = (key) => {
    typed = (Date.now() - last < PAUSE ? typed : "") + key.toLowerCase();
    last = Date.now();
    const find = (test) => [...list.options].find(({ text, value }) => test(text.toLowerCase(), value.toLowerCase()));
    const found =
      find((text, value) => value === typed) ??
      find((text) => text.startsWith(typed)) ??
      find((text) => text.includes(typed));
    if (found) found.selected = true;
  };
  list.addEventListener("keydown", (event) => {
    const opens = event.key === " " && Date.now() - last >= PAUSE;
    if ([...event.key].length > 1 || event.ctrlKey || event.metaKey || opens) return;
    event.preventDefault();
    type(event.key);
  });
  if (first) type(first);
}
