"""What a switch adds to the plot. It is fetched apart, so that no edit waits for it."""

from collections.abc import Callable
from typing import Any

from frontier.analysis.lower_half import lower_half
from frontier.analysis.references import references
from frontier.service.storage.solved_study import SolvedStudy


def reference_marks(solved: SolvedStudy) -> list[dict[str, Any]]:
    """The return and risk of each reference portfolio, such as equal weights."""
    model = solved.curve.problem.model
    return [
        {"name": name, "return": float(x @ model.mu), "risk": model.risk(x - model.origin)}
        for name, x in references(solved.study).items()
        if name != "Current"  # which is always marked
    ]


def lower_half_line(solved: SolvedStudy, tell: Callable[[str], None]) -> dict[str, list[float]]:
    """The points of the curve's inefficient half."""
    risks, returns = lower_half(solved.curve, lambda _: tell("Tracing the lower half"))
    return {"risks": risks.tolist(), "returns": returns.tolist()}
