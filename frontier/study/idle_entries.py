"""The user's entries that are kept, but find nothing in the present data to apply to."""

import numpy as np

from frontier.errors import quoted
from frontier.schema.limits import MANDATES
from frontier.study.data import field_in_words
from frontier.study.forecast import PRESENT
from frontier.study.forgetting import with_entries_only_for
from frontier.study.policy import Limit
from frontier.study.study import Study


def idle_entries(study: Study) -> list[str]:
    """Name, in words, each of the user's entries that applies to nothing in the present data."""
    policy, in_force, revisions = study.policy, study.in_force, study.method.revisions
    present = _known_assets(study)
    by_asset = {
        "the minimum weight of": policy.lower.by_asset.keys(),
        "the maximum weight of": policy.upper.by_asset.keys(),
        "the exclusion of": policy.excluded,
        "the typed return of": study.method.returns.keys(),
        "the typed volatility of": revisions.volatilities.keys(),
        "the typed correlations of": {name for pair in revisions.correlations for name in pair},
    }
    found = [
        f"{what} {quoted(sorted(absent), 4)}"
        for what, names in by_asset.items()
        if (absent := names - present)
    ]
    found += [
        f'the view "{view.in_words(study.revised.scale)}"'
        for view, weights in zip(study.views, study.view_weights, strict=True)
        if weights is None
    ]
    if study.wanted_market and study.market is None:
        found.append(f"the start from {field_in_words(study.wanted_market)}")
    if revisions.correlations and study.revised.factors:
        found.append("the typed correlations (a factor model has its own)")
    applied = set(in_force.limits)
    for limit in policy.limits:
        if limit not in applied:
            cause = " (no benchmark weights)" * (limit.active and study.benchmark is None)
            found.append(f'the limit "{limit.name}"{cause}')
        elif limit.group is None and (lost := _absent_terms(study, limit)):
            found.append(f'{quoted(lost, 4)} in the limit "{limit.name}"')
    return found + [
        f"{MANDATES[name].subject} (no {MANDATES[name].needs} weights)"
        for name in study.mandates_without_weights
    ]


def without_idle(study: Study) -> Study:
    """The study without the entries that `idle_entries` lists."""
    present, policy = _known_assets(study), study.in_force
    weighed = zip(study.views, study.view_weights, strict=True)
    views = [view for view, weights in weighed if weights is not None]
    if len(views) < len(study.views):
        study = study.with_forecast(views=tuple(views))
    if study.wanted_market and study.market is None:
        study = study.with_forecast(market=PRESENT)
    if study.revised.factors:
        study = study.with_revisions(correlations={})
    # A former asset's groups and weights stay, for when new data bring it back.
    return with_entries_only_for(study.changed(policy=policy), present.__contains__, "score:")


def _absent_terms(study: Study, limit: Limit) -> list[str]:
    """The assets that a limit has coefficients for, and that the study lacks."""
    terms = study.data.column(limit.field)
    if terms is None or np.count_nonzero(terms) == np.count_nonzero(study.coefficients(limit)):
        return []
    return sorted(set(terms.index[terms != 0]) - set(study.names))


def _known_assets(study: Study) -> set[str]:
    """The assets, and those that the user has removed and may bring back."""
    return {*study.names, *study.left_out}
