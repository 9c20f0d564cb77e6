// Keep inputs in the browser, under the SHA-256 of the workbook's file so that they never reach another workbook.

const FORMAT = "drg-excel-autosave";
const VERSION = 1;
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
    const [current, changed] = [new Autosave(storage, whole), new Autosave(storage, changes).read() ?? {}];
    if (!Object.keys(changed).length || current.read()) continue;
    const example = await api.json("/load", { example: "example" });
    if (!current.write({ ...example.inputs, ...changed })) {
      throw new Error("This browser has no room to open the inputs that an earlier drg-excel kept.");
    }
    migrated = true;
  }
  return migrated;
}

export class Autosave {
  #keys;
  #writable = true;

  /** `storage` is "sessionStorage", which each browser tab has for itself, or "localStorage".
   *  The first digest is the file's. The others are of earlier releases of a shipped workbook. */
  constructor(storage, digests) {
    this.storage = storage;
    this.#keys = digests.map((sha256) => `drg-excel:${sha256}`);
  }

  /** The saved inputs, if there are any. Throws for a newer version, which is then left as it is. */
  read() {
    const state = this.#attempt((storage) => JSON.parse(this.#keys.map((key) => storage.getItem(key)).find(Boolean)));
    if (state?.format !== FORMAT) return null;
    if (state.version > VERSION) {
      this.#writable = false;
      throw new Error(
        `This browser holds inputs that a newer drg-excel saved (version ${state.version}). Upgrade to use them.`,
      );
    }
    return state.inputs ?? null;
  }

  /** Returns whether it worked. */
  write(inputs) {
    const text = JSON.stringify({ format: FORMAT, version: VERSION, inputs });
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
