"""Libraries that are slow to import, loaded when first used."""

import importlib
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
    from scipy.stats import qmc
else:
    mpmath = _Deferred("mpmath")
    qmc = _Deferred("scipy.stats.qmc")
    special = _Deferred("scipy.special")

__all__ = ["mpmath", "qmc", "special"]
