"""The package's evaluation of uncertainty, and whether a new one matches it."""

import json
import math
from pathlib import Path
from typing import Any

from drg_excel.batch.many import Parallelism
from drg_excel.results.uncertainty import Evaluation
from drg_excel.uncertainty.evaluation import evaluate
from drg_excel.uncertainty.measurement import Measurement
from drg_excel.uncertainty.model_files import read_model
from drg_excel.verify.compare.verifier import Verifier

# Another NumPy may draw other numbers. Settled figures are then within so many of their tolerances.
_TOLERANCES, _SHARE_TOLERANCE = 4, 0.004


def evaluated(verifier: Verifier, source: Path, seed: int) -> Evaluation:
    """Its notices name files without their folders, so that it is the same wherever it is made."""
    measurement = Measurement(verifier.calculator, read_model(source, verifier.dialect), (), {})
    with verifier.progress("Monte Carlo trials", None) as advance:
        found = evaluate(measurement, None, abs(seed), Parallelism(), advance)
    notices = [one._replace(message=one.message.replace(str(source), source.name)) for one in found.notices]
    return Evaluation(found.coverage_probability, found.seed, found.results, notices)


def evaluation_bytes(evaluation: Evaluation) -> bytes:
    return (json.dumps(evaluation, indent=2) + "\n").encode("ascii")


def matches(evaluation: Evaluation, recorded: bytes, *, exactly: bool) -> bool:
    now = evaluation["results"]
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
