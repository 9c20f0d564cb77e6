"""Put the page of `serve`, the runtime and a workbook together as one HTML file.

Whatever comes from the workbook goes in as base64, so that none of its text can be taken for markup.
"""

import base64
import hashlib
import json
import re
from pathlib import Path

from drg_excel import shipped
from drg_excel.book.page.messages import for_page
from drg_excel.book.publication import Publication
from drg_excel.options import Options
from drg_excel.version import __version__
from drg_excel.web import STATIC, TYPES
from drg_excel.web.publishing.downloads import Files
from drg_excel.web.publishing.runtime import SITE_PACKAGES, Runtime, archive, compressed
from drg_excel.web.worker import EXPECTED, FOLDER, OWN_FILES, SETTINGS

_HERE = Path(__file__).parent
_DEFINITIONS = "definitions.lambda"
_WARNING = "Anyone who has this file has the workbook: every sheet, formula and macro, hidden or protected ones too."
# Nothing but what the file itself holds may be loaded, and no request may be made.
_POLICY = (
    "default-src 'none'; script-src {import_map} data: blob: 'wasm-unsafe-eval'; worker-src data:; style-src data:;"
    " img-src data: blob:; connect-src 'none'; base-uri 'none'; form-action 'none'"
)


def document(content: Publication | None, runtime: Runtime) -> bytes:
    """What the first screen needs comes first, so that it is shown before the rest is read. Raises InputError."""
    licences = [
        f"drg-excel {__version__}: MIT",
        *(f"{' '.join(pin.release)}: {pin.licence}" for pin in runtime.packages),
    ]
    facts = {"version": __version__, "licences": licences, "book": content and _facts(content)}
    first = _embedded("facts", compressed(json.dumps(facts).encode()))
    rest = {
        "book": archive(_files_of(content)),
        "program": runtime.program(),
        "libraries": runtime.libraries(),
        "plotly": compressed(runtime.package("plotly")["plotly-cartesian.min.js"]),
        "licences": compressed(runtime.licence_texts().encode()),
    }
    import_map = json.dumps({"imports": _modules()})
    digest = base64.b64encode(hashlib.sha256(import_map.encode()).digest()).decode()
    policy = _POLICY.format(import_map=f"'sha256-{digest}'")
    preamble = "\n".join(["Made by drg-excel publish.", _WARNING if content else "", "It carries:", *licences])
    page = re.sub(r'  <script type="module".*\n', "", _text(STATIC / "page.html"))
    page = re.sub(r"/static/([\w.]+)", lambda found: _address(STATIC / found[1]), page)
    head = f'<!--\n{preamble}\n-->\n  <meta http-equiv="Content-Security-Policy" content="{policy}">\n  <meta name='
    start = '<script type="module" async src="data:text/javascript,import%22drg/main.js%22"></script>\n'
    end = [f'<script type="importmap">{import_map}</script>\n', first, start, *map(_embedded, rest, rest.values())]
    return page.replace("<meta name=", head, 1).replace("</body>", "".join([*end, "</body>"])).encode()


def _facts(content: Publication) -> dict[str, object]:
    allowed = content.options.allowed_among(content.notices)
    return {
        "id": Path(content.source).stem,
        "replies": content.first_screen,
        "warning": _WARNING,
        "allowed": sorted(content.options.allow),
        "overruled": [{"code": one.code, "text": for_page(one.message)} for one in allowed],
    }


def _files_of(content: Publication | None) -> Files:
    options = content.options if content else Options()
    settings = {
        "sources": [content.source] if content else [],
        "now": options.moment and options.moment.isoformat(),
        "define": options.define and _DEFINITIONS,
        "allow": sorted(options.allow),
        **{name: getattr(options, name) for name in ("locale", "decimal", "encoding", "strict")},
    }
    files = {f"{FOLDER}/{SETTINGS}": json.dumps(settings).encode()}
    if content is None:
        return files
    files[f"{FOLDER}/{EXPECTED}"] = content.expected
    if options.define:
        files[f"{FOLDER}/{OWN_FILES}/{_DEFINITIONS}"] = Path(options.define).read_bytes()
    if content.is_shipped:
        own = shipped.files_of(content.source)
        return files | {f"{SITE_PACKAGES}/drg_excel/_shipped/{name}": path.read_bytes() for name, path in own.items()}
    return files | {f"{FOLDER}/{OWN_FILES}/{content.source}": content.package}


def _modules() -> dict[str, str]:
    """The page's, but with this folder's in place of those of the same name. A data: address has no neighbours."""
    paths = {path.name: path for folder in (STATIC, _HERE) for path in sorted(folder.glob("*.js"))}
    return {f"drg/{name}": _address(path) for name, path in paths.items()}


def _address(path: Path) -> str:
    text = re.sub(r'(from |resolve\()"\.\.?/(static/)?', r'\1"drg/', _text(path))
    return f"data:{TYPES[path.suffix]};charset=utf-8;base64,{base64.b64encode(text.encode()).decode()}"


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _embedded(name: str, data: bytes) -> str:
    return f'<script type="application/gzip" id="file-{name}">{base64.b64encode(data).decode()}</script>\n'
