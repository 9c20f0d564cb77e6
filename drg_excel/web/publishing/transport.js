// In a published file this takes the place of the page's transport.js: requests go to a worker, and not to a server.

import { showProof } from "./proof.js";
import { Python, embedded } from "./python.js";

const BOOKS = "/api/v1/books";
// These take minutes, and typing must go on meanwhile.
const SLOW = /\/books\/[^/]+\/evidence$|^\/api\/v1\/recheck$/;

const facts = await (await embedded("facts")).json();
const { book } = facts;
const root = book && `${BOOKS}/${encodeURIComponent(book.id)}`;
const savedReplies = new Map(Object.entries(book?.replies ?? {}).map(([path, reply]) => [root + path, reply]));
savedReplies.set(BOOKS, { books: book ? [book.id] : [] });
/** The requests that opened workbooks, which a new worker must be given again. */
const opened = [];
let python;
/** Nothing while Python starts; then the `check`, or why there is none. */
let proof;
let openBook;

/** Settles when the replies are no longer the saved ones, and never if the self-check does not pass. */
export const started = prove().then(async (outcome) => {
  proof = outcome;
  savedReplies.clear();
  introduce(openBook);
  if (proof.failure || proof.check?.passed === false) await new Promise(() => {});
  window.DRG = Object.freeze({ version: facts.version, selfCheck: proof.check ?? null, calculate });
  dispatchEvent(new Event("drg-ready"));
});

async function prove() {
  try {
    python = new Python();
    await python.call("answer", "GET", BOOKS, "");
    return { check: book && (await python.call("selfCheck")) };
  } catch (error) {
    return { failure: error.message };
  }
}

/** Called whenever the page has been laid out for a workbook, or for none. */
export function introduce(id) {
  openBook = id;
  showProof(facts, proof, id === book?.id);
}

export async function plotlyAddress() {
  return URL.createObjectURL(new Blob([await (await embedded("plotly")).blob()], { type: "text/javascript" }));
}

export async function send(path, { method, body = "" }) {
  const isAsSaved = !body || (path.endsWith("/cells") && !Object.keys(JSON.parse(body).inputs ?? {}).length);
  if (isAsSaved && savedReplies.has(path)) return Response.json(savedReplies.get(path));
  await started;
  if (path.startsWith(`${root}/`) && path.endsWith("/print")) body = withPublishersStops(JSON.parse(body));
  const isSlow = SLOW.test(path);
  if (python.failure) python = restarted();
  const own = isSlow ? restarted() : python;
  try {
    const { bytes, status, headers } = await own.call("answer", method, path, body);
    if (path === BOOKS && method === "POST" && status === 200) opened.push(body);
    return new Response(bytes, { status, headers });
  } catch ({ message }) {
    const error = `This is unsupported in a browser (${message}). The installed drg-excel may be able to do it.`;
    return Response.json({ error }, { status: 500 });
  } finally {
    if (isSlow) own.end();
  }
}

const withPublishersStops = (request) => JSON.stringify({ ...request, overruled: [...book.overruled, ...request.overruled] });

function restarted() {
  const fresh = new Python();
  for (const body of opened) fresh.call("answer", "POST", BOOKS, body).catch(() => {});
  return fresh;
}

/** The published workbook's values by name, whatever is entered on the page. Rejects with the message of a refusal. */
async function calculate(inputs = {}, outputs = [], { allow = [] } = {}) {
  if (!book) throw new Error("This file was published without a workbook.");
  const request = { inputs: inputs instanceof Map ? Object.fromEntries(inputs) : inputs, outputs: [outputs].flat(), allow };
  const response = await send(`${root}/calculate`, { method: "POST", body: JSON.stringify(request, refusingLoss) });
  const reply = await response.json();
  if (!response.ok) throw Object.assign(new Error(reply.error), { notices: reply.notices ?? [] });
  return reply.values;
}

/** JSON would drop these or make them empty, and the result would rest on another input than the one given. */
function refusingLoss(name, value) {
  const given = this[name];
  const isLost = typeof given === "number" ? !Number.isFinite(given) : ["undefined", "function", "symbol"].includes(typeof given);
  if (isLost || given instanceof Date) throw new Error(`${name} cannot be ${String(given)}. Give a number, text or null.`);
  return value;
}
