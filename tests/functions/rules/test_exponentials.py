import ast
import math
import random
from pathlib import Path

import mpmath
import numpy as np
import pytest

import drg_excel
from drg_excel.functions.declaring.kernels import exp, log


def arguments(name):
    """Made by exact operations alone, so that they are the same on every platform."""
    draw = random.Random(1)
    shares = [draw.random() for _ in range(1500)]
    ranges = [(-708, 709.78), (-20, 20), (-1e-3, 1e-3)] if name == "exp" else [(0, 2), (0.997, 1.003)]
    found = [low + (high - low) * share for low, high in ranges for share in shares]
    return found + [math.ldexp(1 + share, draw.randint(-1000, 1000)) for share in shares if name == "log"]


@pytest.mark.parametrize(("name", "ours"), [("exp", exp), ("log", log)])
def test_the_result_is_the_nearest_double_but_for_a_near_tie(name, ours):
    numbers = arguments(name)
    results = ours(np.array(numbers * 2)).tolist()  # long enough to be done in parts
    assert results == [ours(number) for number in numbers] * 2
    with mpmath.workprec(100):
        errors = [abs(getattr(mpmath, name)(x) - y) / math.ulp(y) for x, y in zip(numbers, results, strict=False)]
    assert max(errors) < 0.501


@pytest.mark.parametrize(
    ("ours", "number", "expected"),
    [
        *[(exp, x, y) for x, y in [(0.0, 1.0), (1.0, math.e), (-800.0, 0.0), (-math.inf, 0.0), (math.nan, math.nan)]],
        *[(exp, x, math.inf) for x in (709.79, 1e300, math.inf)],
        (exp, 709.7827, float(mpmath.exp(709.7827))),
        (exp, -708.39, float(mpmath.exp(-708.39))),
        *[(log, x, y) for x, y in [(1.0, 0.0), (0.0, -math.inf), (math.inf, math.inf), (-1.0, math.nan)]],
        (log, math.nan, math.nan),
        (log, 5e-324, float(mpmath.log(5e-324))),
    ],
)
def test_the_ends_of_the_range(ours, number, expected):
    with np.errstate(over="ignore"):
        np.testing.assert_array_equal([ours(number), *ours(np.full(50, number))], expected)


def test_only_one_module_imports_scipy():
    def imports_scipy(node):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else [getattr(node, "module", "")]
        return any(str(name).startswith("scipy") for name in names)

    sources = {path: path.read_text("utf-8") for path in Path(drg_excel.__file__).parent.rglob("*.py")}
    importers = [
        path.name
        for path, text in sources.items()
        if "scipy" in text and any(map(imports_scipy, ast.walk(ast.parse(text))))
    ]
    assert importers == ["libraries.py"]
