"""Record the oracle's goldens for the shipped workbooks and their scenarios: python tools/build_goldens.py [NAME...]"""

import argparse
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from drg_excel.batch.calculator import open_calculator
from drg_excel.options import Options

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from drg_excel import shipped
from drg_excel.cli.terminal import progress
from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.options import DEFAULT_DIGITS
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden.reading import golden_files
from drg_excel.verify.golden.recording import record_oracle
from drg_excel.verify.golden.waivers import read_waivers
from drg_excel.verify.golden.writing import compressed, golden_bytes

ROOT = Path(__file__).resolve().parents[1]
# Smaller goldens stay plain text, so that a commit shows which values moved.
LARGEST_PLAIN_BYTES = 50_000


def build(name: str, folder: Path) -> Iterator[Path]:
    """Yields each golden once it is written. The default's is the base of the others."""
    verifier = Verifier(open_calculator(shipped.workbook(name), Options()), Options(), progress)
    waivers_file = ROOT / "reference_workbook" / "waivers" / f"{name}.toml"
    waivers = read_waivers(waivers_file) if waivers_file.is_file() else []
    scenarios = {scenario: read_scenario(path).inputs for scenario, path in shipped.scenarios(name).items()}
    if shipped.DEFAULT_SCENARIO in scenarios:
        raise InputError(f"no scenario file may be named {shipped.DEFAULT_SCENARIO}.")
    base = None
    for scenario, inputs in {shipped.DEFAULT_SCENARIO: {}, **scenarios}.items():
        recording = record_oracle(verifier, inputs, DEFAULT_DIGITS, waivers)
        for cell, reason in recording.gaps.items():
            raise InputError(f"{scenario}: {verifier.model.contents.address(cell)} has no exact value: {reason}")
        target, data = folder / f"{scenario}{shipped.GOLDEN_SUFFIX}", golden_bytes(recording.reference, base=base)
        if len(data) > LARGEST_PLAIN_BYTES:
            target, data = target.with_name(f"{target.name}.gz"), compressed(data)
        write_atomically(target, data)
        base = base or target
        yield target


def main() -> None:
    known = shipped.names()
    parser = argparse.ArgumentParser(
        description="Replace golden/NAME/ with the oracle's values for the built workbook."
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(known)}; by default all")
    for name in parser.parse_args().names or known:
        if name not in known:
            parser.error(f"there is no built workbook {name}; choose from {', '.join(known)}")
        folder = ROOT / "golden" / name
        try:
            with tempfile.TemporaryDirectory() as drafts:  # so that a failure leaves the old set whole
                built = {path.name: path.read_bytes() for path in build(name, Path(drafts))}
        except InputError as problem:
            sys.exit(f"{name}: {problem}")
        folder.mkdir(exist_ok=True)
        for file, data in built.items():
            write_atomically(folder / file, data)
        for stale in (path for path in golden_files(folder) if path.name not in built):
            stale.unlink()
        print(f"Wrote {len(built)} goldens, {sum(map(len, built.values())):,} bytes, in {folder}")


if __name__ == "__main__":
    main()
