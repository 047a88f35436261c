"""The JSON that the public routes answer with.

These types only describe: OpenAPI is made from them, and the tests hold real answers against that.
Answers are built as plain dicts, since they can have millions of numbers. A number is null where
it is infinite or has no value. A field with a default may be missing.
"""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from frontier.notes import Note

ByAssetName = dict[str, float]


class AnswerModel(BaseModel):
    """The base of every JSON object in an answer."""

    model_config = ConfigDict(defer_build=True)


class HealthAnswer(AnswerModel):
    """The store can be reached."""

    status: Literal["ok"]


class ChoiceAnswer(AnswerModel):
    """An option of the reading, with its value, and its valid answers as pairs of key and label."""

    key: str
    label: str
    value: str | None
    options: list[tuple[str, str]]


class ReadingAnswer(AnswerModel):
    """What was understood of the files."""

    upload: str = Field(description="Send this as `after`, within a day, to go on from here.")
    files: list[str]
    notes: list[Note]
    choices: list[ChoiceAnswer]
    cells: dict[str, str] = Field(description="What the user has said that ranges hold.")
    is_doubtful: bool = Field(description="A look at the cells would settle a warning.")
    has_fault: bool = Field(description="A refusal names a cell.")
    follows: bool = Field(description="The method and policy of the study `onto` were kept.")
    afresh: bool = Field(description="That study's limits were left behind with its assets.")
    added: bool = Field(description="The files were laid over that study's figures.")


class SavedAnswer(AnswerModel):
    """A frontier that was solved and saved, and the address of its page."""

    id: str
    url: str


class UploadAnswer(SavedAnswer):
    """The frontier of some files."""

    reading: ReadingAnswer


class SearchAnswer(SavedAnswer):
    """The best frontier that a search has found."""

    gap: float | None = Field(description="No risk is above 1 + gap times the least.")


class LinkAnswer(SavedAnswer):
    """A lasting link, and the secret that deletes it."""

    delete_key: str


class FoundAnswer(AnswerModel):
    """The best frontier that a running search has saved so far."""

    id: str
    gap: float | None


class JobAnswer(AnswerModel):
    """A job that is waiting or running. Poll it until the status changes."""

    job: str
    stage: str
    share: float | None = Field(None, description="How much of a solve is done, from 0 to 1.")
    found: FoundAnswer | None = None


class CancelledAnswer(AnswerModel):
    """The job was cancelled, or had ended already."""

    cancelled: Literal[True]


class DeletedAnswer(AnswerModel):
    """The link was deleted."""

    deleted: Literal[True]


class CertificateAnswer(AnswerModel):
    """The worst residuals along the whole frontier; see docs/method.md."""

    feasibility: float
    optimality: float
    tolerance: float
    consistency: float
    gap: float | None


class SegmentAnswer(AnswerModel):
    """Between two corners, the variance at the return μ is a0 + a1 μ + a2 μ²."""

    mu_lower: float
    mu_upper: float | None
    a0: float | None
    a1: float | None
    a2: float | None
    piece: int | None = Field(None, description="Only under a limit on holdings.")


class PieceAnswer(AnswerModel):
    """A stretch of the frontier within which corners may be mixed."""

    first_corner: int
    last_corner: int
    mu_lower: float
    mu_upper: float | None


class CurveAnswer(AnswerModel):
    """What the summary and the JSON export both say of a frontier."""

    title: str
    names: list[str]
    notes: list[str]
    certificate: CertificateAnswer
    segments: list[SegmentAnswer]
    pieces: list[PieceAnswer]


class SummaryAnswer(CurveAnswer, SavedAnswer):
    """A frontier without its weights."""

    corner_count: int
    min_return: float
    max_return: float | None


class WeightsAnswer(AnswerModel):
    """A portfolio on the frontier. With a benchmark, `risk` is the tracking error."""

    expected_return: float
    risk: float
    lam: float | None = Field(alias="lambda")
    weights: ByAssetName


class PinAnswer(WeightsAnswer):
    """A portfolio that is kept under a name."""

    name: str


class BindingAnswer(AnswerModel):
    """A limit that binds, and what easing it by one unit gains."""

    name: str
    kind: str
    side: str
    limit: float
    multiplier: float | None
    risk_cost: float | None
    return_cost: float | None


class PortfolioAnswer(WeightsAnswer):
    """A portfolio, the sources of its risk, and the limits that bind it."""

    total_risk: float
    risk_contributions: ByAssetName
    binding: list[BindingAnswer]


class LimitAnswer(AnswerModel):
    """A limit in force, as a row of a table of constraints."""

    name: str = Field(alias="Constraint")
    subject: str = Field(alias="Applies to")
    lower: float | None = Field(alias="Min")
    upper: float | None = Field(alias="Max")


class ExportAnswer(CurveAnswer):
    """A whole frontier. A portfolio's `weights` leave out the assets that it does not hold."""

    risk_measure: Literal["volatility", "tracking error"]
    unbounded: bool
    limits: list[LimitAnswer]
    corners: list[WeightsAnswer]
    dots: list[WeightsAnswer]
    pins: list[PinAnswer]


class OrderAnswer(AnswerModel):
    """The trade in one asset. `shares` is the number to hold afterwards."""

    asset: str
    price: float
    current_shares: float
    trade_shares: float
    trade_value: float
    shares: float
    value: float
    weight: float
    target_weight: float


class BreachAnswer(AnswerModel):
    """A limit that the rounded portfolio passes."""

    name: str
    kind: str
    side: Literal["lower", "upper"]
    limit: float
    value: float


class OrdersAnswer(AnswerModel):
    """The orders, and the portfolio's figures after rounding to whole lots."""

    orders: list[OrderAnswer]
    cash: float
    expected_return: float
    risk: float
    passed: list[BreachAnswer]
    gap: float = Field(description="By how much another rounding may be nearer.")
    notes: list[str]


class ViewAnswer(AnswerModel):
    """A view on expected returns, with what its portfolio earns before and after the views."""

    subject: str
    versus: str | None
    value: float
    confidence: float
    start: float | None
    resulting: float | None


class AssetReturnsAnswer(AnswerModel):
    """One asset's expected return, from the data's to the one that is used."""

    asset: str
    market_weight: float | None
    present: float
    implied: float | None
    view: float | None
    resulting: float


class ViewsAnswer(AnswerModel):
    """The views, and the expected returns that result from them."""

    views: list[ViewAnswer]
    returns: list[AssetReturnsAnswer]


class LineAnswer(AnswerModel):
    """A line on the plot of return against risk."""

    risks: list[float | None]
    returns: list[float | None]


class AveragedAnswer(LineAnswer):
    """The average of the draws' frontiers. It is saved under its `id`, like any other."""

    id: str


class BandAnswer(AnswerModel):
    """At each risk, the returns between which nine in ten of the draws' portfolios lie."""

    risks: list[float | None]
    low: list[float | None]
    high: list[float | None]


class WeightRangeAnswer(AnswerModel):
    """One asset's weight over the draws, and the share of draws that hold it, at each position."""

    low: list[float]
    mean: list[float]
    high: list[float]
    held: list[float]


class ResampleAnswer(AnswerModel):
    """How far the frontier and its weights move when the inputs are drawn again."""

    draws: int
    failed: int
    meaning: str
    notes: list[str]
    positions: list[float]
    band: BandAnswer
    averaged: AveragedAnswer | None = Field(description="Null under a limit on holdings.")
    holdings: dict[str, WeightRangeAnswer]


class RunAnswer(AnswerModel):
    """One portfolio's course through a walk-forward test. Figures are for the study's period."""

    mean_return: float = Field(alias="return")
    risk: float
    compound: float
    worst_drawdown: float
    mean_turnover: float = Field(description="The one-way turnover in one of those periods.")
    promised: float | None = Field(None, description="The mean of what each window expected.")
    growth: list[float] = Field(description="At each of the `dates`.")
    drawdown: list[float] = Field(description="At each of the `dates`.")
    turnover: list[float] = Field(description="At each of the `trades`.")


class BacktestAnswer(AnswerModel):
    """What the frontier earned, chosen each time from the past alone."""

    window: int
    every: int
    cost: float
    risk_free: float
    label: str
    notes: list[str]
    warnings: list[str]
    positions: list[float]
    dates: list[str] = Field(description="Up to 301.")
    trades: list[float] = Field(description="When each was made, as a share of the test's length.")
    realised: LineAnswer
    runs: list[RunAnswer] = Field(description="One for each of the `positions`.")
    others: dict[str, RunAnswer]


class QuestionAnswer(AnswerModel):
    """A question about the files, and the option that answers it."""

    text: str
    key: str


class RefusalAnswer(AnswerModel):
    """Why a request was refused, and the remedy."""

    error: str
    kind: str = Field(description="Such as `input` or `infeasible`; docs/api.md lists them.")
    conflict: list[str] | None = Field(None, description="Limits that cannot hold together.")
    pair: list[str] | None = Field(None, description="The assets of an invalid correlation.")
    valid: list[float] | None = Field(None, description="The range of that correlation.")
    question: QuestionAnswer | None = None
    reading: ReadingAnswer | None = None
    ask_again: bool | None = Field(None, description="The store is away; the job may still run.")
