"""How values pass between formulas and VBA: a function's arguments and result, and those of WorksheetFunction."""

from drg_excel import limits
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import OMITTED, Array, Lambda, Operand, Reference
from drg_excel.values import ExcelError, Scalar
from drg_excel.vba.variants import CALL, EXCEL_FAILED, VARIANT, CellRange, RunTimeError, Variant, VbaArray, to_double

_GIVE_ARRAYS = "MMULT MINVERSE TRANSPOSE LINEST LOGEST TREND GROWTH INDEX"
# Members of WorksheetFunction that read nothing but their arguments. ABS, SQRT and the like are no members.
WORKSHEET_FUNCTIONS = frozenset(
    f"""{_GIVE_ARRAYS} ACOS ACOSH AND ASIN ASINH ATAN2 ATANH AVEDEV AVERAGE BESSELI BESSELJ BESSELK BESSELY
    BETA.DIST BETA.INV BETADIST BETAINV BINOM.DIST BINOMDIST CEILING CHIDIST CHIINV CHISQ.DIST CHISQ.DIST.RT
    CHISQ.INV CHISQ.INV.RT COMBIN CONFIDENCE CONVERT CORREL COSH COUNT COUNTA COUNTIF COVAR DEGREES DEVSQ ERF
    ERFC EVEN F.DIST F.DIST.RT F.INV F.INV.RT FACT FDIST FINV FLOOR FORECAST FV GAMMA GAMMA.DIST GAMMA.INV
    GAMMADIST GAMMAINV GAMMALN GCD GEOMEAN HARMEAN HLOOKUP INTERCEPT IRR ISERR ISERROR ISEVEN ISLOGICAL ISNA
    ISNUMBER ISODD ISTEXT KURT LARGE LCM LN LOG LOG10 MATCH MAX MDETERM MEDIAN MIN MROUND NORM.DIST
    NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV NPER NPV ODD OR PEARSON PERCENTILE
    PERCENTILE.INC PERMUT PI PMT POISSON POISSON.DIST POWER PRODUCT PROPER PV QUARTILE QUOTIENT RADIANS RATE
    REPT ROUND ROUNDDOWN ROUNDUP RSQ SERIESSUM SINH SKEW SLOPE SMALL SQRTPI STDEV STDEV.P STDEV.S STDEVP STEYX
    SUBSTITUTE SUM SUMPRODUCT SUMSQ SUMXMY2 T.DIST T.DIST.2T T.DIST.RT T.INV T.INV.2T TANH TDIST TINV TRIM
    VAR VAR.P VAR.S VARP VLOOKUP""".split()
)
_WORK_OF_AN_ELEMENT = 100


def from_formula(operand: Operand) -> Variant:
    if isinstance(operand, Lambda) or (isinstance(operand, Reference) and len(operand.areas) > 1):
        raise Unsupported("it is given a LAMBDA, or a reference to several areas")
    if isinstance(operand, Reference):
        return CellRange(operand.areas[0])
    if not isinstance(operand, Array):
        return operand
    if operand.size == 1:
        raise Unsupported("it is not known how Excel passes an array of one value to VBA")
    shape = operand.shape[1:] if operand.height == 1 else operand.shape  # a row has one dimension
    array = VbaArray([range(1, size + 1) for size in shape], VARIANT)
    array.items = operand.unclipped().data.T.ravel().tolist()
    return array


def to_formula(value: Variant) -> Operand:
    """Turn a VBA value into an operand of a formula. Empty stays None."""
    if type(value) is CellRange:
        return Reference((value.area,))
    if type(value) is not VbaArray:
        return _scalar(value)
    if len(value.bounds) > 2 or not value.items:
        raise Unsupported("it gives Excel an array that is empty, or has more than two dimensions")
    CALL.get().host.spend(_WORK_OF_AN_ELEMENT * len(value.items))
    height = len(value.bounds[0]) if len(value.bounds) == 2 else 1
    return Array.of([[_scalar(item) for item in value.items[row::height]] for row in range(height)])


def _scalar(value: Variant) -> Scalar:
    if value is OMITTED or type(value) in (VbaArray, CellRange):
        raise Unsupported("it gives Excel a missing argument, or an array of arrays or ranges")
    if type(value) is str and len(value) > limits.TEXT_CHARACTERS:
        raise Unsupported("it gives Excel a text that is too long for a cell")
    scalar: Scalar = value if value is None or isinstance(value, str | bool | ExcelError) else to_double(value)
    return scalar


def worksheet_function(name: str, arguments: list[Variant], *, raises: bool) -> Variant:
    """Call one. WorksheetFunction.Name `raises` a run-time error where Application.Name gives an error value."""
    operands = [to_formula(argument) for argument in arguments]
    if any(None in operand.flat() if isinstance(operand, Array) else operand is None for operand in operands):
        raise Unsupported(f"it is not known what {name} makes of Empty")
    if operands and type(operands[0]) is bool and not name.startswith(("AND", "OR", "IS")):
        raise Unsupported(f"it is not known whether {name} takes True for 1 or -1")
    result = CALL.get().host.worksheet_function(name, operands)
    if isinstance(result, Array) and name not in _GIVE_ARRAYS.split():
        raise Unsupported(f"it gives {name} an array in place of one value")
    if raises and isinstance(result, ExcelError):
        raise RunTimeError(EXCEL_FAILED)
    value = from_formula(result)
    return value.value2() if type(value) is CellRange and name != "INDEX" else value
