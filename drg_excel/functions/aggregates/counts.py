"""Count numbers and values. COUNTBLANK is among the conditional counts."""

import numpy as np

from drg_excel.functions.declaring.collecting import count_marked
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.lane_arguments import counts_as_numbers, rows_of
from drg_excel.functions.declaring.operands import Array, Data, Stack
from drg_excel.functions.declaring.parameters import LongValues
from drg_excel.functions.rules.number_text import text_to_number
from drg_excel.values import ExcelError, Scalar


def _count_lanes(*stacks: Stack) -> Data:
    lanes = stacks[0].values.shape[2]
    return np.full(lanes, float(sum(len(rows_of(stack)) for stack in stacks if counts_as_numbers(stack))))


@function("COUNT", lanes=_count_lanes)
def count(*values: LongValues) -> int:
    """How many of the values are numbers."""
    return sum(map(_count_numbers, values))


def _count_a_lanes(*stacks: Stack) -> Data | None:
    counts = np.full(stacks[0].values.shape[2], float(sum(len(rows_of(stack)) for stack in stacks)))
    for stack in stacks:
        if stack.left_out is not None:
            if not stack.from_cells:
                return None
            counts += (stack.left_out != np.array(None)).sum(axis=(0, 1))
    return counts


@function("COUNTA", lanes=_count_a_lanes)
def count_a(*values: LongValues) -> int:
    """How many of the values are not empty cells. Every element of a calculated array counts."""
    return sum(map(_count_values, values))


def _count_values(value: Array | Scalar) -> int:
    if not isinstance(value, Array):
        return 1
    return count_marked(~value.blank_mask(), value) if value.from_cells else value.size


def _count_numbers(value: Array | Scalar) -> int:
    if isinstance(value, Array):
        return count_marked(value.number_mask(), value)
    if isinstance(value, str):
        return text_to_number(value) is not None
    return not isinstance(value, ExcelError)
