"""How the saved proposals stand under the present assumptions and limits."""

from collections.abc import Iterable
from contextlib import suppress

from frontier.schema.page_state import PinState
from frontier.service.refusals import NotFoundError
from frontier.service.storage.repository import Repository
from frontier.service.storage.solved_study import SolvedStudy
from frontier.text import JsonObject
from frontier.writing.comparison import ComparedPortfolio, proposal
from frontier.writing.tables import Report
from frontier.writing.words import basis_points


def standings(
    repository: Repository, solved: SolvedStudy, pins: Iterable[PinState]
) -> list[JsonObject]:
    """The standing of each proposal whose frontier can still be found, by its `id` and `place`.

    `point` is where it lies on this frontier's plot, and `sameRisk` the place that solving it again
    gives. Both are None if some of its assets are gone. `overtaken` says why it is out of date.
    """
    report, found = Report(solved.study, solved.curve, []), []
    for pin in pins:
        with suppress(NotFoundError):  # the page says so, when it asks for that frontier
            judged = proposal(repository.pins([pin])[0], report)
            found.append({"id": pin.id, "place": pin.place, **_standing(judged)})
    return found


def _standing(judged: ComparedPortfolio) -> JsonObject:
    if not judged.is_in_study:
        return {"point": None, "sameRisk": None, "overtaken": "It holds assets that are gone."}
    model = judged.problem.model
    point = {"x": judged.plotted_risk, "y": judged.expected_return - float(model.origin @ model.mu)}
    overtaken = judged.breach and f"It {judged.breach}"
    if judged.shortfall:
        risk = "risk" if judged.problem.benchmark is None else "tracking error"
        overtaken = f"The frontier now earns {basis_points(judged.shortfall)} more at its {risk}."
    return {"point": point, "sameRisk": judged.same_risk.place, "overtaken": overtaken}
