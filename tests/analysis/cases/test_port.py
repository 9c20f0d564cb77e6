"""The guide's port is proved by the guide's commands, and they catch slips in it."""

import doctest
import random
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import drg_excel
from drg_excel.cli import main

pytestmark = pytest.mark.skipif(not shutil.which("node"), reason="Node.js is not installed, as under Wine")

GUIDES = Path(__file__).resolve().parents[3] / "docs" / "guides"
GUIDE, PORT = ((GUIDES / name).read_text(encoding="utf-8") for name in ("ports.md", "port.js"))
CHOOSE, CALCULATE, VERIFY = re.findall(r"^\$ (.*?)\n(.*?)(?=^\$|^```)", GUIDE, re.DOTALL | re.MULTILINE)
SLIPS = [
    ("1.96 *", "1.960001 *"),
    ("0.98 *", "0.9800001 *"),
    ("1.04 -", "1.040001 -"),
    ("0.38 *", "0.3800001 *"),
    ("- 0.54)", "- 0.5400001)"),
    ("2 * Math.PI", "2 * 3.141592"),
    ("LOWER, guard) >= 0", "LOWER, guard) > 0"),
    ("reading, guard) >= 0", "reading, guard) > 0"),
    ("2 * guard) > 0", "2 * guard) >= 0"),
    ("clearance(reading, LOWER, guard) >= 0", "reading - LOWER - guard >= 0"),
    ("clearance(reading, LOWER,", "clearance(reading, LOWER + 1e-5,"),
    ("clearance(reading, LOWER,", "clearance(reading, LOWER - 1e-5,"),
    ("clearance(upper, reading,", "clearance(upper + 1e-5, reading,"),
    ("clearance(upper, reading,", "clearance(upper - 1e-5, reading,"),
    ("clearance(upper, LOWER, 2 * expanded)", "clearance(upper - 1e-5, LOWER, 2 * expanded)"),
    ("Math.max(0, 1.04", "(1.04"),
    ("  if (clearance(upper, LOWER, 2 * expanded) <= 0) return tolerance;\n", ""),
    ("(upper - reading) / u", "(reading - upper) / u"),
    ("(upper - reading) / u", "(reading - LOWER) / u"),
    ("1 - upperTail(-z)", "upperTail(-z)"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("port")
    with pytest.raises(SystemExit, match="0"):
        main([*shlex.split(CHOOSE[0])[1:-1], str(folder / "inputs.csv")])
    return folder


def ported(folder, source, inputs="inputs.csv"):
    (folder / "port.js").write_text(source, encoding="utf-8")
    subprocess.run(shlex.split(CALCULATE[0].replace("inputs.csv", inputs)), cwd=folder, check=True)
    return folder / "results.csv"


def test_the_guides_commands_prove_its_port(folder, run, monkeypatch):
    ported(folder, PORT)
    monkeypatch.chdir(folder)
    code, out, _ = run(*shlex.split(VERIFY[0])[1:])
    assert code == 0
    assert doctest.OutputChecker().check_output(VERIFY[1], out, doctest.ELLIPSIS)


def test_the_chosen_rows_catch_the_slips_that_random_ones_miss(folder):
    dice, book = random.Random(25), drg_excel.load("decision-rules")
    ranges = (1499.6, 1500.4), (1500.1, 1500.3), (0.02, 0.15)
    rows = [[*(dice.uniform(*ends) for ends in ranges), dice.choice([1, 3, 4, 5, 6, 7])] for _ in range(500)]
    header = (folder / "inputs.csv").read_text().splitlines()[0]
    (folder / "random.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    assert all(PORT.count(old) == 1 for old, _ in SLIPS)
    caught = [
        [book.verify(cases=ported(folder, PORT.replace(*slip), inputs)).exit_code == 1 for slip in SLIPS]
        for inputs in ("inputs.csv", "random.csv")
    ]
    assert sum(caught[0]) >= 19
    assert f"rows catch {sum(caught[0])}, and 500 random rows in the same ranges catch {sum(caught[1])}." in GUIDE
