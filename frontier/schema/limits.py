"""The limits that are one number each: bounds for every asset, the mandates, and the budget."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import PlainSerializer, PlainValidator

from frontier.errors import InputError
from frontier.schema.kinds import Budget, Number, NumberOrRange, Switch, Unit
from frontier.schema.setting import Setting, declarations

CEILING = Number(unit=Unit.SHARE, least=0, unlimited=math.inf)
BUDGET_KIND = NumberOrRange()


def as_budget(argument: object) -> Budget:
    """Check a budget: one number, or a pair (low, high) in which None is no limit."""
    return BUDGET_KIND.from_argument(argument, "The budget")


def budget_as_json(budget: Budget) -> float | list[float | None]:
    """A budget as edits give it and the store keeps it: an open end of a range is null."""
    if isinstance(budget, tuple):
        return [end if math.isfinite(end) else None for end in budget]
    return budget


@dataclass(frozen=True, eq=False, kw_only=True)
class Mandate(Setting):
    """A limit on the portfolio as a whole, which a table of constraints may also state.

    `row` names it in such a table, and `spellings` is a pattern for the other names that it is
    known by there, in lower case and without a leading "max". It stands in the column `side`. A
    figure there below `least_percent` is a fraction, even if the other rows are in percent.
    `needs` names the weights that it is measured from.
    """

    row: str
    spellings: str = ""
    side: Literal["lower", "upper"] = "upper"
    least_percent: float = 0
    needs: Literal["current", "benchmark"] | None = None

    def limit(self, argument: object) -> float | None:
        """Check a library call's argument, without pydantic. None and infinity are no limit."""
        if argument is None or (number := self.number(argument)) == math.inf:
            return None
        return number

    def without_weights(self) -> InputError:
        """The refusal of this limit when the weights that it `needs` are not known."""
        return InputError(f"{self.message_subject} needs the {self.needs} weights. Add them.")


@dataclass(frozen=True, kw_only=True)
class Mandates:
    """The optional limits on the portfolio as a whole. None is no limit.

    To add one, declare it here and give `Problem` its mathematics. See docs/development.md.
    """

    max_turnover: Annotated[
        float | None,
        Mandate(
            "Limits one-way turnover: half the sum of the distances from the current weights.",
            CEILING,
            label="Max turnover",
            plain_help="How much of today's portfolio may be traded.",
            hint="one-way",
            subject="the turnover limit",
            example=0.2,
            row="Turnover (one-way)",
            spellings=r"(one way )?turnover( one way)?",
            needs="current",
        ),
    ] = None
    max_gross: Annotated[
        float | None,
        Mandate(
            "Limits the sum of the absolute weights; 130/30 is 1.6.",
            CEILING,
            label="Max gross exposure",
            plain_help="Long and short positions, added up.",
            hint="130/30 is 160",
            subject="the limit on gross exposure",
            example=1.6,
            row="Gross exposure",
            spellings=r"gross( exposure)?",
            least_percent=20,
        ),
    ] = None
    max_active: Annotated[
        float | None,
        Mandate(
            "Limits each weight's distance from the benchmark's.",
            CEILING,
            label="Max distance from benchmark weight",
            plain_help="The largest overweight or underweight.",
            subject="the limit on active weights",
            example=0.02,
            row="Active weight",
            spellings=r"active( weights?)?",
            needs="benchmark",
        ),
    ] = None
    max_holdings: Annotated[
        int | None,
        Mandate(
            "At most this many weights are not zero.",
            Number(unit=Unit.COUNT, least=1, unlimited=math.inf),
            label="Max holdings",
            plain_help="How many assets may be held.",
            subject="the limit on holdings",
            example=20,
            row="Number of holdings",
            spellings=r"(number of |no of )?holdings|cardinality",
        ),
    ] = None
    min_position: Annotated[
        float | None,
        Mandate(
            "Each weight is zero, or at least this in size.",
            Number(unit=Unit.SHARE, least=0),
            label="Min position",
            plain_help="Hold none of an asset, or at least this much.",
            subject="the minimum position",
            example=0.01,
            row="Minimum position",
            spellings=r"(min|minimum) (position|holding)( size)?|buy in( threshold)?",
            side="lower",
        ),
    ] = None


@dataclass(frozen=True, kw_only=True)
class PortfolioLimits(Mandates):
    """The mandates and the budget: all that a table of constraints can state of the whole."""

    budget: Annotated[
        Budget,
        PlainValidator(as_budget, json_schema_input_type=float | tuple[float | None, float | None]),
        PlainSerializer(budget_as_json),
        Mandate(
            "What the weights add up to: a number (0 is dollar neutral), or a range.",
            BUDGET_KIND,
            label="Net exposure",
            plain_help="What the weights add up to.",
            hint="100, 0, or 90 to 110",
            subject="the budget",
            example=[0.9, 1.1],
            row="Net exposure",
            spellings=r"budget|net exposure",
            least_percent=3,
        ),
    ] = 1.0


@dataclass(frozen=True, kw_only=True)
class PolicySettings(PortfolioLimits):
    """The fields of a policy that an edit sets to one value."""

    track_benchmark: Annotated[
        bool,
        Setting("Risk is the tracking error, if there is a benchmark.", Switch(), example=False),
    ] = True


class _UniformBounds:
    """The bounds that hold for every asset, in place of each one's. None is no limit."""

    lower: Annotated[
        float | None,
        Setting(
            "The minimum weight of every asset; a negative one allows short sales.",
            Number(unit=Unit.SHARE, unlimited=-math.inf),
            label="Min weight",
            example=-0.05,
        ),
    ]
    upper: Annotated[
        float | None,
        Setting(
            "The maximum weight of every asset.",
            Number(unit=Unit.SHARE, unlimited=math.inf),
            label="Max weight",
            example=0.1,
        ),
    ]


BOUNDS = declarations(_UniformBounds)
PORTFOLIO_LIMITS = {
    name: setting
    for name, setting in declarations(PortfolioLimits).items()
    if isinstance(setting, Mandate)
}
MANDATES = {name: PORTFOLIO_LIMITS[name] for name in declarations(Mandates)}
POLICY_SETTINGS = declarations(PolicySettings)
# The limits that may be given beside the files, and that override theirs.
OVERRIDES: dict[str, Setting] = {**BOUNDS, **PORTFOLIO_LIMITS}
