// The job of this browser tab: its inputs, and the stops that the user has allowed.
// The server keeps neither: it checks each change, and returns the new whole.

import { Autosave, isWorthKeeping } from "./autosave.js";
import { byId, counted } from "./dom.js";
import { notify, report } from "./notices.js";

const newJob = (more) => ({ inputs: {}, allowed: [], ...more, id: crypto.getRandomValues(new Uint32Array(4)).join("-") });
const codes = (stops) => [...new Set(stops.map(({ code }) => code))];

export class Inputs extends EventTarget {
  job = newJob();
  undone = [];
  done = [];
  #queue = Promise.resolve();

  constructor(api, digests) {
    super();
    this.api = api;
    this.thisTab = new Autosave("sessionStorage", digests);
    this.offered = new Autosave("sessionStorage", [`${digests[0]}:offered`]);
    this.lastUsed = new Autosave("localStorage", digests);
  }

  get values() {
    return this.job.inputs;
  }

  get count() {
    return Object.keys(this.values).length;
  }

  /** After a reload, go on as before. A new tab starts clean, and is only offered the inputs that were last used. */
  async resume() {
    const own = this.thisTab.read();
    const offer = own ? this.offered.read() : this.lastUsed.read();
    const count = Object.keys(offer?.inputs ?? {}).length;
    if (count) {
      const answered = () => this.offered.write({});
      const restore = () => this.restore(offer).then(answered, report);
      const actions = { Restore: restore, Dismiss: answered };
      this.offered.write({ inputs: offer.inputs, allowed: offer.allowed });
      notify(`You last used this workbook with ${counted(count, "changed input")}.`, actions);
    }
    if (own) {
      const { inputs } = await this.api.json("/enter", { inputs: own.inputs, allow: codes(own.allowed ?? []) });
      this.job = { ...this.job, ...own, inputs };
    }
  }

  /** Ask for something that rests on the job. `how` is the Api's method. A stop can be overruled by `error.allow()`. */
  async ask(path, details, how = "json") {
    try {
      return await this.api[how](path, { inputs: this.values, allow: codes(this.job.allowed), ...details });
    } catch (error) {
      const allow = () => this.#inTurn(() => this.#advance({ ...this.job, allowed: this.#with(error.stops) }));
      throw Object.assign(error, error.stops?.length && { allow });
    }
  }

  /** Rejects if it is refused. What was allowed before does not let a new stop of that kind through.
   *  With `start`, the change begins that job instead of going on with this one. */
  change(path, details, { start, stops = [] } = {}) {
    return this.#inTurn(async () => {
      const job = start ? newJob(start) : { ...this.job, example: undefined };
      const request = this.api.json(path, { inputs: job.inputs, allow: codes(stops), ...details });
      byId("view").classList.add("entering");
      const reply = await request.finally(() => byId("view").classList.remove("entering")).catch((error) => {
        const allow = () => this.change(path, details, { start, stops: [...stops, ...error.stops] });
        throw Object.assign(error, error.stops?.length && { allow });
      });
      // One notice, so that no warning pushes another out of sight.
      const notes = reply.notices.filter(({ code }) => !codes(stops).includes(code));
      const messages = [reply.summary, ...notes.map(({ text }) => text)].filter(Boolean);
      if (messages.length) notify(messages.join("\n"));
      this.#advance({ ...job, inputs: reply.inputs, allowed: this.#with(stops, job) });
    });
  }

  restore({ inputs, allowed = [] }) {
    return this.change("/enter", {}, { start: { inputs, allowed } });
  }

  get hasOwnWork() {
    return isWorthKeeping(this.job);
  }

  reset() {
    return this.#inTurn(() => this.#advance(newJob()));
  }

  undo() {
    return this.#inTurn(() => this.#step(this.done, this.undone));
  }

  redo() {
    return this.#inTurn(() => this.#step(this.undone, this.done));
  }

  /** Settles once every change that is under way has. */
  settled() {
    return this.#inTurn(() => {});
  }

  /** Changes wait their turn, so that each starts from the result of the one before. */
  #inTurn(action) {
    const outcome = this.#queue.then(action);
    this.#queue = outcome.catch(() => {});
    return outcome;
  }

  #with(stops, { allowed } = this.job) {
    return [...allowed, ...stops.map(({ code, text }) => ({ code, text }))];
  }

  #advance(job) {
    const content = ({ inputs, allowed }) => JSON.stringify([inputs, allowed]);
    if (content(job) === content(this.job)) return;
    this.undone = [];
    this.#step([job], this.done);
  }

  #step(from, to) {
    if (!from.length) return;
    to.push(this.job);
    this.job = { ...from.pop(), time: Date.now() };
    this.lastUsed.add(this.job);
    if (!this.thisTab.write(this.job)) notify("This browser cannot keep these inputs over a reload. Use Save.");
    this.dispatchEvent(new Event("change"));
  }
}
