"""Write docs/reference/functions.md, and the index of modules, from the declarations of the worksheet functions."""

import inspect
import re
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import drg_excel.engine.evaluate.forms  # noqa: F401  (declares IF, LET and the like)
from drg_excel.engine.evaluate.compiler import FORMS
from drg_excel.files import write_atomically
from drg_excel.formula.tree import TRIMMING
from drg_excel.functions.declaring.declare import FUNCTIONS, INDEX

PAGE = Path(__file__).resolve().parents[1] / "docs" / "reference" / "functions.md"
# Modules that are not named for the group that their functions belong to.
GROUPS = {
    "binding": "lambda",
    "looping": "lambda",
    "branching": "logic",
    "placing": "lookup",
    "investments": "finance",
    "special": "mathematics",
}
INTRODUCTION = """# Functions

The {count} worksheet functions that drg-excel calculates. Any other is named as unsupported. Square brackets mark an
optional argument. [Accuracy](accuracy.md) gives the measured errors, and [differences](differences.md) the departures
from Excel. `python tools/list_functions.py` generates this page.
"""
LEFT_OUT = """## Not calculated

A formula that needs one of these is named as unsupported, with the reason.

| Why | Functions |
|---|---|
| They need a network or another program | CALL, COPILOT, DETECTLANGUAGE, FIELDVALUE, IMAGE, IMPORTCSV, IMPORTTEXT, \
PY, REGISTER.ID, RTD, STOCKHISTORY, TRANSLATE, WEBSERVICE |
| They need a cube or a pivot table | CUBEKPIMEMBER, CUBEMEMBER, CUBEMEMBERPROPERTY, CUBERANKEDMEMBER, CUBESET, \
CUBESETCOUNT, CUBEVALUE, GETPIVOTDATA |
| They need an East Asian setting | ASC, DBCS, JIS, PHONETIC. LENB, LEFTB and their kin count characters, as they do \
without such a setting |
| They describe the machine | INFO |
| Excel's method is not published | FORECAST.ETS, FORECAST.ETS.CONFINT, FORECAST.ETS.SEASONALITY, FORECAST.ETS.STAT |
| Not built | EUROCONVERT, which is an add-in's |

Some arguments of other functions are unsupported too, most of them because Excel's result is not known.

| Function | Unsupported |
|---|---|
| CELL | No reference; "filename"; "address" of another sheet; "format" of a currency other than $, of a date in \
another order than Microsoft lists, or under a locale that is not English |
| FILTERXML | A path that may visit more than 100,000,000 nodes |
| DSUM and its kin | A criterion that is a formula to calculate for each record; empty text as a criterion for numbers |
| GROUPBY, PIVOTBY | Several functions, or one of two arguments; generated headers; blanks or errors in a field; \
several fields sorted by value; in PIVOTBY, several column fields or columns of values |
| CONVERT | A prefixed kelvin to Rankine, or to or from Réaumur, where Excel ignores the prefix |
| The Bessel functions | Orders above 100,000. BESSELI of order 2 or more where x is far larger (from 40, at order 2), \
since Excel's method then loses most digits |
| IMSIN, IMLN and their kin | Parts so large or small that a step nearly overflows |
| Regular expressions | A search of more than a second. PCRE2 syntax that Python's `regex` lacks, such as `\\Q` and \
`\\x{41}`. A backslash in a replacement |
| HYPGEOM.DIST | A population above 2,147,483,646 |
| CUMIPMT, CUMPRINC | A fractional first period or number of periods. Like DB and VDB, more than 100,000 periods |
| ACCRINT | A first coupon that is not after the issue |
| AMORDEGRC | A life between 2 and 3 years, or between 4 and 5 |
"""


def _row(names: tuple[str, ...], body: Callable[..., Any], skipped: int) -> tuple[str, str]:
    module = re.sub(r"^drg_excel\.(functions|engine\.evaluate\.forms)\.", "", body.__module__).split(".")[0]
    arguments = ", ".join(map(_argument, list(inspect.signature(body).parameters.values())[skipped:]))
    others = f"<br>also {', '.join(names[1:])}" if names[1:] else ""
    description = " ".join((inspect.getdoc(body) or "").split("\n\n")[0].split()).replace("|", r"\|")
    return GROUPS.get(module, module), f"| `{names[0]}({arguments})`{others} | {description} |"


def _argument(parameter: inspect.Parameter) -> str:
    name = parameter.name.strip("_")
    if parameter.kind is parameter.VAR_POSITIONAL:
        return "..." if name == "more" else f"{name}..."
    return name if parameter.default is parameter.empty else f"[{name}]"


def _rows() -> Iterator[tuple[str, str]]:
    for function in {function for name, function in FUNCTIONS.items() if name not in TRIMMING}:
        yield _row(function.names, function.kernel, skipped=function.needs_host)
    for name, build in FORMS.items():
        yield _row((name,), build, skipped=2)


def page() -> str:
    groups = defaultdict(list)
    for group, row in sorted(_rows()):
        groups[group].append(row)
    tables = [
        f"## {group.capitalize()}\n\n| Function | Result |\n|---|---|\n" + "\n".join(rows) + "\n"
        for group, rows in groups.items()
    ]
    return "\n".join([INTRODUCTION.format(count=len(FUNCTIONS.keys() - TRIMMING) + len(FORMS)), *tables, LEFT_OUT])


def index() -> str:
    """A line for each module: its name, and the functions that it declares."""
    names = defaultdict(list)
    for name, function in FUNCTIONS.items():
        names[function.kernel.__module__.removeprefix("drg_excel.functions.")].append(name)
    return "".join(f"{module} {' '.join(names[module])}\n" for module in sorted(names))


if __name__ == "__main__":
    write_atomically(PAGE, page().encode())
    write_atomically(INDEX, index().encode())
