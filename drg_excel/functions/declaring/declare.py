"""Declare a worksheet function once. The cell path, the lanes, the oracle and the reference page all derive from it."""

import importlib
import inspect
import pkgutil
import typing
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

from drg_excel.functions.declaring.operands import Data
from drg_excel.functions.declaring.parameters import Each, Host, Whole
from drg_excel.values import NUM

Kernel = TypeVar("Kernel", bound=Callable[..., Any])
Predicate: TypeAlias = Callable[..., Any]

_PACKAGE = "drg_excel.functions"
INDEX = Path(__file__).with_name("index.txt")
_declared: dict[str, "Function"] = {}


class _Functions(Mapping[str, "Function"]):
    """The declared functions. A name imports only its own module: all take a tenth of a short command."""

    def __getitem__(self, name: str) -> "Function":
        if name not in _declared and name in _modules():
            importlib.import_module(f"{_PACKAGE}.{_modules()[name]}")
        if name not in _declared:
            _import_all()
        return _declared[name]

    def __iter__(self) -> Iterator[str]:
        _import_all()
        return iter(sorted(_declared))

    def __len__(self) -> int:
        return sum(1 for _ in self)


@cache
def _modules() -> dict[str, str]:
    """By function. `tools/list_functions.py` writes the index, and a function that it lacks is only found later."""
    lines = map(str.split, INDEX.read_text(encoding="ascii").splitlines())
    return {name: module for module, *names in lines for name in names}


@cache
def _import_all() -> None:
    for module in pkgutil.walk_packages(importlib.import_module(_PACKAGE).__path__, f"{_PACKAGE}."):
        importlib.import_module(module.name)


FUNCTIONS = _Functions()
"""By upper-case name, without the file's prefixes."""


class Parameter(NamedTuple):
    name: str
    takes: Each | Whole
    optional: bool
    default: Any
    repeats: bool


@dataclass(frozen=True, eq=False)
class Function:
    """A declared worksheet function. `function` and `elementwise` describe its fields."""

    names: tuple[str, ...]
    kernel: Callable[..., Any]
    exact: Callable[..., Any] | None = None
    is_elementwise: bool = False
    vectorised: bool = False
    domain: Mapping[str, Predicate] = field(default_factory=dict)
    lanes: Callable[..., Data | None] | None = None
    rearranges: bool = False
    empty_is_default: bool = False
    alternates: int = 1
    volatile: bool = False

    @property
    def name(self) -> str:
        return self.names[0]

    @cached_property
    def needs_host(self) -> bool:
        return Host in self.kernel.__annotations__.values()

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        declared = list(inspect.signature(self.kernel).parameters.values())[self.needs_host :]
        return tuple(
            Parameter(
                parameter.name,
                _takes(parameter.annotation),
                optional=parameter.default is not parameter.empty or parameter.kind is parameter.VAR_POSITIONAL,
                default=None if parameter.default is parameter.empty else parameter.default,
                repeats=parameter.kind is parameter.VAR_POSITIONAL,
            )
            for parameter in declared
        )

    def parameters_for(self, count: int) -> list[Parameter] | None:
        """The parameter that each of so many arguments fills; None if the function does not take so many."""
        fixed = [parameter for parameter in self.parameters if not parameter.repeats]
        if count < sum(not parameter.optional for parameter in fixed) or (not count and self.parameters and not fixed):
            return None
        extra = count - len(fixed)
        if extra <= 0:
            return fixed[:count]
        if len(fixed) == len(self.parameters) or extra % self.alternates:
            return None
        cycle = fixed[-self.alternates :] if self.alternates > 1 else self.parameters[-1:]
        return fixed + [cycle[index % self.alternates] for index in range(extra)]


def _takes(annotation: Any) -> Each | Whole:
    for candidate in (annotation, *typing.get_args(annotation)):
        if hasattr(candidate, "__metadata__"):
            takes: Each | Whole = candidate.__metadata__[-1]
            return takes
    raise TypeError(f"{annotation} is not one of the annotations in declaring.parameters")


def function(
    *names: str,
    exact: Callable[..., Any] | None = None,
    lanes: Callable[..., Data | None] | None = None,
    rearranges: bool = False,
    empty_is_default: bool = False,
    alternates: int = 1,
    volatile: bool = False,
) -> Callable[[Kernel], Kernel]:
    """Declare a function in plain Python. It returns a scalar, an int, an Array or a Reference, or raises Failure.

    exact: its mpmath twin. Without one, the oracle runs the body itself on mpmath numbers.
    lanes: does a whole block at once, to the same bits. It gets a Stack for each argument (a `Values` one as a
        single column, without the blanks and text of a range) and returns a value a lane, or None to decline.
        That of a function with a Host gets the same arguments as its body, in a batch in which their cells vary.
    rearranges: it only moves the elements of its tables about, and never looks at them.
    empty_is_default: an empty argument, as in f(1,,3), takes the default. Otherwise it is a blank.
    alternates: the `*more` arguments repeat so many of the last parameters in turn, as those of SUMIFS do.
    volatile: Excel gives another result on each calculation.
    """

    def register(kernel: Kernel) -> Kernel:
        _register(
            Function(
                names,
                kernel,
                exact,
                lanes=lanes,
                rearranges=rearranges,
                empty_is_default=empty_is_default,
                alternates=alternates,
                volatile=volatile,
            )
        )
        return kernel

    return register


def elementwise(
    *names: str,
    exact: Callable[..., Any],
    domain: Predicate | Mapping[str, Predicate] | None = None,
    vectorised: bool = True,
    empty_is_default: bool = False,
) -> Callable[[Kernel], Kernel]:
    """Declare a function from numbers to a number, as a NumPy kernel that gives the same bits for one value or many.

    exact: its mpmath twin, which gets mpmath numbers and bools.
    domain: says which arguments are valid; others give #NUM!, as does a result that is not finite. It takes as many
        of the leading arguments as it names, and must work on arrays and on mpmath numbers. A mapping from error
        codes to such tests is tried in order.
    vectorised: False if the kernel takes only single values, as Python floats.
    """
    tests = {NUM: domain} if callable(domain) else domain or {}

    def register(kernel: Kernel) -> Kernel:
        if None in (kernel.__defaults__ or ()):
            raise TypeError(f"{names[0]}: an elementwise kernel gets numbers only, so a default cannot be None")
        _register(Function(names, kernel, exact, True, vectorised, tests, empty_is_default=empty_is_default))
        return kernel

    return register


def _register(declared: Function) -> None:
    for name in declared.names:
        if _declared.setdefault(name, declared) is not declared:
            raise TypeError(f"{name} is declared twice")
