"""Renaming assets in every part of a study."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from frontier.estimation.corrections import FORMS, asset_of
from frontier.estimation.settings import Estimation
from frontier.study.data import Columns, Data
from frontier.study.forecast import StatedView
from frontier.study.method import Method
from frontier.study.policy import Policy, WeightBound
from frontier.study.revisions import pair_of
from frontier.study.study import Study

Spelling = Callable[[str], str]


def renamed(study: Study, changes: Mapping[str, str]) -> Study:
    """The study with these assets, by their old names, under their new ones."""
    if all(old == new for old, new in changes.items()):
        return study

    def spelt(name: str) -> str:
        return changes.get(name, name)

    return study.changed(
        data=_data(study.data, spelt),
        method=_method(study.method, spelt),
        policy=_policy(study.policy, spelt),
    )


def with_users_names(read: Study, before: Study) -> Study:
    """A newly `read` study under the user's names, since files go on using the old ones."""
    names = read.data.figures.names
    changes = {old: new for old, new in before.data.renamed.items() if old in names}
    if read.data.figures is before.data.figures:
        return read
    if len({changes.get(name, name) for name in names}) < len(names):
        return read
    # The estimation came from the study before, and has its names already.
    return renamed(read, changes).changed(method=read.method)


def translation(earlier: Study, later: Study) -> dict[str, str]:
    """For each asset of the `earlier` study, its name in the `later` one."""
    first = {new: old for old, new in earlier.data.renamed.items()}
    return {
        name: later.data.renamed.get(loaded := first.get(name, name), loaded)
        for name in earlier.names
    }


def _data(data: Data, spelt: Spelling) -> Data:
    def columns(given: Columns) -> Columns:
        found = {field: cells.rename(spelt) for field, cells in given.items()}
        # A former asset may have left entries under the new name.
        return {field: cells[~cells.index.duplicated()] for field, cells in found.items()}

    figures, history = data.figures, data.figures.history
    if history:
        names, strays = (tuple(map(spelt, assets)) for assets in (history.names, history.strays))
        history = replace(history, names=names, strays=strays)
    figures = replace(figures, names=tuple(map(spelt, figures.names)), history=history)
    data = replace(data, views=_views(data.views, spelt))
    return replace(data, figures=figures, loaded=columns(data.loaded), typed=columns(data.typed))


def _method(method: Method, spelt: Spelling) -> Method:
    earlier = method.revisions
    revisions = replace(
        earlier,
        added={spelt(name): figures for name, figures in earlier.added.items()},
        removed=frozenset(map(spelt, earlier.removed)),
        chosen=earlier.chosen and frozenset(map(spelt, earlier.chosen)),
        volatilities=_rekeyed(earlier.volatilities, spelt),
        correlations={pair_of(spelt(a), spelt(b)): r for (a, b), r in earlier.correlations.items()},
    )
    stated = method.forecast.views
    forecast = replace(method.forecast, views=stated and _views(stated, spelt))
    returns = _rekeyed(method.returns, spelt)
    return Method(_estimation(method.estimation, spelt), returns, revisions, forecast)


def _views(views: tuple[StatedView, ...], spelt: Spelling) -> tuple[StatedView, ...]:
    return tuple(
        replace(view, subject=spelt(view.subject), versus=view.versus and spelt(view.versus))
        for view in views
    )


def _estimation(settings: Estimation, spelt: Spelling) -> Estimation:
    def correction(kind: str, text: str) -> str:
        return spelt(asset := asset_of(kind, text)) + text.removeprefix(asset)

    split, omit = (tuple(correction(k, text) for text in getattr(settings, k)) for k in FORMS)
    return replace(settings, drop=tuple(map(spelt, settings.drop)), split=split, omit=omit)


def _policy(policy: Policy, spelt: Spelling) -> Policy:
    return replace(
        policy,
        lower=WeightBound(policy.lower.every, _rekeyed(policy.lower.by_asset, spelt)),
        upper=WeightBound(policy.upper.every, _rekeyed(policy.upper.by_asset, spelt)),
        excluded=frozenset(map(spelt, policy.excluded)),
        from_files=policy.from_files and _policy(policy.from_files, spelt),
    )


def _rekeyed(values: Mapping[str, float], spelt: Spelling) -> dict[str, float]:
    return {spelt(name): value for name, value in values.items()}
