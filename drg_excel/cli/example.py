"""The `example` command."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from drg_excel import shipped
from drg_excel.cli.terminal import say
from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.wording import counted


def example(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="A shipped workbook. Omit it for a list.")] = None,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put the copies.")] = Path(),
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist and differ.")] = False,
) -> None:
    """Copy out a shipped workbook, with its protocol, scenarios and goldens."""
    if name is None:
        say(*shipped.names())
        return
    name = name.removesuffix(".xlsx")
    if name not in shipped.names():
        raise InputError(f"there is no shipped workbook {name!r}. Choose from {', '.join(shipped.names())}.")
    book, scenarios, goldens = folder / f"{name}.xlsx", folder / f"{name}-scenarios", folder / f"{name}-goldens"
    originals = shipped.scenarios(name)
    references = shipped.all_goldens(name)
    samples = [*originals.values(), *shipped.batches(name)]
    copies = {book: shipped.workbook(name)} | {scenarios / path.name: path for path in samples}
    copies[protocol := folder / f"{name}-protocol.toml"] = shipped.protocol(name)
    _copy(copies | {goldens / path.name: path for path in references}, force)
    say(
        f"Wrote {book}, {protocol}, {counted(len(originals), 'scenario')} in {scenarios} and goldens in {goldens}.",
        f"Check the copy with: drg-excel verify {_argument(book)} --golden {_argument(goldens)}",
    )


def _copy(originals: dict[Path, Path], force: bool) -> None:
    """Nothing is written if anything would be lost."""
    try:
        contents = {target: original.read_bytes() for target, original in originals.items()}
        for target, data in contents.items():
            if not force and target.exists() and target.read_bytes() != data:
                raise InputError(f"{target}: this file exists and differs. Choose another folder, or add --force.")
        for target, data in contents.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(target, data)
    except OSError as failure:
        raise InputError(f"{failure.filename}: cannot copy the example ({failure.strerror}).") from None


def _argument(path: Path) -> str:
    """In double quotes if it needs any, since every shell knows those."""
    return str(path) if shlex.quote(path.as_posix()) == path.as_posix() else f'"{path}"'
