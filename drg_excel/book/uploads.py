"""What the page does with files that it is handed as bytes: open a workbook, check it, and make its evidence."""

import io
import re
import tempfile
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from drg_excel import browser
from drg_excel.batch.calculator import WorkbookCopy
from drg_excel.book.book import Book, check_evidence, load
from drg_excel.book.page.importing import Upload
from drg_excel.book.page.report import MOST_LISTED, CheckReport
from drg_excel.book.workspace import Workspace
from drg_excel.errors import InputError
from drg_excel.files import portable_name
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.options import Options, as_path
from drg_excel.progress import no_progress
from drg_excel.reports.as_json import JsonObject
from drg_excel.reports.summaries import evidence_check_lines
from drg_excel.results.status import Status


def open_upload(file: Upload, options: Options) -> Book:
    """The workbook is held in memory only. Raises InputError."""
    name = portable_name(file.name)
    define = None if options.define is None else DefinitionFile.read(as_path(options.define))
    copy = WorkbookCopy(name, file.data, options.moment, define, options.locale, None, is_live=False)
    return Book(Workspace(f"./{name}", copy.open(), options, no_progress))


def check(book: Book, protocol: Upload | None = None, previous: Upload | None = None) -> JsonObject:
    """Verify and inspect the workbook as it was saved, and compare it with a previous revision. Raises InputError."""
    report = CheckReport()
    with on_disk(protocol, previous) as (_, (cases, old)):
        verification = book.verify(book.page.golden, protocol=cases, show=MOST_LISTED, on_record=report.take)
        revision = load(old, book.options).diff(book, show=MOST_LISTED) if old else None
    return report.describe(verification, book.inspect(), revision)


def evidence(
    book: Book, inputs: Mapping[str, object], protocol: Upload | None = None, previous: Upload | None = None
) -> tuple[bytes, Status]:
    """Zip the evidence of the workbook as it was opened, and give its conclusion. Any inputs are a further scenario."""
    entered = Upload("entered.json", book.page.scenario(inputs)) if book.page.named_inputs(inputs) else None
    stream = io.BytesIO()
    with on_disk(entered, protocol, previous) as (scratch, paths), zipfile.ZipFile(stream, "w") as archive:
        folder = scratch / f"{book.path.stem}-evidence"
        status = book.page.evidence(folder, *paths)
        for path in sorted(path for path in folder.rglob("*") if path.is_file()):
            entry = zipfile.ZipInfo(path.relative_to(scratch).as_posix())
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return stream.getvalue(), status


def recheck(files: Sequence[Upload], digest: str | None) -> JsonObject:
    """Re-check a package: one zip file, or the files of a folder with their paths. Raises InputError."""
    if len(files) == 1 and "/" not in files[0].name:
        package = files[0]
    else:
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w") as archive:
            for file in files:
                archive.writestr(zipfile.ZipInfo(file.name), file.data)
        package = Upload(files[0].name.partition("/")[0] if files else "the folder", stream.getvalue())
    with on_disk(package) as (scratch, (path,)):
        found = check_evidence(path or scratch, digest)
    if browser.missed and not found.passed:  # which is then no fault of the package's
        features = " and ".join(sorted(browser.missed))
        raise InputError(f"{package.name} needs {features}, which only the installed drg-excel supports.")
    lines = [_without_folder(line, scratch) for line in evidence_check_lines(found, digest_was_given=bool(digest))]
    status = found.conclusion.status if found.passed and found.conclusion else Status.DIFFERENT
    return {"confirmed": found.passed, "colour": status.name.lower(), "lines": [*lines, *map(str, found.notices)]}


@contextmanager
def on_disk(*files: Upload | None) -> Iterator[tuple[Path, list[Path | None]]]:
    """Give each file a folder of its own for a while. A refusal names the file without that."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folders = [Path(scratch, str(number)) for number in range(len(files))]
        try:
            yield (
                Path(scratch),
                [_written(folder, file) if file else None for folder, file in zip(folders, files, strict=True)],
            )
        except InputError as problem:
            message = _without_folder(str(problem), Path(scratch))
            raise (problem if message == str(problem) else InputError(message, problem.notices)) from None


def _without_folder(message: str, scratch: Path) -> str:
    return re.sub(rf"{re.escape(str(scratch))}[/\\](\d+[/\\](entered\.json: )?)?", "", message)


def _written(folder: Path, file: Upload) -> Path:
    folder.mkdir()
    path = folder / portable_name(file.name)
    path.write_bytes(file.data)
    return path
