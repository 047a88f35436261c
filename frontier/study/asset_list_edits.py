"""Edits of which assets there are, and what they are called."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from frontier.core import labels
from frontier.errors import InputError
from frontier.schema.edits import NewAsset
from frontier.study.cell_edits import figure_per_data_period, known_assets
from frontier.study.forgetting import with_entries_only_for
from frontier.study.renaming import renamed
from frontier.study.study import Study


def add(study: Study, assets: Sequence[NewAsset]) -> Study:
    """Add assets that the data do not have, each with its return and volatility."""
    names = _free_names(study, (asset.name for asset in assets))
    added = dict(study.method.revisions.added)
    for name, asset in zip(names, assets, strict=True):
        mu, risk = (
            figure_per_data_period(study, key, name, getattr(asset, key))
            for key in ("mu", "volatility")
        )
        added[name] = mu, risk
    return study.with_revisions(added=added)


def rename(study: Study, given: Mapping[str, str]) -> Study:
    """Give assets new names, and remember those that the files know them by."""
    old = known_assets(study, given)
    changes = dict(zip(old, _free_names(study, given.values(), old), strict=True))
    first = {now: then for then, now in study.data.renamed.items()}
    by_loaded_name = {
        **study.data.renamed,
        **{first.get(name, name): changes[name] for name in old},
    }
    study = renamed(_forgetting(study, set(changes.values()) - set(old)), changes)
    return study.changed(data=replace(study.data, renamed=by_loaded_name))


def remove(study: Study, unwanted: Sequence[str]) -> Study:
    """Set loaded assets aside, and delete added ones."""
    names = known_assets(study, unwanted)
    if len(names) == len(study.names):
        raise InputError("That would remove every asset. Keep at least one.")
    added = study.revised.added.keys() & names
    return without_assets(_forgetting(study, added), [name for name in names if name not in added])


def without_assets(study: Study, names: list[str]) -> Study:
    """The study with these of its loaded assets set aside, until they are brought back.

    A history is estimated again without them, since it may then have more common dates.
    """
    if study.data.figures.history:
        settings = replace(study.method.estimation, drop=(*study.method.estimation.drop, *names))
        return study.changed(method=replace(study.method, estimation=settings))
    return study.with_revisions(removed=study.method.revisions.removed.union(names))


def bring_back(study: Study, names: Sequence[str]) -> Study:
    """Bring back assets that were set aside."""
    labels.positions(names, set_aside(study), "The list to bring back", whole=False)
    settings = study.method.estimation
    settings = replace(settings, drop=tuple(name for name in settings.drop if name not in names))
    study = study.changed(method=replace(study.method, estimation=settings))
    return study.with_revisions(removed=study.method.revisions.removed.difference(names))


def set_aside(study: Study) -> list[str]:
    """The data's assets that the user removed or left out."""
    gone = study.method.revisions.removed.union(study.method.estimation.drop)
    return [name for name in study.data.figures.names if name in gone]


def keep_only(study: Study, wanted: Sequence[str]) -> Study:
    """Remove all other assets, and keep out those that new data bring.

    One that is held now, or is in the benchmark, stays and is excluded: selling it still counts.
    """
    kept = set(known_assets(study, wanted))
    portfolios = [weights for weights in (study.current, study.benchmark) if weights is not None]
    held = {study.names[asset] for weights in portfolios for asset in np.flatnonzero(weights)}
    study = study.with_policy(excluded=(study.policy.excluded | held) - kept)
    study = remove(study, [name for name in study.names if name not in kept and name not in held])
    return study.with_revisions(chosen=frozenset(study.names))


def _free_names(study: Study, wanted: Iterable[str], freed: Iterable[str] = ()) -> list[str]:
    """The `wanted` names, tidied, if no asset but the `freed` ones has them in any case."""
    others = {*study.data.figures.names, *study.names}.difference(freed)
    taken, names = {name.casefold() for name in others}, []
    for one in wanted:
        name = " ".join(one.split())
        if name.casefold() in taken:
            raise InputError(
                f'There is an asset named "{name}" already, in the table or among those removed. '
                "Choose another name."
            )
        taken.add(name.casefold())
        names.append(name)
    return names


def _forgetting(study: Study, names: set[str]) -> Study:
    """The study without any entry under these names, which are not among the data's assets."""
    return with_entries_only_for(study, lambda name: name not in names) if names else study
