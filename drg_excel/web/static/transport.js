// How requests reach drg-excel: over HTTP. A published file has another module of this name.

const UNREACHABLE = "The server does not answer. Start drg-excel serve again; your inputs are kept in this tab.";

export const send = (path, options) => fetch(path, options).catch(() => Promise.reject(new Error(UNREACHABLE)));

export const plotlyAddress = async () => "/plotly.js";

/** A published file answers with saved replies until it has started, and says how its self-check stands. */
export const started = null;

export function introduce() {}
