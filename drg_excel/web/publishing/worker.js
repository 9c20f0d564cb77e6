// The worker in which Python runs. It is started from a data: address, and so can import none of the page's modules.

const SOURCE = "https://runtime.invalid/";
const EMPTY_ZIP = Uint8Array.of(0x50, 0x4b, 5, 6, ...Array(18).fill(0));
const text = (bytes) => new TextDecoder().decode(bytes);
const imported = (bytes) => import(`data:text/javascript;charset=utf-8,${encodeURIComponent(text(bytes))}`);
let worker;

/** An archive is a line of JSON with each file's name and size, and then their bytes. */
function* members(archive) {
  let at = archive.indexOf(10) + 1;
  for (const [name, size] of JSON.parse(text(archive.subarray(0, at)))) yield [name, archive.subarray(at, (at += size))];
}

const calls = {
  async start(archives) {
    const files = new Map(archives.flatMap((archive) => [...members(new Uint8Array(archive))]));
    // Pyodide asks for its binary and for a zip of its standard library, which is here unpacked already.
    self.fetch = async (address) =>
      new Response(files.get(new URL(address).pathname.slice(1)) ?? EMPTY_ZIP, {
        headers: { "Content-Type": "application/wasm" },
      });
    const [loader, binary] = await Promise.all(["pyodide.mjs", "pyodide.asm.mjs"].map((name) => imported(files.get(name))));
    const python = await loader.loadPyodide({
      indexURL: SOURCE,
      env: { PYTHONPATH: "/lib/python3.14" },
      createPyodideModule: binary.default,
      lockFileContents: text(files.get("pyodide-lock.json")),
      fsInit(system) {
        for (const [name, bytes] of files) {
          if (!name.includes("/")) continue;
          system.mkdirTree(`/${name.slice(0, name.lastIndexOf("/"))}`);
          system.writeFile(`/${name}`, bytes, { canOwn: true });
        }
      },
    });
    // As in the command: modules and workbooks stay alive, so looking through them often is wasted time.
    python.runPython("import gc; gc.set_threshold(200_000)");
    worker = python.pyimport("drg_excel.web.worker").Worker();
  },

  selfCheck: () => JSON.parse(worker.self_check()),

  answer(method, path, body) {
    const reply = worker.answer(method, path, body);
    const [bytes, type, status, headers] = reply.toJs({ dict_converter: Object.fromEntries });
    reply.destroy();
    return { bytes, status, headers: { ...headers, "Content-Type": type } };
  },
};

let queue = Promise.resolve();
onmessage = ({ data: [name, ...given] }) => {
  queue = queue
    .then(() => calls[name](...given))
    .then(
      (outcome) => postMessage({ outcome }),
      (error) => {
        console.error(error?.message);
        const lines = String(error?.message ?? error).trim().split("\n"); // of Python's traceback, perhaps
        postMessage({ failure: (lines.findLast((line) => /^[\w.]+: /.test(line)) ?? lines.at(-1)).slice(0, 200) });
      },
    );
};
