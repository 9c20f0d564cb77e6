// Every request of the page. A refusal becomes an Error with the server's own message, and any `stops` behind it.

import { make } from "./dom.js";
import { plotlyAddress, send } from "./transport.js";

export class Api {
  #headers = { "Content-Type": "application/json" };

  /** Once the `signal` is aborted no request settles, so that a late reply reaches no other workbook's page. */
  constructor(path = "", signal = null) {
    Object.assign(this, { root: `/api/v1${path}`, signal });
  }

  /** The server may be started again with another file of the same name, which must not get these inputs. */
  holdTo(sha256) {
    this.#headers["If-Match"] = `"${sha256}"`;
  }

  /** A GET, or with a body a POST. */
  async json(path, body) {
    return (await this.#send(path, body)).json();
  }

  /** A POST that gives a file: its `blob`, and for evidence its `conclusion`. */
  async file(path, body) {
    const response = await this.#send(path, body);
    return { blob: await response.blob(), conclusion: response.headers.get("Evidence-Conclusion") };
  }

  async #send(path, body) {
    const options = { method: body ? "POST" : "GET", headers: this.#headers, body: JSON.stringify(body) };
    const response = await send(this.root + path, options);
    if (this.signal?.aborted) await new Promise(() => {});
    if (response.ok) return response;
    const refusal = await response.json().catch(() => ({ error: `The server answered: ${response.statusText}.` }));
    throw Object.assign(new Error(refusal.text ?? refusal.error), { stops: refusal.notices });
  }
}

let loading;

/** Plotly is large, so the cells do not wait for it. */
export function plotly() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = null;
      reject(new Error("The charts cannot be drawn, because Plotly did not load."));
    };
    const script = Object.assign(make("script"), { onload: () => resolve(window.Plotly), onerror });
    plotlyAddress().then((src) => document.head.append(Object.assign(script, { src })), onerror);
  });
  return loading;
}

/** Lets only the newest of a series of requests count: an earlier one never settles once a later one is made. */
export class Newest {
  #count = 0;

  only(request) {
    const number = ++this.#count;
    return new Promise((resolve, reject) => {
      const ifNewest = (settle) => (outcome) => number === this.#count && settle(outcome);
      request.then(ifNewest(resolve), ifNewest(reject));
    });
  }

  drop() {
    this.#count++;
  }
}

/** A file as the server takes it. The bytes go as they are, since only the server knows their encoding. */
export function uploaded(file) {
  return new Promise((resolve, reject) => {
    const [reader, name] = [new FileReader(), file.webkitRelativePath || file.name];
    reader.onload = () => resolve({ name, base64: reader.result.split(";base64,")[1] ?? "" });
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsDataURL(file);
  });
}
