"""Unpack a zipped package, within the limits that hold for a workbook."""

import re
import zipfile
from pathlib import Path

from drg_excel import limits
from drg_excel.errors import InputError, Refusal
from drg_excel.xlsx.container.budget import TooLarge
from drg_excel.xlsx.container.package import Package

_MOST_FILES = 20_000
_PLAIN_NAME = re.compile(r'[^<>:"|?*\x00-\x1f]*[^<>:"|?*\x00-\x1f. ]')


def unpacked(archive: Path, scratch: Path) -> Path:
    """Return the package's folder, which is the scratch folder or the only one in it. Raises InputError or OSError."""
    if not zipfile.is_zipfile(archive):
        raise InputError(f"{archive}: this is neither a folder nor a whole zip file. Give the package as one of them.")
    limit = f"{limits.UNPACKED_BYTES:,} bytes or {_MOST_FILES:,} files"
    too_large = f"{archive}: this passes the limit of {limit}. Unpack it, and give its folder."
    if archive.stat().st_size > limits.UNPACKED_BYTES:
        raise InputError(too_large)
    try:
        if len((package := Package(archive.read_bytes())).archive.infolist()) > _MOST_FILES:
            raise InputError(too_large)
        _extract(archive, package, scratch)
    except TooLarge:
        raise InputError(too_large) from None
    except Refusal:
        raise InputError(
            f"{archive}: this zip file is damaged, or has a password. Get a fresh copy, or give its folder."
        ) from None
    tops = list(scratch.iterdir())
    return tops[0] if len(tops) == 1 and tops[0].is_dir() else scratch


def _extract(archive: Path, package: Package, folder: Path) -> None:
    if len(package.archive.infolist()) != len(package.entries):
        raise InputError(f"{archive}: it holds two files of one name, as no package does.")
    for entry in package.entries.values():
        names = entry.filename.replace("\\", "/").split("/")
        if not names[-1] or names[0] == "__MACOSX":  # a folder, or what the Finder adds when it zips one
            continue
        if not all(map(_PLAIN_NAME.fullmatch, names)):
            raise InputError(f"{archive}: it holds {entry.filename!r:.80}, which is no path inside a package.")
        (target := folder.joinpath(*names)).parent.mkdir(parents=True, exist_ok=True)
        with target.open("xb") as stream:
            stream.writelines(package.raw_chunks(entry.filename))
