"""The share of a whole that some values have."""

from drg_excel.functions.aggregates.totals import sum_
from drg_excel.functions.declaring.collecting import total
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import LongArrayValues, Number, UsedTable
from drg_excel.functions.rules.arithmetic import compare_numbers
from drg_excel.functions.statistics.samples import paired
from drg_excel.values import NUM, Failure


@function("PROB", empty_is_default=True)
def probability(values: UsedTable, probabilities: UsedTable, lower: Number, upper: Number | None = None) -> float:
    """The total probability of the values between two limits, or of those equal to one."""
    outcomes, chances = paired(values, probabilities)
    if (chances < 0).any() or compare_numbers(total(chances), 1.0):
        raise Failure(NUM, "a probability is negative, or they do not add up to 1")
    return total(chances[(outcomes >= lower) & (outcomes <= (lower if upper is None else upper))])


@function("PERCENTOF")
def share(part: LongArrayValues, whole: LongArrayValues) -> float:
    """The total of some numbers, divided by the total of others."""
    return sum_(part) / sum_(whole)
