"""What a call of a worksheet function counts against a formula's limit, in the units of `budget`."""

import math
from typing import NamedTuple

import numpy as np

from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.functions.declaring.declare import Function
from drg_excel.functions.declaring.operands import Array, Reference
from drg_excel.functions.rules.work import take_work


class Cost(NamedTuple):
    call: float
    double: float
    """For each element of an argument that holds only doubles."""
    other: float
    """For each element of any other array. The oracle's numbers are such."""
    is_cubic: bool = False

    def of(self, values: list[Value]) -> float:
        """Ask after the call, by when a range that had to become Python objects has done so, and work is noted."""
        work = self.call + take_work()
        for value in values:
            kind = type(value)
            if kind is float or kind is Reference:
                continue
            if kind is str:
                work += len(value)
            elif kind is np.ndarray:
                work += value.size * self.double
            elif isinstance(value, Array):
                height, width = value.stored_shape
                size, data = height * width, value.__dict__.get("data")
                each = self.other if data is not None and data.dtype == object else self.double
                work += size * each * (math.sqrt(size) if self.is_cubic else 1)
        return work


# By the module that declares the function: the dearest of its functions, to within a factor of about two.
_USUAL = Cost(700, 3, 60)
_COSTS = {
    "aggregates": Cost(1500, 0.4, 40),
    "aggregates.conditional": Cost(3500, 0.1, 0.3),  # these keep an index of a range
    "database": Cost(8000, 20, 60),
    "arrays": Cost(2500, 20, 30),
    "arrays.sorting": Cost(2500, 150, 400),
    "dates": Cost(2000, 60, 60),
    "distributions": Cost(8000, 400, 400),
    "distributions.normal": Cost(1200, 8, 60),
    "engineering": Cost(3000, 100, 200),
    "finance": Cost(8000, 100, 200),
    "investments": Cost(8000, 100, 200),
    "lookup": Cost(2000, 0.02, 0.05),
    "mathematics.counting": Cost(1500, 40, 60),
    "mathematics.matrices": Cost(12_000, 2, 100, is_cubic=True),
    "mathematics.series": Cost(3000, 100, 300),
    "rounding": Cost(1200, 10, 60),
    "securities": Cost(15_000, 0, 0),
    "statistics": Cost(5000, 4, 150),
    "statistics.regression": Cost(20_000, 30, 500),
    "text": Cost(800, 120, 120),
}
# The oracle's limit is smaller, as all its steps are slower. These twins are slower still, since they iterate.
_ITERATING_TWINS = (
    *("distributions", "statistics.confidence", "statistics.significance"),
    *("engineering", "finance", "investments", "securities"),
)
_ITERATION = 6


def cost_of(function: Function, arithmetic: Arithmetic) -> Cost:
    module = function.kernel.__module__.removeprefix("drg_excel.functions.")
    cost = _COSTS.get(module) or _COSTS.get(module.partition(".")[0], _USUAL)
    iterates = arithmetic.exact and module.startswith(_ITERATING_TWINS)
    return cost._replace(call=cost.call * _ITERATION) if iterates else cost
