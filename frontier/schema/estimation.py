"""The settings of an estimate from a history, and of Black–Litterman's expected returns."""

import re
from dataclasses import dataclass
from typing import Annotated

from frontier.schema.kinds import POSITIVE, SHARE, IsoDate, Number, OneOf, Switch, Unit
from frontier.schema.setting import Setting, declarations
from frontier.text import JsonObject

PERIODS_A_YEAR = {
    "daily": 252,
    "calendar-daily": 365,
    "weekly": 52,
    "monthly": 12,
    "quarterly": 4,
    "annual": 1,
}
CONFIDENCE = 0.5  # of a view that states none
CONFIDENCE_KIND = Number(
    unit=Unit.SHARE, least=0, most=1, advice="Give 0% to 100%.", refuses_in_percent=True
)


class Frequency(OneOf):
    """A named frequency, or else a count of the periods in a year, which is kept as text."""

    COUNT = re.compile(r"[1-9]\d{0,6}(\.\d+)?")

    def check(self, value: object, subject: str) -> str:
        return str(value) if self.COUNT.fullmatch(str(value)) else super().check(value, subject)

    def json_schema(self) -> JsonObject:
        return {"pattern": f"^({'|'.join([*self.choices, self.COUNT.pattern])})$"}


@dataclass(frozen=True)
class EstimationSettings:
    """How a history of prices or returns becomes μ and Σ."""

    start: Annotated[
        str | None,
        Setting("The first date to use, as YYYY-MM-DD.", IsoDate(), "First date", "YYYY-MM-DD"),
    ] = None
    end: Annotated[
        str | None,
        Setting("The last date to use, as YYYY-MM-DD.", IsoDate(), "Last date", "YYYY-MM-DD"),
    ] = None
    drop: Annotated[
        tuple[str, ...],
        Setting(
            "Assets to leave out of the history, as a list or separated by commas.",
            label="Assets to leave out, separated by commas",
        ),
    ] = ()
    interval: Annotated[
        str,
        Setting(
            "Take the returns over periods of this length.",
            OneOf(
                {
                    "given": "As in the history",
                    "weekly": "Weekly",
                    "monthly": "Monthly",
                    "quarterly": "Quarterly",
                }
            ),
            label="Interval of the returns",
        ),
    ] = "given"
    frequency: Annotated[
        str,
        Setting(
            "The periods in a year, by name or as a number.",
            Frequency(
                {
                    "auto": "By the dates",
                    **{name: f"{count} ({name})" for name, count in PERIODS_A_YEAR.items()},
                    "none": "Leave the figures per period",
                }
            ),
            label="Periods in a year",
        ),
    ] = "auto"
    estimator: Annotated[
        str,
        Setting(
            "How the covariances are estimated.",
            OneOf(
                {
                    "sample": "Sample covariance",
                    "ledoit-wolf": "Ledoit–Wolf shrinkage",
                    "constant-correlation": "Shrunk to constant correlation",
                    "maximum-likelihood": "Maximum likelihood, from every date",
                }
            ),
            label="Covariance",
        ),
    ] = "sample"
    factors: Annotated[
        int | None,
        Setting(
            "Reduce the history to this number of statistical factors.",
            Number(unit=Unit.COUNT, least=1, below=1e6),
            label="Statistical factors to reduce it to",
            subject="the number of factors",
        ),
    ] = None
    means: Annotated[
        str,
        Setting(
            "How the expected returns are estimated.",
            OneOf({"sample": "Arithmetic mean", "shrunk": "Shrunken means (James–Stein)"}),
            label="Expected returns",
        ),
    ] = "sample"
    halflife: Annotated[
        float | None,
        Setting(
            "Weight the history exponentially, with this half-life in periods.",
            Number(least=0.5, below=1e9, advice="Give a number of periods, 0.5 or more."),
            label="Half-life of exponential weights, in periods",
            subject="the half-life",
        ),
    ] = None
    split: Annotated[
        tuple[str, ...],
        Setting(
            "Splits to adjust, such as `Acme 2024-06-10 2:1`, separated by commas.",
            label="Splits to adjust, as Acme 2024-06-10 2:1",
        ),
    ] = ()
    omit: Annotated[
        tuple[str, ...],
        Setting(
            "Figures to leave out, such as `Acme 2024-06-10`, separated by commas.",
            label="Figures to leave out, as Acme 2024-06-10",
        ),
    ] = ()


@dataclass(frozen=True, kw_only=True)
class ForecastSettings:
    """Where Black–Litterman's expected returns start from, and how far views move them."""

    market: Annotated[
        str | None,
        Setting(
            "Start from the returns that these weights imply: `current`, `benchmark` or a score's "
            "name. `present` starts from the data's returns."
        ),
    ] = None
    risk_aversion: Annotated[
        float,
        Setting(
            "The market's risk aversion, which scales the implied returns.",
            POSITIVE,
            label="Risk aversion",
            subject="the risk aversion",
        ),
    ] = 2.5
    tau: Annotated[
        float,
        Setting("The covariance of the expected returns, as a share of Σ.", POSITIVE, label="τ"),
    ] = 0.05
    risk_free: Annotated[
        float,
        Setting(
            "The risk-free rate, which is added to implied returns.",
            SHARE,
            subject="the risk-free rate",
        ),
    ] = 0.0
    update_cov: Annotated[
        bool, Setting("Add the doubt about the expected returns to the risks.", Switch())
    ] = False


ESTIMATION = declarations(EstimationSettings)
FORECAST = declarations(ForecastSettings)
