"""What the Python inside a published file runs: the self-check and the routes. `publishing/worker.js` calls it."""

import json
import os
import warnings
from datetime import datetime
from pathlib import Path
from urllib.parse import unquote

from drg_excel.notices import NoticeWarning
from drg_excel.options import Options
from drg_excel.web import routes
from drg_excel.web.messages import Reply, Request
from drg_excel.web.shelf import Shelf

FOLDER = "/published"
SETTINGS, EXPECTED, OWN_FILES = "settings.json", "expected.json", "files"
"""In that folder: the workbook's name and the options, the results for the self-check, and the user's files."""


class Worker:
    def __init__(self) -> None:
        warnings.filterwarnings("ignore", category=NoticeWarning)  # each reply has its notices
        Path(FOLDER, OWN_FILES).mkdir(exist_ok=True)
        os.chdir(Path(FOLDER, OWN_FILES))
        settings = json.loads(Path(FOLDER, SETTINGS).read_bytes())
        sources, now = settings.pop("sources"), settings.pop("now")
        options = Options(now=now and datetime.fromisoformat(now), **settings)
        # Whoever drops a workbook on the file has not chosen the publisher's options.
        self._shelf = Shelf(sources, options, options_hold_for_uploads=False)

    def self_check(self) -> str:
        """Return JSON."""
        book = self._shelf.open(self._shelf.names[0])
        return json.dumps(book.page.self_check(Path(FOLDER, EXPECTED).read_bytes()) | {"sha256": book.page.sha256})

    def answer(self, method: str, path: str, body: str) -> Reply:
        try:
            return routes.answer(self._shelf, Request(method, unquote(path), body.encode(errors="replace")))
        except MemoryError:
            return Reply.of({"error": "This needs more memory than a browser gives. Use the installed program."}, 500)
