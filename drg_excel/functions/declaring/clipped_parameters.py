"""Annotations for functions that cope with a calculated array that is clipped, such as (A:A="x")*B:B.

What such an array repeats need not be blank. `collecting.written_out` and `count_marked` deal with that.
"""

from typing import Annotated

from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import ArgumentShape, Whole
from drg_excel.values import Scalar

LongValues = Annotated[Array | Scalar, Whole(ArgumentShape.VALUES, repeats=True)]
LongRange = Annotated[Array, Whole(ArgumentShape.USED, repeats=True)]
LongTable = Annotated[Array, Whole(ArgumentShape.USED, as_array=True, repeats=True)]
# Unlike a table, a single error value is only one more element.
LongArrayValues = Annotated[Array | Scalar, Whole(ArgumentShape.VALUES, as_array=True, repeats=True)]
