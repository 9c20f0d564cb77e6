"""Read the arguments of a function that does all its lanes at once."""

from collections.abc import Callable, Sequence

import numpy as np

from drg_excel.functions.declaring.operands import Data, Stack


def rows_of(stack: Stack) -> Data:
    """A row for each value of the argument, and a column for each lane."""
    height, width, lanes = stack.values.shape
    return stack.values.reshape(height * width, lanes)


def joined(blocks: Sequence[Data]) -> Data:
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)


def counts_as_numbers(stack: Stack) -> bool:
    """Tell whether SUM and its relatives count it. They pass over the truth values of a range or an array."""
    return stack.direct or stack.values.dtype != np.bool_


def over_numbers(reduce: Callable[[Data], Data]) -> Callable[..., Data | None]:
    """The lanes of a function whose body starts from `numbers_in`. It gets those numbers as rows, one at least."""

    def lanes(*stacks: Stack) -> Data | None:
        numbers = number_rows(stacks)
        return None if numbers is None else reduce(numbers)

    return lanes


def number_rows(stacks: Sequence[Stack]) -> Data | None:
    blocks = [rows_of(stack) for stack in stacks if counts_as_numbers(stack)]
    return joined(blocks).astype(np.float64, copy=False) if blocks else None


def of_one_value(kernel: Callable[[Data], Data]) -> Callable[[Stack], Data | None]:
    """The lanes of a function of one value. An array is left to the engine."""
    return lambda stack: kernel(stack.values[0, 0]) if stack.values.shape[:2] == (1, 1) else None
