"""μ and Σ as the data give them, or as they are estimated from a history."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.errors import InputError, quoted
from frontier.estimation.moments import SampleSizes, moments, sample_sizes_of
from frontier.estimation.sample import chosen_figures, sample
from frontier.estimation.settings import Estimation
from frontier.notes import Note
from frontier.risk.covariance import check_covariance
from frontier.risk.factors import CheckedRisk, Factors
from frontier.risk.interface import ALL
from frontier.study.data import AssetFigures


@dataclass(frozen=True, eq=False)
class DerivedInputs:
    """μ and Σ before the user's revisions, with any estimate's notes and sample sizes."""

    names: tuple[str, ...]
    mu: Floats
    covariance: CheckedRisk
    notes: tuple[Note, ...] = ()
    sample_sizes: SampleSizes | None = None


@dataclass(frozen=True, eq=False)
class Derivation:
    """The step from loaded figures to μ and Σ, which is taken once.

    Studies with the same figures and estimation share one. `stored` is the result of an earlier
    estimate, which is then not made again.
    """

    figures: AssetFigures
    estimation: Estimation
    stored: DerivedInputs | None = None

    @cached_property
    def inputs(self) -> DerivedInputs:
        """μ and Σ: those that were loaded, and an estimate from the history for what was not."""
        figures = self.figures
        if self.stored:
            return self.stored
        if figures.history is None:
            assert figures.mu is not None
            assert figures.covariance is not None
            return DerivedInputs(figures.names, figures.mu, figures.covariance)
        with np.errstate(all="ignore"):  # what overflows is refused below
            used = sample(figures.history, self.estimation, is_checked=True)
            given = "cov" if figures.covariance else "" if figures.mu is None else "mu"
            mu, cov, notes = moments(used, self.estimation, given)
        order = used.returns.columns.get_indexer(pd.Index(figures.names))
        kept = np.flatnonzero(order >= 0)
        names, order = tuple(figures.names[asset] for asset in kept), order[kept]
        mu = mu[order] if figures.mu is None else figures.mu[kept]
        if missing := [names[asset] for asset in np.flatnonzero(np.isnan(mu))]:
            raise InputError(
                f"The table of expected returns lacks {quoted(missing)}. "
                'Add them to it, or leave them out with the option "drop".'
            )
        sample_sizes = sample_sizes_of(used, self.estimation, order)
        if figures.covariance:
            return DerivedInputs(
                names, mu, figures.covariance.among(kept), tuple(notes), sample_sizes
            )
        cov = cov.among(order)
        if not isinstance(cov, Factors):
            cov = check_covariance(cov.rows(ALL), names)
        return DerivedInputs(names, mu, cov, tuple(notes), sample_sizes)

    @cached_property
    def sample_sizes(self) -> SampleSizes | None:
        """The sample sizes behind a history's estimate, which formats before 6 did not store."""
        if self.inputs.sample_sizes or self.figures.history is None:
            return self.inputs.sample_sizes
        used = sample(self.figures.history, self.estimation)
        assets = used.returns.columns.get_indexer(pd.Index(self.inputs.names))
        return sample_sizes_of(used, self.estimation, assets)

    @cached_property
    def missing(self) -> pd.DataFrame:
        """The gaps in the chosen history, as a mask with a column for each asset that has any."""
        assert self.figures.history is not None
        gaps = chosen_figures(self.figures.history, self.estimation, []).dropna(how="all").isna()
        return gaps.loc[:, gaps.any()]
