"""The efficient frontier. Its portfolios are looked up among the corners, and never solved for."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from itertools import filterfalse
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from frontier.arrays import Floats, Indices
from frontier.core.displays import frontier_html, optimality_in_words
from frontier.core.plot import frontier_figure
from frontier.core.portfolio import Portfolio
from frontier.core.problem import Problem
from frontier.engine.certificate import Certificate
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.path import Path, interpolate
from frontier.errors import InputError, percent, quoted
from frontier.schema.page_state import SPACINGS

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

MOST_DOTS = 10_000
# A target this close to an end, relative to the data, is that end after rounding.
END_SLACK = 1e-12
ARC_SAMPLES = 20_000
NO_EXCESS = 1e-9  # an excess return below this share of the range of returns counts as none
# Holdings count as riskless if their variances, ignoring correlations, add up to less than this
# share of the largest asset's.
NEGLIGIBLE_VARIANCE = 1e-12
# A relative error in a portfolio's variance puts at most this many times as much in its return.
NOISE_IN_RETURN = 10
NO_BREAKS = np.zeros(0, np.intp)


class Frontier:
    """An efficient frontier: corner portfolios, joined by segments of hyperbolas.

    `solve` makes it. Between two neighbouring corners the weights are linear in the expected
    return, so every portfolio on it is exact, and takes no further solving. With a benchmark, risk
    is tracking error throughout.

    Attributes
    ----------
    problem : Problem
        The problem that was solved.
    certificate : Certificate
        The worst residuals along the frontier (`feasibility`, `optimality`, `consistency`), the
        `tolerance`, and whether they `passed`. No risk is above 1 + `gap` times the least. The
        gap is 0 unless a search for holdings was stopped, or the frontier is an average.
    corners : pandas.DataFrame
        The corner portfolios' weights.
    corner_count : int
        The number of corners.
    segments : pandas.DataFrame
        The variance between corners, as a quadratic in the return.
    pieces : pandas.DataFrame
        The stretches within which corners may be mixed.
    unbounded : bool
        Whether returns have no ceiling.

    Examples
    --------
    >>> import frontier
    >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
    >>> curve = frontier.solve(frontier.Problem(mu, cov))
    >>> curve
    <Frontier: 2 assets, 2 corners>
    >>> curve.certificate.passed
    True
    >>> round(curve.at_return(0.07).risk, 4)
    0.1118
    """

    is_averaged = False
    # Each h for which the corners h and h + 1 belong to different pieces, and are not to be mixed.
    breaks: Indices = NO_BREAKS

    def __init__(
        self, problem: Problem, path: Path, shape: Hyperbolas, certificate: Certificate
    ) -> None:
        self.problem = problem
        self.certificate = certificate
        self.path = path
        self.shape = shape
        self.top_place = int(path.open_top)  # the place of the highest corner

    def __repr__(self) -> str:
        return f"<Frontier: {len(self.problem.names)} assets, {self.corner_count} corners>"

    def _repr_html_(self) -> str:
        status = optimality_in_words(self.certificate, self.is_averaged)
        if self.unbounded:
            status += " It has no top: returns rise without limit above corner 0."
        if len(self.breaks):
            status += f" It has {len(self.breaks) + 1:,} pieces, and corners mix only within one."
        corners = slice(self.top_place, None)
        returns, risks = self.shape.returns[corners], np.sqrt(self.shape.variances[corners])
        return frontier_html(self.problem, returns, risks, status)

    @property
    def corner_count(self) -> int:
        """The number of corner portfolios. Unlike `len(corners)`, it builds no table."""
        return len(self.path.track) - self.top_place

    @property
    def unbounded(self) -> bool:
        """Whether returns have no ceiling, as with unlimited short sales."""
        return self.path.open_top

    @cached_property
    def corners(self) -> pd.DataFrame:
        """The corner portfolios, at which the set of binding limits changes.

        Returns
        -------
        pandas.DataFrame
            Weights, with a row for each corner, highest return first, and a column for each asset.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> curve.corners.round(4).to_numpy().tolist()
        [[0.0, 1.0], [0.8, 0.2]]
        """
        weights = self.path.weights(np.arange(float(self.top_place), len(self.path.track)))
        index = pd.RangeIndex(len(weights), name="corner")
        return pd.DataFrame(weights, index, list(self.problem.names), copy=False)

    @cached_property
    def segments(self) -> pd.DataFrame:
        """The segments between corners, on each of which variance is a0 + a1 μ + a2 μ².

        Row h joins corners h and h + 1. If the frontier is `unbounded`, one more row comes last:
        the segment that rises from corner 0 without end. With limited holdings there is also a
        column `piece`, and no row between two pieces.

        Returns
        -------
        pandas.DataFrame
            The range of returns, from `mu_lower` to `mu_upper`, and `a0`, `a1` and `a2`.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> curve.segments.loc[0].round(4).to_dict()
        {'mu_lower': 0.052, 'mu_upper': 0.1, 'a0': 0.0456, 'a1': -1.4444, 'a2': 13.8889}
        """
        return self._segment_table()

    @cached_property
    def pieces(self) -> pd.DataFrame:
        """The stretches whose corners may be mixed. Only limits on holdings give several.

        Returns
        -------
        pandas.DataFrame
            A row for each piece: `first_corner`, `last_corner`, `mu_lower` and `mu_upper`.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov, max_holdings=1))
        >>> curve.pieces["mu_upper"].round(4).tolist()
        [0.1, 0.04]
        """
        tops, bottoms = np.append(0, self.breaks + 1), np.append(self.breaks, self.shape.bottom)
        highs = np.where(tops < self.top_place, np.inf, self.shape.returns[tops])
        columns = {
            "first_corner": np.maximum(tops - self.top_place, 0),
            "last_corner": bottoms - self.top_place,
            "mu_lower": self.shape.returns[bottoms],
            "mu_upper": highs,
        }
        return pd.DataFrame(columns).rename_axis("piece")

    def is_break(self, place: float) -> bool:
        """Whether a place lies in the gap between two pieces, where there is no portfolio."""
        return place % 1 != 0 and math.floor(place) in self.breaks

    def _segment_table(self) -> pd.DataFrame:
        returns = self.shape.returns
        rows = np.column_stack([returns[1:], returns[:-1], self.shape.coefficients()])
        rows[: self.top_place, 1] = np.inf
        columns = ["mu_lower", "mu_upper", "a0", "a1", "a2"]
        return pd.DataFrame(np.roll(rows, -self.top_place, 0), columns=columns).rename_axis(
            "segment"
        )

    def at_return(self, target: float) -> Portfolio:
        """The portfolio of least risk that has this expected return.

        With limited holdings, it is the one of least risk that earns this much or more.

        Parameters
        ----------
        target : float
            The expected return, as a fraction.

        Returns
        -------
        Portfolio

        Raises
        ------
        InputError
            If the target is off the frontier.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> curve.at_return(0.07).weights.round(4).to_dict()
        {'Bonds': 0.5, 'Stocks': 0.5}
        """
        target = self._checked_target("return", target, self.shape.returns, self._return_slack)
        return self.at_place(self.shape.place_of_return(target, self.unbounded))

    def at_risk(self, target: float) -> Portfolio:
        """The portfolio of highest expected return that has this risk.

        With limited holdings, it is the one of highest return that has this risk or less.

        Parameters
        ----------
        target : float
            The standard deviation, or the tracking error if there is a benchmark, as a fraction.

        Returns
        -------
        Portfolio

        Raises
        ------
        InputError
            If the target is off the frontier.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> round(curve.at_risk(0.1).expected_return, 4)
        0.064
        """
        variance = self._checked_risk(target) ** 2
        return self.at_place(self.shape.place_of_variance(variance, self.unbounded))

    @cached_property
    def _return_slack(self) -> float:
        """How far rounding may put a target return beyond an end of the frontier."""
        largest = float(np.abs(self.shape.returns[self.top_place :]).max())
        return END_SLACK * max(largest, self.problem.model.mu_scale)

    def _checked_risk(self, target: float) -> float:
        """A target risk, checked and clipped to the frontier. A risk within the noise is zero."""
        risks = np.sqrt(self.shape.variances)
        if self.shape.variances[-1] <= self.noise_floor(self.shape.bottom):
            risks[-1] = 0.0
        slack = END_SLACK * max(math.sqrt(self.problem.model.cov_scale), risks[self.top_place])
        if len(risks) == 1:
            slack += math.sqrt(self.shape.variances[0]) - risks[0]
        return self._checked_target("risk", target, risks, slack)

    def at_lambda(self, lam: float) -> Portfolio:
        """The portfolio that minimises x'Σx − λ μ'x.

        Parameters
        ----------
        lam : float
            λ, from 0 for the minimum variance to infinity for the maximum return.

        Returns
        -------
        Portfolio

        Raises
        ------
        InputError
            If λ is negative, or the frontier is an average, which has no λ.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> curve.at_lambda(0.5).weights.round(4).to_dict()
        {'Bonds': 0.5, 'Stocks': 0.5}
        """
        if (lam := as_lambda(lam)) == math.inf:
            return self.max_return()
        knot = self.path.knot_of_lambda(lam)
        return self.at_place(float(interpolate(self.path.places, np.array([knot]))[0]), knot)

    def min_variance(self) -> Portfolio:
        """The portfolio of least risk. Of several, it is the one of highest return.

        Returns
        -------
        Portfolio

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> curve.min_variance().weights.round(4).to_dict()
        {'Bonds': 0.8, 'Stocks': 0.2}
        """
        return self.at_place(self.shape.bottom)

    def max_return(self) -> Portfolio:
        """The portfolio of highest expected return. Of several, it is the one of least risk.

        Returns
        -------
        Portfolio

        Raises
        ------
        InputError
            If the frontier is `unbounded`.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov, upper=0.9))
        >>> curve.max_return().weights.round(4).to_dict()
        {'Bonds': 0.1, 'Stocks': 0.9}
        """
        if self.unbounded:
            raise InputError(
                "There is no maximum return: with unlimited short sales the frontier has no top. "
                "Bound the weights, or ask for a return."
            )
        return self.at_place(0)

    def max_sharpe(self, risk_free: float = 0.0) -> Portfolio:
        """The portfolio on the frontier with the highest (μ'x − risk_free × Σx) / total risk.

        What the weights leave of 1 earns the risk-free rate too. With a benchmark this is the best
        point of the tracking-error frontier, and not of all portfolios.

        Parameters
        ----------
        risk_free : float, default 0.0
            The risk-free rate, for the same period as the expected returns.

        Returns
        -------
        Portfolio

        Raises
        ------
        InputError
            If there is no maximum: nothing earns more than the rate, a riskless portfolio does, or
            the ratio keeps rising with leverage.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> curve.max_sharpe(risk_free=0.02).weights.round(4).to_dict()
        {'Bonds': 0.5, 'Stocks': 0.5}
        """
        rate = _real(risk_free, "The risk-free rate")
        return self._tangency_portfolio(rate, active=False)

    def max_information_ratio(self) -> Portfolio:
        """The portfolio on the frontier with the highest active return over tracking error.

        Where several tie, as they do until a limit binds, it is the one of highest return.

        Returns
        -------
        Portfolio

        Raises
        ------
        InputError
            If the problem has no benchmark, or the ratio has no maximum.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov, upper=0.7, benchmark=[0.6, 0.4]))
        >>> curve.max_information_ratio().weights.round(4).to_dict()
        {'Bonds': 0.3, 'Stocks': 0.7}
        """
        if self.problem.benchmark is None:
            raise InputError("An information ratio needs a benchmark. Give the problem one.")
        rate = float(self.problem.benchmark @ self.problem.mu)
        return self._tangency_portfolio(rate, active=True)

    def dots(self, count: int, spacing: str = "return") -> list[Portfolio]:
        """Portfolios spaced evenly along the frontier, from the top down.

        An unbounded frontier is followed as far as it is first drawn: past its corners and its
        riskiest asset. With limited holdings, dots that fall in one gap are the same portfolio.

        Parameters
        ----------
        count : int
            How many, from 1 to 10,000.
        spacing : {"return", "lambda", "risk", "arc"}, default "return"
            What is evenly spaced. Arc length has both axes scaled to the frontier's range.

        Returns
        -------
        list of Portfolio

        Raises
        ------
        InputError
            If the count or the spacing is none of those.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> curve = frontier.solve(frontier.Problem(mu, cov))
        >>> [round(dot.expected_return, 4) for dot in curve.dots(3)]
        [0.1, 0.076, 0.052]
        """
        if spacing not in SPACINGS:
            raise InputError(f'The spacing is "{spacing}". Choose one of {quoted(SPACINGS)}.')
        if not isinstance(count, int | np.integer) or not 1 <= count <= MOST_DOTS:
            raise InputError(f"Ask for a whole number of dots from 1 to {MOST_DOTS:,}.")
        top, bottom = self.at_place(self.far_place), self.min_variance()
        if spacing == "lambda":
            return self._dots_by_lambda(count)
        if spacing == "risk":
            return [self.at_risk(risk) for risk in np.linspace(top.risk, bottom.risk, count)]
        if spacing == "arc":
            return [self.at_place(place) for place in self._places_by_arc_length(count)]
        targets = np.linspace(top.expected_return, bottom.expected_return, count)
        return [self.at_return(target) for target in targets]

    def plot(self) -> Figure:
        """A Plotly figure of the frontier, its corners, the assets and any current portfolio.

        Hovering over the curve shows the largest holdings there. Up to 25 assets are named. Of
        thousands, those that would cover each other are left out. If the assets would dwarf the
        curve, the axes are fitted to the curve, and zooming out shows them.

        Returns
        -------
        plotly.graph_objects.Figure
            A notebook displays it. Elsewhere, call its `show` or `write_html`. Its x is `risk` and
            its y is `expected_return`, both as fractions, which the axes show in percent.

        Examples
        --------
        >>> import frontier
        >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
        >>> figure = frontier.solve(frontier.Problem(mu, cov)).plot()
        >>> [trace.name for trace in figure.data]
        ['Assets', 'Frontier', 'Corner portfolios']
        >>> figure = figure.update_layout(title_text="Pension fund")
        """
        return frontier_figure(self)

    def at_place(self, place: float, knot: float | None = None) -> Portfolio:
        """The portfolio at a place: h + s lies s of the way from corner h to corner h + 1.

        If the frontier is `unbounded`, its corner 0 has the place 1. A corner can hold over a range
        of λ: `knot` chooses within that range, and by default the lowest is taken.
        """
        path = self.path
        lam, multipliers = path.prices(path.knot_of_place(place) if knot is None else knot)
        expected_return, variance = self.shape.at(place)
        return Portfolio(
            expected_return, math.sqrt(variance), lam, self.problem, path, multipliers, float(place)
        )

    @cached_property
    def total_shape(self) -> Hyperbolas:
        """Return and total variance along the frontier, even where it tracks a benchmark."""
        if self.problem.benchmark is None:
            return self.shape
        return Hyperbolas.along(self.path, self.problem.model, np.zeros(len(self.problem.names)))

    @cached_property
    def far_place(self) -> float:
        """The place of the top, or that at which a drawing of an unbounded frontier ends."""
        if not self.unbounded:
            return 0.0
        variance = max(4 * self.shape.variances[1], 1.5 * self.problem.model.cov_scale)
        return self.shape.place_of_variance(variance, open_top=True)

    def _dots_by_lambda(self, count: int) -> list[Portfolio]:
        highest = self.at_place(self.far_place).lam
        return [self.at_lambda(lam) for lam in np.linspace(highest, 0, count)]

    def _places_by_arc_length(self, count: int) -> Floats:
        """Places evenly spaced along the curve, with both axes scaled to the frontier's range."""
        first, bottom = self.far_place, self.shape.bottom
        places = np.union1d(
            np.linspace(first, bottom, ARC_SAMPLES), np.arange(self.top_place, bottom)
        )
        points = np.array([self.shape.at(place) for place in places])
        points[:, 1] = np.sqrt(points[:, 1])
        steps = np.diff(points, axis=0) / np.maximum(np.ptp(points, axis=0), 1e-300)
        arcs = np.concatenate([[0.0], np.cumsum(np.hypot(*steps.T))])
        return np.asarray(np.interp(np.linspace(0, arcs[-1], count), arcs, places))

    def _tangency_portfolio(self, rate: float, active: bool) -> Portfolio:
        """The portfolio of highest (return − rate) / risk, where the risk is active or total."""
        shape, path = self.shape if active else self.total_shape, self.path
        invested = path.track.sum(axis=1) + np.delete(path.bottom, path.moving).sum()
        shape = replace(shape, returns=shape.returns - rate * (1.0 if active else invested))
        refusal = f"There is no maximum {'information' if active else 'Sharpe'} ratio:"
        hurdle = "the benchmark's return" if active else "the risk-free rate"
        named = f"{hurdle} of {percent(rate, 4)}"
        slack = NO_EXCESS * self.problem.model.mu_scale
        corners = np.arange(self.top_place, shape.bottom + 1)
        best, best_place, is_riskless = 0.0, None, False
        for place in [*corners, *filterfalse(self.is_break, shape.tangent_places(self.unbounded))]:
            excess, variance = shape.at(place)
            if excess <= slack or excess**2 <= best**2 * variance:
                continue
            # Within the noise the ratio is at least this, and cannot be told from infinity.
            floor = self.noise_floor(place, active)
            # On a straight line through the rate every point ties; the highest corner is taken.
            if (value := excess / math.sqrt(max(variance, floor))) > best * (1 + 1e-9):
                best, best_place, is_riskless = value, place, variance <= floor
        if not is_riskless and self._earns_without_risk(shape, active):
            best_place, is_riskless = shape.bottom, True
        if best_place is not None and is_riskless:
            earned = percent(shape.at(best_place)[0], 3)
            cause = f"a portfolio with no risk earns {earned} more than {named}"
            if self.is_riskless_by_singularity(best_place, active):
                cause = (
                    "a portfolio that looks riskless, because the covariance matrix is singular, "
                    f"earns {earned} more than {named}"
                )
            raise InputError(f"{refusal} {cause}, so the ratio is infinite.")
        if self.unbounded:
            limit = (shape.returns[0] - shape.returns[1]) / math.sqrt(shape.curvatures[0])
            far_excess, far_variance = shape.at(self.far_place)
            if limit > best * (1 + 1e-9):
                if far_excess / math.sqrt(far_variance) >= limit * (1 - 1e-9):
                    return self.at_place(self.far_place)
                raise InputError(
                    f"{refusal} at {named} it keeps rising with leverage, towards {limit:.4g}. "
                    "Bound the weights."
                )
        if best_place is None and not self.path.track.any() and not self.path.bottom.any():
            raise InputError(f"{refusal} the frontier holds nothing. Allow short sales.")
        if best_place is None:
            raise InputError(f"{refusal} no portfolio earns more than {named}.")
        return self.at_place(best_place)

    def _earns_without_risk(self, excess: Hyperbolas, active: bool) -> bool:
        """Whether the bottom is riskless, with more excess return than rounding could explain."""
        model, weights = self.problem.model, self._measured_weights(excess.bottom, active)
        uncorrelated = float(model.cov.diagonal() @ weights**2)
        if not self.is_riskless_by_singularity(excess.bottom, active):
            return False
        relative_error = NOISE_IN_RETURN * model.noise_floor(weights) / uncorrelated
        rounding_error = (
            relative_error * (np.abs(model.mu) @ np.abs(weights)) + NO_EXCESS * model.mu_scale
        )
        return bool(excess.returns[-1] > rounding_error)

    def noise_floor(self, place: float, active: bool = True) -> float:
        """The variance at a place that rounding alone could give, and so counts as no risk."""
        return self.problem.model.noise_floor(self._measured_weights(place, active))

    def is_riskless_by_singularity(self, place: float, active: bool = True) -> bool:
        """Whether the portfolio at a place has no risk only because risky holdings cancel out.

        That is not so of one that holds only cash, or the benchmark itself.
        """
        model, weights = self.problem.model, self._measured_weights(place, active)
        uncorrelated = float(model.cov.diagonal() @ weights**2)
        return model.risk(weights) == 0 and uncorrelated > NEGLIGIBLE_VARIANCE * model.cov_scale

    def _measured_weights(self, place: float, active: bool) -> Floats:
        """The weights whose risk is measured at a place: less the benchmark's, if `active`."""
        weights: Floats = self.path.weights_at(float(place))
        return weights - self.problem.model.origin if active else weights

    def _checked_target(
        self, what: str, target: float, falling: Floats, slack: float, is_floor: bool = False
    ) -> float:
        """A target clipped to the range of the corners' `falling` values.

        One that is off that range by more than `slack` is an `InputError`. But a target that
        `is_floor` may lie below the range, since the bottom meets it.
        """
        target = _real(target, f"The target {what}")
        low, high = float(falling[-1]), math.inf if self.unbounded else float(falling[0])
        target = max(target, low) if is_floor else target
        if not (low - slack <= target <= high + slack and math.isfinite(target)):
            ends = f"from {low:.10g} " + ("upward" if self.unbounded else f"to {high:.10g}")
            raise InputError(
                f"A {what} of {target:.10g} is off the frontier, which runs {ends}. "
                "Choose one in that range."
            )
        return min(max(target, low), high)


def as_lambda(value: float) -> float:
    """Check a caller's λ, which runs from zero to infinity."""
    if (lam := _real(value, "λ")) < 0:
        raise InputError(f"λ is {lam:g}. The frontier runs from λ = 0 to infinity.")
    return lam


def _real(value: float, what: str) -> float:
    """The value as a float, which may be infinite but not NaN. `what` names it in the error."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise InputError(f"{what} must be a number, not {value!r}.")
    return number
