// Start Python in a worker from the files that the document carries, and call it.

import { byId } from "../static/dom.js";

const parsed = new Promise((resolve) => {
  if (document.readyState === "loading") addEventListener("DOMContentLoaded", resolve);
  else resolve();
});

/** One of the document's files, as a Response. Only the first is there before the whole document has been read. */
export async function embedded(name) {
  if (name !== "facts") await parsed;
  const text = byId(`file-${name}`)?.textContent;
  if (!text) throw new Error("This file is not whole. Get a fresh copy.");
  const bytes = Uint8Array.fromBase64?.(text) ?? Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
}

/** Calls are answered in turn. After one has failed, Python is not trusted again, and all others fail too. */
export class Python {
  failure;
  #worker = new Worker(import.meta.resolve("./worker.js"), { type: "module" });
  #waiting = [];
  #started;

  constructor() {
    this.#worker.onmessage = ({ data }) => ("failure" in data ? this.end(data.failure) : this.#waiting.shift().resolve(data.outcome));
    this.#worker.onerror = ({ message }) => this.end(message ?? "its worker did not start");
    const unpacking = ["book", "program", "libraries"].map(async (name) => (await embedded(name)).arrayBuffer());
    this.#started = Promise.all(unpacking).then((archives) => this.#post(["start", archives], archives));
  }

  async call(...message) {
    await this.#started;
    return this.#post(message);
  }

  end(cause = "it was ended") {
    this.failure = new Error(cause);
    this.#worker.terminate();
    this.#waiting.splice(0).forEach(({ reject }) => reject(this.failure));
  }

  #post(message, transfer) {
    return new Promise((resolve, reject) => {
      if (this.failure) return reject(this.failure);
      this.#waiting.push({ resolve, reject });
      this.#worker.postMessage(message, transfer);
    });
  }
}
