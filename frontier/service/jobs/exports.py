"""The exports of a frontier: its tables, its workbook, its problem file, and its pages."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from frontier.analysis.repeated_solves import too_many_searches
from frontier.schema.analyses import ANALYSES, AnalysisName
from frontier.schema.page_state import PageState, PinState, with_ids
from frontier.schema.stored import dumped
from frontier.service.jobs.analyses import Analyses
from frontier.service.payloads.curve import curve_payload, dots_of, marks
from frontier.service.payloads.offline_page import explorer_files, offline_page
from frontier.service.payloads.overlays import lower_half_line, reference_marks
from frontier.service.payloads.proposals import standings
from frontier.service.refusals import NotFoundError
from frontier.service.storage.repository import Repository, portfolio_at
from frontier.study import archive
from frontier.writing import export, pages, workbook
from frontier.writing.tables import Pin, Report, Scenario

REPORT = "report"
MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    REPORT: "text/html",
    "npz": "application/octet-stream",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
SMALL_EXPORT = 5_000_000  # weights


@dataclass(frozen=True)
class Export:
    """One export of the frontier whose id is `name`. `table` says which one a CSV file holds."""

    name: str
    view: PageState
    suffix: str
    table: str

    def __post_init__(self) -> None:
        if self.suffix not in MEDIA_TYPES:
            raise NotFoundError(f"There is no such export. Choose one of {', '.join(MEDIA_TYPES)}.")

    def stem(self, repository: Repository) -> str:
        """The file's name, without its suffix."""
        endings = {"npz": " problem", "csv": f" {self.table}"}
        solved = repository.solved(self.name)
        is_averaged = solved.curve.is_averaged and self.suffix != "npz"
        return solved.study.title + " averaged" * is_averaged + endings.get(self.suffix, "")

    def analyses(self, repository: Repository) -> list[AnalysisName]:
        """The long analyses whose results the export shows."""
        solved = repository.solved(self.name)
        is_refused = solved.curve.is_averaged or too_many_searches(solved.curve.problem)
        if is_refused or self.suffix not in ("html", REPORT):
            return []
        applies = {"resample": True, "backtest": solved.study.source is not None}
        return [name for name in ANALYSES if self.view.display.get(name) and applies[name]]

    def is_small(self, repository: Repository) -> bool:
        """Whether the export may be made inside its request.

        The problem file always is: it is only a copy, and must be had even from a full store.
        """
        curve, dots = repository.solved(self.name).curve, self.view.dots
        rows = len(curve.segments) + (dots.count if dots else 0)
        return self.suffix in ("npz", REPORT) or rows * len(curve.problem.names) <= SMALL_EXPORT

    def pieces(
        self, repository: Repository, analyses: Analyses, tell: Callable[[str], None]
    ) -> Iterator[bytes]:
        """The file's bytes, piece by piece. `tell` hears of the progress, and may raise to stop."""
        solved, view = repository.solved(self.name), self.view
        if self.suffix == "npz":
            yield archive.problem_file(solved.study)
            return
        results: dict[str, Any] = {
            key: analyses.result(self.name, key, view.settings_for(key), tell)
            for key in self.analyses(repository)
        }
        if self.suffix == REPORT:
            yield _report(repository, self.name, view, results).encode()
            return
        if self.suffix == "html":
            yield _offline(repository, self.name, view, results, tell).encode()
            return
        report = report_of(repository, self.name, view, with_held=self.suffix == "xlsx")
        if self.suffix == "xlsx":
            yield workbook.to_xlsx(report, lambda: tell("Writing the file"))
            return
        is_csv = self.suffix == "csv"
        texts = export.csv_pieces(report, self.table) if is_csv else export.json_pieces(report)
        for number, text in enumerate(texts):
            tell("Writing the file")
            # All names are in the first piece, so that one decides on the UTF-8 mark.
            yield export.csv_bytes(text) if is_csv and not number else text.encode()


def report_of(
    repository: Repository, name: str, view: PageState, with_held: bool = False
) -> Report:
    """Gather a frontier with its pins, scenarios and dots, as the exports take them.

    `with_held` counts the held point among the pins, unless it is one.
    """
    solved, pins = repository.solved(name), repository.pins(view.pins)
    if with_held and view.held:
        held = Pin("Held point", portfolio_at(solved, view.held.place), solved.study)
        if not any(map(held.is_like, pins)):
            pins.append(held)
    kept = [(item.name, repository.solved(item.id)) for item in view.scenarios]
    return Report(
        solved.study,
        solved.curve,
        solved.remarks,
        view.risk_free,
        dots_of(solved.curve, view),
        pins,
        [Scenario(title, one.curve, one.study) for title, one in kept],
        solved.warnings,
        view.horizon,
    )


def _report(repository: Repository, name: str, view: PageState, analyses: dict[str, Any]) -> str:
    """The printable report's HTML.

    Its proposals are the pins; with none, the held point; or else the least risk and the best
    ratio.
    """
    if not (view.pins or view.held):
        curve = repository.solved(name).curve
        best = "Max Sharpe" if curve.problem.benchmark is None else "Max information ratio"
        places = {"Least risk": curve.shape.bottom, best: marks(curve, view)["best"]}
        pins = [PinState(name=k, id=name, place=at) for k, at in places.items() if at is not None]
        view = view.model_copy(update={"pins": pins})
    report = replace(report_of(repository, name, view, with_held=not view.pins), analyses=analyses)
    if not view.pins:
        report = replace(report, pins=[replace(report.pins[0], name="Proposal")])
    styles = explorer_files("base.css") + explorer_files("comparison.css")
    return pages.report_html(report, styles, with_equal=bool(view.display.get("references")))


def _offline(
    repository: Repository,
    name: str,
    view: PageState,
    analyses: dict[str, Any],
    tell: Callable[[str], None],
) -> str:
    """The offline page's HTML. It has numbers for ids, so that it opens nothing on the server."""
    solved = repository.solved(name)
    if averaged := analyses.get("resample", {}).get("averaged"):
        del averaged["id"]
    names = list(dict.fromkeys([name, *view.frontier_ids]))
    proposals = standings(repository, solved, view.pins)
    data: dict[str, Any] = {
        "curves": [curve_payload(repository.solved(one)) for one in names],
        "marks": marks(solved.curve, view)
        | {"proposals": [one | {"id": names.index(one["id"])} for one in proposals]},
        "view": with_ids(dumped(view), names.index),
        "overlays": {"references": reference_marks(solved), **analyses},
    }
    if view.display.get("lowerHalf") and not solved.curve.problem.limits_holdings:
        data["overlays"]["lowerHalf"] = lower_half_line(solved, tell)
    report = report_of(repository, name, view, with_held=True)
    tables = pages.offline_html(replace(report, analyses=analyses))
    return offline_page(solved.study.title, data, tables)
