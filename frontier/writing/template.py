"""The input template: the simplest layout, with illustrative figures for the user to replace."""

import numpy as np
import pandas as pd

from frontier.study.data import as_columns
from frontier.study.examples import example
from frontier.study.policy import Limit, Policy, WeightBound
from frontier.study.study import Study
from frontier.writing import export, tables, workbook


def template_study() -> Study:
    """Build the study of four assets that fills the template."""
    names = ("US equity", "World equity", "Bonds", "Gold")
    cov = (
        np.array([[256, 210, 8, 12], [210, 306, 10, 40], [8, 10, 30, 20], [12, 40, 20, 240]]) / 1e4
    )
    groups = {"Group": ("Equity", "Equity", "Defensive", "Defensive")}
    policy = Policy(
        upper=WeightBound.of(names, np.array([0.6, 0.6, 1.0, 0.15])),
        limits=(Limit("Equity", "Group", "Equity", 0.2, 0.8),),
    )
    mu = np.array([0.072, 0.078, 0.039, 0.046])
    return example("Template", names, mu, cov, as_columns(names, groups), policy)


def template_xlsx() -> bytes:
    """Write the template as a workbook with sheets of assets, covariances and constraints."""
    book, study = workbook.Book(), template_study()
    book.add("Assets", _assets(study))
    book.add("Covariance", workbook.covariance_table(study), None)
    book.add("Constraints", tables.limits(study))
    return book.finished()


def template_csv() -> str:
    """Write the template as CSV: the assets beside their covariances, then the constraints."""
    study = template_study()
    table = pd.concat([_assets(study), workbook.covariance_table(study)], axis=1)
    return export.to_csv(table) + "\n" + export.to_csv(tables.limits(study))


def _assets(study: Study) -> pd.DataFrame:
    return tables.assets(study).drop(columns="Volatility")
