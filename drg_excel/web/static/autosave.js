// Keep inputs in the browser, under the SHA-256 of the workbook's file so that they never reach another workbook.

const FORMAT = "drg-excel-autosave";
const VERSION = 1;
const JOBS_KEPT = 20;
// In the two oldest releases these opened on their example, so what was kept for them is only the changes to it.
const ONCE_HELD_THEIR_EXAMPLE = ["calibration.xlsx", "channel.xlsx", "conformity.xlsx"];

/** The digests under which a workbook's inputs may be kept: `whole`, newest first, and as `changes` to its example. */
export function keptDigests({ file, sha256, earlier_sha256 }) {
  const changes = ONCE_HELD_THEIR_EXAMPLE.includes(file) ? earlier_sha256.slice(-2) : [];
  return { whole: [sha256, ...earlier_sha256.filter((digest) => !changes.includes(digest))], changes };
}

/** Keep such changes again, with the example beneath them. Returns whether there were any. */
export async function migrate(api, { whole, changes }) {
  let migrated = false;
  for (const storage of ["sessionStorage", "localStorage"]) {
    const [current, changed] = [new Autosave(storage, whole), new Autosave(storage, changes).read()?.inputs ?? {}];
    if (!Object.keys(changed).length || current.read()) continue;
    const example = await api.json("/load", { example: "example" });
    if (!current.write({ inputs: { ...example.inputs, ...changed } })) {
      throw new Error("This browser has no room to open the inputs that an earlier drg-excel kept.");
    }
    migrated = true;
  }
  return migrated;
}

/** An example that nobody has changed can be chosen again. */
export const isWorthKeeping = ({ inputs, example }) => !example && Object.keys(inputs).length > 0;

export class Autosave {
  #keys;
  #writable = true;

  /** `storage` is "sessionStorage", which each browser tab has for itself, or "localStorage".
   *  The first digest is the file's. The others are of earlier releases of a shipped workbook. */
  constructor(storage, digests) {
    this.storage = storage;
    this.#keys = digests.map((sha256) => `drg-excel:${sha256}`);
  }

  /** The job that was saved last, with the `earlier` ones. Throws for a newer version, which is then left as it is. */
  read() {
    const state = this.#attempt((storage) => JSON.parse(this.#keys.map((key) => storage.getItem(key)).find(Boolean)));
    if (state?.format !== FORMAT) return null;
    if (state.version > VERSION) {
      this.#writable = false;
      throw new Error(
        `This browser holds inputs that a newer drg-excel saved (version ${state.version}). Upgrade to use them.`,
      );
    }
    return state.inputs ? state : null;
  }

  /** All that are kept, the newest first. */
  get jobs() {
    const { earlier = [], ...last } = this.#attempt(() => this.read()) ?? { inputs: {} };
    return [last, ...earlier].filter(isWorthKeeping);
  }

  /** Write the job, and keep the others behind it, as many as there is room for. */
  add(job) {
    const isOther = ({ id, inputs }) => id !== job.id && JSON.stringify(inputs) !== JSON.stringify(job.inputs);
    const earlier = this.jobs.filter(isOther).slice(0, JOBS_KEPT);
    while (!this.write({ ...job, earlier }) && earlier.length > 1) earlier.pop();
  }

  /** Returns whether it worked. */
  write(job) {
    const text = JSON.stringify({ ...job, format: FORMAT, version: VERSION });
    return this.#writable && this.#attempt((storage) => storage.setItem(this.#keys[0], text)) !== null;
  }

  /** Storage may be full, damaged or switched off. */
  #attempt(action) {
    try {
      return action(window[this.storage]);
    } catch {
      return null;
    }
  }
}

/** How the user matched the columns of files with these headings. */
export function remembered(sha256, headings) {
  const store = new Autosave("localStorage", [`${sha256}:columns:${JSON.stringify(headings)}`]);
  return { read: () => store.read()?.inputs, write: (inputs) => store.write({ inputs }) };
}
