"""The Python that a published file carries: Pyodide, the libraries and drg-excel, compiled once and kept in a folder.

Compiling them in the browser would double the time that the file takes to start.
"""

import gzip
import hashlib
import json
import re
import tempfile
import zipfile
import zlib
from functools import cached_property
from pathlib import Path

from platformdirs import user_cache_path

from drg_excel.errors import InputError
from drg_excel.files import make_folder, write_atomically
from drg_excel.progress import ProgressDisplay
from drg_excel.web.publishing.downloads import Files, Pin, pins, run, unpacked, zip_members

SITE_PACKAGES = "lib/python3.14/site-packages"
_HERE = Path(__file__).parent
_PACKAGE = _HERE.parents[1]
_LOADER = ("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm", "pyodide-lock.json")
_LICENCE = re.compile(r"(?i)(^|/)[^/]*(licen[cs]e|copying)[^/]*$")
# What neither drg-excel nor a library ever imports there.
_UNUSED = re.compile(
    r"""(?x) (^|/)tests/ | _tests\. | \.(pyi|pyd|pxd|pyx|c|h|a|pc|ini)$ | \.dist-info/(?!METADATA)
    | ^numpy/(f2py|testing|fft|_core/include|_core/lib|random/_examples|linalg/lapack_lite)\b
    | ^pydantic/(v1/|mypy) | ^olefile/(olefile2|doc)
    | ^(_pyrepl|unittest|xmlrpc|wsgiref|sqlite3|http|pydoc|doctest|pdb|imaplib|mailbox|smtplib|pickletools)\b"""
)
_DESKTOP_ONLY = re.compile(r"^(cli|_shipped|web/static)/|^web/publishing/(?!__init__)|__pycache__")


class Runtime:
    def __init__(self, folder: Path | None, progress: ProgressDisplay) -> None:
        """By default in the user's cache. Every member raises InputError."""
        self.folder, self._progress = folder or user_cache_path("drg-excel", appauthor=False), progress
        make_folder(self.folder)

    @cached_property
    def packages(self) -> dict[Pin, Files]:
        return {pin: unpacked(pin, self.folder, self._progress) for pin in pins()}

    def package(self, name: str) -> Files:
        return next(files for pin, files in self.packages.items() if pin.release[0].startswith(name))

    def licence_texts(self) -> str:
        return "\n\n".join(
            f"===== {' '.join(pin.release)}: {name} =====\n\n{text.decode(errors='replace')}"
            for pin, files in self.packages.items()
            for name, text in sorted(files.items())
            if _LICENCE.search(name)
        )

    def libraries(self) -> bytes:
        """An archive of Pyodide, its standard library and the wheels."""
        pyodide = self.package("pyodide")
        standard = zip_members(pyodide["python_stdlib.zip"])
        wheels = {name: data for pin, files in self.packages.items() if pin.is_wheel for name, data in files.items()}
        files = {name: pyodide[name] for name in _LOADER}
        for place, members in (("lib/python3.14", standard), (SITE_PACKAGES, wheels)):
            files |= {f"{place}/{name}": data for name, data in members.items() if not _UNUSED.search(name)}
        return self._compiled("libraries", files, optimize=2)

    def program(self) -> bytes:
        """An archive of drg-excel. Git on Windows may have changed its line ends, which must not make another one."""
        paths = {path.relative_to(_PACKAGE).as_posix(): path for path in _PACKAGE.rglob("*") if path.is_file()}
        files = {
            f"{SITE_PACKAGES}/drg_excel/{name}": path.read_bytes().replace(b"\r\n", b"\n")
            for name, path in paths.items()
            if not _DESKTOP_ONLY.search(name)
        }
        return self._compiled("program", files, optimize=0)

    def _compiled(self, kind: str, files: Files, optimize: int) -> bytes:
        """Return their archive with each module as bytecode, from the folder if it is there."""
        path = self.folder / f"{kind}-{hashlib.sha256(_joined(files)).hexdigest()[:16]}.gz"
        if not path.exists():
            with self._progress(f"Compiling the {kind} for the browser", None):
                write_atomically(path, archive(self._with_bytecode(files, optimize, path)))
        data = path.read_bytes()
        try:
            gzip.decompress(data)
        except (OSError, EOFError, zlib.error):
            raise InputError(f"{path}: this file is damaged. Delete it, to have it made again.") from None
        return data

    def _with_bytecode(self, files: Files, optimize: int, target: Path) -> Files:
        """Only the browser's own Python can compile for itself, so it is run in Node.js, which comes with npm."""
        modules = {name: data for name, data in files.items() if name.endswith(".py")}
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            folder = Path(scratch)
            for name in (*_LOADER, "python_stdlib.zip"):
                (folder / name).write_bytes(self.package("pyodide")[name])
            (folder / "compile.mjs").write_bytes((_HERE / "compile.mjs").read_bytes())
            with zipfile.ZipFile(folder / "sources.zip", "w") as sources:
                for name in sorted(modules):
                    sources.writestr(name, modules[name])
            run(["node", "compile.mjs", str(optimize)], folder, f"{target}: this could not be compiled")
            bytecode = zip_members((folder / "bytecode.zip").read_bytes())
        return {name: data for name, data in files.items() if name not in modules} | bytecode


def archive(files: Files) -> bytes:
    """As `worker.js` unpacks it."""
    return compressed(_joined(files))


def compressed(data: bytes) -> bytes:
    return gzip.compress(data, mtime=0)


def _joined(files: Files) -> bytes:
    """A line of JSON with each file's name and size, and then their bytes."""
    names = sorted(files)
    index = json.dumps([[name, len(files[name])] for name in names])
    return b"".join([index.encode(), b"\n", *(files[name] for name in names)])
