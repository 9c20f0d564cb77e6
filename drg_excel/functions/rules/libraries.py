"""Libraries that are slow to import, loaded when first used."""

import importlib
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any


class _Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # introspection must not trigger the import
            raise AttributeError(name)
        member = getattr(importlib.import_module(self._module), name)
        setattr(self, name, member)
        return member


if TYPE_CHECKING:
    import mpmath
    from scipy import special
else:
    mpmath = _Deferred("mpmath")
    special = _Deferred("scipy.special")

HAS_SCIPY = find_spec("scipy") is not None
"""A browser has none. It only makes the incomplete beta and gamma functions quicker."""

__all__ = ["HAS_SCIPY", "mpmath", "special"]
