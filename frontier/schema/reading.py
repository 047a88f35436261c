"""The options that say how files are to be read.

Each is text, and may be given for one file or one column as "option@name". Which answers are valid
depends on the file, so the reader checks each where it takes effect.
"""

from typing import Annotated

from frontier.schema.estimation import ESTIMATION
from frontier.schema.kinds import Switch
from frontier.schema.setting import Setting, declarations


class _ReadingOptions:
    """Answers to the questions that a file can raise."""

    role: Annotated[
        str,
        Setting(
            "What a file holds: `auto`, `mu`, `volatility`, `lower`, `upper`, `current`, "
            "`benchmark`, `matrix`, `exposures`, `specific`, `history`, `names` or `ignore`."
        ),
    ]
    column: Annotated[
        str,
        Setting(
            "What a column holds: `mu`, `volatility`, `variance`, `lower`, `upper`, `current`, "
            "`benchmark`, `included`, `excluded`, `group`, `score` or `ignore`."
        ),
    ]
    cells: Annotated[
        str, Setting("What a range holds, as in `B2:D61=prices` or `Data!E2:E9=mu percent`.")
    ]
    sheet: Annotated[str, Setting("The sheet to read, where a workbook holds several problems.")]
    table: Annotated[str, Setting("Which of a file's tables of one kind to read, from 1.")]
    block: Annotated[str, Setting("Which block of a crowded sheet to read, from 1, or `all`.")]
    use: Annotated[str, Setting("The column to take, where several have one role.")]
    return_column: Annotated[
        str, Setting("The column of expected returns, where there are several.")
    ]
    field: Annotated[str, Setting("The column of a history to use, such as `Close`.")]
    rows: Annotated[
        str,
        Setting("The roles of unlabelled rows beside a matrix, as in `mu,current,lower,upper`."),
    ]
    matrix: Annotated[str, Setting("What a matrix holds: `covariance` or `correlation`.")]
    encoding: Annotated[
        str, Setting("The code page of a text file that is not Unicode, such as `cp1251`.")
    ]
    decimal: Annotated[str, Setting("The decimal mark: `point` or `comma`.")]
    dates: Annotated[str, Setting("The order within a date: `day-first` or `month-first`.")]
    units: Annotated[str, Setting("`fraction` or `percent`, for both returns and risk.")]
    return_units: Annotated[str, Setting("`fraction` or `percent`, for returns.")]
    risk_units: Annotated[
        str,
        Setting(
            "`fraction` or `percent`, for risk; a factor model's may be scoped to `factors` or "
            "`specific`."
        ),
    ]
    weight_units: Annotated[
        str,
        Setting("`fraction`, `percent`, `amounts` for market values, or `shares` for counts."),
    ]
    view_units: Annotated[str, Setting("`fraction` or `percent`, for a table of views.")]
    price: Annotated[
        str,
        Setting("The price of one share, scoped to the asset, where a count of shares has none."),
    ]
    market: Annotated[
        str,
        Setting(
            "Start from the returns that a column of weights or values implies, or `benchmark` or "
            "`current`."
        ),
    ]
    period: Annotated[
        str,
        Setting(
            "The period of expected returns or a matrix beside a history, as a `frequency` is "
            "named; a factor model's is scoped to `factors` or `specific`."
        ),
    ]
    history: Annotated[
        str,
        Setting("What a history holds: `prices`, `returns`, `log-returns` or `gross-returns`."),
    ]
    repeats: Annotated[
        str, Setting("The row to take where a date has several that differ: `first` or `last`.")
    ]
    specific: Annotated[
        str, Setting("What a factor model's specific risks are: `volatility` or `variance`.")
    ]
    uncovered: Annotated[
        str,
        Setting("`zero` or `omit`, for a factor model's assets with weights and no return."),
    ]
    to_arithmetic: Annotated[
        bool,
        Setting("Convert compound (geometric) expected returns to arithmetic ones.", Switch()),
    ]
    repair: Annotated[
        bool, Setting("Move an invalid correlation matrix to the nearest valid one.", Switch())
    ]


OPTIONS = declarations(_ReadingOptions) | ESTIMATION
