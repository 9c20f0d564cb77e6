// Run in Node.js, beside Pyodide's files: compile each module of sources.zip into bytecode.zip.

import { readFileSync, writeFileSync } from "node:fs";
import { loadPyodide } from "./pyodide.mjs";

// Node.js would quote a line of a megabyte.
process.on("uncaughtException", (error) => {
  console.error(`Error: ${String(error.message).trim().split("\n").at(-1)}`);
  process.exit(1);
});
const python = await loadPyodide({ env: { PYTHONHASHSEED: "0" } });
python.FS.writeFile("sources.zip", readFileSync("sources.zip"));
python.runPython(`
import marshal, zipfile
from importlib.util import MAGIC_NUMBER

with zipfile.ZipFile("sources.zip") as sources, zipfile.ZipFile("bytecode.zip", "w") as bytecode:
    for name in sources.namelist():
        code = compile(sources.read(name), "/" + name, "exec", optimize=${Number(process.argv[2])})
        bytecode.writestr(name + "c", MAGIC_NUMBER + bytes(12) + marshal.dumps(code))
`);
writeFileSync("bytecode.zip", python.FS.readFile("bytecode.zip"));
