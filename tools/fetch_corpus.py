"""Download the public workbooks that the tests use: python tools/fetch_corpus.py [FOLDER]

corpus.tsv lists each with its repository on GitHub, its commit, its path, its licence and its SHA-256.
"""

import argparse
import csv
import hashlib
import sys
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from drg_excel.errors import InputError
from drg_excel.files import make_folder, write_atomically

LIST = Path(__file__).resolve().with_name("corpus.tsv")
FOLDER = LIST.parents[1] / ".corpus"
SOURCE = "https://raw.githubusercontent.com"
SECONDS = 60


def fetch(listing: Path, folder: Path, source: str) -> list[str]:
    """Download what the folder lacks, and return a line for each file that cannot be had. Raises InputError."""
    problems = []
    with listing.open(encoding="utf-8", newline="") as stream:
        workbooks = list(csv.DictReader(stream, delimiter="\t"))
    for workbook in workbooks:
        target = folder / workbook["path"]
        if target.is_file() and hashlib.sha256(target.read_bytes()).hexdigest() == workbook["sha256"]:
            continue
        address = f"{source}/{workbook['repository']}/{workbook['commit']}/{quote(workbook['path_in_repository'])}"
        try:
            with urlopen(address, timeout=SECONDS) as reply:
                data = reply.read()
        except HTTPError as refusal:
            problems.append(f"{address}: {refusal}")
            continue
        except (OSError, HTTPException, ValueError) as failure:
            raise InputError(f"{address}: cannot be reached ({failure}). Run this again to go on from here.") from None
        if hashlib.sha256(data).hexdigest() != workbook["sha256"]:
            problems.append(f"{address}: its SHA-256 is not the one in {listing.name}, so it was not kept")
            continue
        make_folder(target.parent)
        write_atomically(target, data)
        print(workbook["path"])
    return problems


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=FOLDER, help="by default .corpus, where the tests look")
    parser.add_argument("--source", default=SOURCE, help="a mirror that serves SOURCE/OWNER/NAME/COMMIT/PATH")
    arguments = parser.parse_args()
    try:
        problems = fetch(LIST, arguments.folder, arguments.source.rstrip("/"))
    except InputError as problem:
        sys.exit(str(problem))
    if problems:
        sys.exit("\n".join([*problems, "The corpus is incomplete, so some of its tests will fail."]))
    print(f"The corpus in {arguments.folder} is complete.")


if __name__ == "__main__":
    main()
