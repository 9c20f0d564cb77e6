"""The package's evaluation of uncertainty, and whether a new one bears it out."""

import json
import math
from pathlib import Path
from typing import Any

from drg_excel.batch.calculator import Calculator
from drg_excel.engine.model import Model
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.progress import ProgressDisplay
from drg_excel.uncertainty.evaluation import Evaluation, evaluate
from drg_excel.uncertainty.measurement import Measurement
from drg_excel.uncertainty.model_files import read_model

# Another NumPy may draw other numbers. Settled figures are then within so many of their tolerances.
_TOLERANCES, _SHARE_TOLERANCE = 4, 0.004


def evaluated(model: Model, source: Path, dialect: Dialect, seed: int, progress: ProgressDisplay) -> Evaluation:
    """Its warnings name files without their folders, so that it is the same wherever it is made."""
    measurement = Measurement(Calculator(model), read_model(source, dialect), (), {})
    with progress("Monte Carlo trials", None) as advance:
        found = evaluate(measurement, None, abs(seed), advance=advance)
    notices = [one._replace(message=one.message.replace(str(source), source.name)) for one in found.notices]
    return found._replace(notices=notices)


def evaluation_bytes(evaluation: Evaluation) -> bytes:
    return (json.dumps(evaluation.plain(), indent=2) + "\n").encode("ascii")


def matches(evaluation: Evaluation, recorded: bytes, *, exactly: bool) -> bool:
    now = evaluation.plain()["results"]
    try:
        then = json.loads(recorded)["results"]
        if exactly:
            return bool(then == now)
        return then.keys() == now.keys() and all(_is_alike(then[name], now[name]) for name in now)
    except (ValueError, RecursionError, LookupError, TypeError, AttributeError):
        return False


def _is_alike(then: Any, now: Any) -> bool:
    def figures(method: Any) -> list[float]:
        return [method["value"], method["u"], *method["interval"]] if method and method["interval"] else []

    def are_near(method: str, allowance: float) -> bool:
        pairs = zip(figures(then[method]), figures(now[method]), strict=True)
        return all(math.isclose(old, new, rel_tol=1e-9, abs_tol=allowance) for old, new in pairs)

    trials = now["monte_carlo"]
    shares, old_shares, tolerance = (
        trials["shares"] or {},
        then["monte_carlo"]["shares"] or {},
        trials["tolerance"] or 0,
    )
    return (
        are_near("gum", 1e-6 * tolerance)
        and are_near("monte_carlo", _TOLERANCES * tolerance if trials["settled"] else math.inf)
        and all(abs(shares.get(word, 0) - old_shares.get(word, 0)) <= _SHARE_TOLERANCE for word in shares | old_shares)
    )
