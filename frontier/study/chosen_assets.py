"""Keeping the user's chosen list of assets as it is, when new data bring more."""

from frontier.errors import quoted
from frontier.notes import Note, Remedy, warning
from frontier.study.asset_list_edits import set_aside, without_assets
from frontier.study.data import WEIGHTS
from frontier.study.study import Study


def within_chosen_list(before: Study, after: Study) -> tuple[Study, list[Note]]:
    """The study `after` new data, with the newcomers set aside, and a note that offers them.

    One that is held now, or is in the benchmark, stays and is excluded: selling it still counts.
    """
    if (chosen := after.method.revisions.chosen) is None:
        return after, []
    chosen |= set(before.data.figures.names).difference(set_aside(before))
    chosen |= before.method.revisions.added.keys()
    names, known = after.data.figures.names, chosen.union(set_aside(after))
    if chosen.isdisjoint(names):
        return after.with_revisions(chosen=None), []
    after = after.with_revisions(chosen=chosen)
    if not (newcomers := [name for name in names if name not in known]):
        return after, []
    columns = [cells for field in WEIGHTS if (cells := after.data.column(field)) is not None]
    held = [name for name in newcomers if any(cells.get(name, 0) for cells in columns)]
    others = [name for name in newcomers if name not in held]
    after = without_assets(after, others)
    after = after.with_policy(excluded=after.policy.excluded.union(held))
    changes = [
        {"bring_back": others, "assets": {"names": held, "field": "included", "value": True}}
    ]
    text = f"{quoted(newcomers)}: new in the files, and left out, since you chose the assets."
    if any(limit.group for limit in after.policy.limits):
        text += " If you add them, give them their groups, or the limits on groups leave them free."
    return after, [warning(text, Remedy(f"Add {quoted(newcomers, 3)}", changes))]
