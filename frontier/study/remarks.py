"""The notes about a study as it stands: its estimate, its revisions, and idle entries."""

import re
from itertools import compress

import numpy as np

from frontier.errors import counted, listed, percent, quoted
from frontier.estimation.coverage import WORTHWHILE, common_without
from frontier.estimation.sample import LONG_GAP
from frontier.notes import Choice, Note, Remedy, warning
from frontier.risk.factors import CheckedRisk, Factors
from frontier.study.data import WEIGHTS
from frontier.study.forecast_remarks import forecast_notes
from frontier.study.idle_entries import idle_entries
from frontier.study.index_and_rate_checks import index_and_rate_notes
from frontier.study.study import Study

TRACKS_BENCHMARK = "With benchmark weights, risk is the tracking error against them."


def remarks(study: Study) -> list[Note]:
    """All the notes and warnings that follow from a study itself, whatever files it came from."""
    notes = list(study.derivation.inputs.notes)
    if study.data.is_example and study.data.figures.history:
        notes.insert(0, warning("This history is simulated. No market ever had these prices."))
    notes += _historical_means(study) + _compound_returns(study) + _ended_series(study)
    mended = (
        _change_to(cov, study) for cov in (study.derivation.inputs.covariance, study.covariance)
    )
    notes += [warning(text) for text in dict.fromkeys(mended) if text]
    notes += (
        index_and_rate_notes(study)
        + _costly_exclusions(study)
        + _revisions(study)
        + forecast_notes(study)
    )
    if idle := idle_entries(study):
        text = f"Kept, but not applying to these data: {listed(idle, 12)}."
        notes.append(warning(text, Remedy("Forget them", [{"reset": "idle"}])))
    return notes


def is_about_removed_assets(note: Note, study: Study) -> bool:
    """Whether a note of the reading names assets, and only those that have since been removed."""
    if not (gone := study.left_out):
        return False
    named = set(note.text.split('"')[1::2])
    is_cut_short = re.search(r'" and [\d,]+ more', note.text)
    return bool(named & gone) and named.isdisjoint(study.names) and not is_cut_short


def updated_note(note: Note, study: Study) -> Note:
    """A note of the reading as it now applies, after the user's edits."""
    if note.text == TRACKS_BENCHMARK and not study.policy.track_benchmark:
        return Note("There are benchmark weights, but risk is the total risk, as was chosen.")
    for field in WEIGHTS:
        if [{"rescale": field}] in (remedy.changes for remedy in note.remedies):
            weights = getattr(study, field)
            if weights is not None and np.isclose(weights.sum(), 1):
                return Note(f"{note.text} The rest now adds up to 100%.")
    return note


def method_choices(study: Study) -> list[Choice]:
    """The settings of the estimate, as the page offers them. There are none without a history."""
    return study.method.estimation.choices() if study.data.figures.history else []


def _change_to(cov: CheckedRisk, study: Study) -> str | None:
    """Say what was done to Σ. If a repair moved a removed asset most, the note names no asset."""
    repair = None if isinstance(cov, Factors) else cov.repair
    if repair is None or study.revised.place_of.keys() >= set(repair.assets):
        return cov.note
    return (
        "The correlations of all the loaded assets were repaired to the nearest valid matrix; "
        f"volatilities are unchanged. None moved by more than {repair.largest_change:.2g}."
    )


def _historical_means(study: Study) -> list[Note]:
    """The note that expected returns are only past means, with their standard errors."""
    if (means := study.historical_means) is None or study.standard_errors is None:
        return []
    errors = study.standard_errors[means.is_past_mean]
    ends = dict.fromkeys(percent(round(float(end), 4), 3) for end in (errors.min(), errors.max()))
    text = (
        f"Expected returns are {means.in_words}, and no forecast. The assets' standard errors "
        f"are {' to '.join(ends)}. The frontier favours those that did best, so it overstates."
    )
    return [Note(text)]


def _compound_returns(study: Study) -> list[Note]:
    """Say that compound returns are converted, or warn that they are not."""
    if study.revised.converts_returns:
        text = "The compound returns are converted to arithmetic ones, as if growth is lognormal."
        return [Note(text, remedies=(Remedy("Use them as given", [{"to_arithmetic": False}]),))]
    are_in_use = study.market is None and not study.method.returns.keys() >= set(study.names)
    if not (study.data.figures.is_compound and are_in_use):
        return []
    text = (
        "The expected returns are headed as compound (geometric) returns. A frontier needs "
        "arithmetic means, which are higher by about half the variance, so risky assets look worse "
        'than they are. Convert them (the option "to_arithmetic").'
    )
    return [warning(text, Remedy("Convert to arithmetic", [{"to_arithmetic": True}]))]


def _revisions(study: Study) -> list[Note]:
    """List what the user has typed over, removed or rescaled, with remedies that undo it."""
    revised, revisions, notes = study.revised, study.method.revisions, []

    def say(text: str, label: str, section: str) -> None:
        notes.append(Note(text, remedies=(Remedy(label, [{"reset": section}]),)))

    by_asset = {
        "mu": ("expected returns", study.method.returns),
        "volatility": ("volatilities", revisions.volatilities),
    }
    for section, (words, figures) in by_asset.items():
        if typed := [name for name in study.names if name in figures]:
            text = f"Entered by hand, in place of the data's {words}: {quoted(typed)}."
            say(text, "Use the data's", section)
    pairs = [(study.names[i], study.names[j], value) for (i, j), value in revised.entries.items()]
    if pairs:
        entries = listed([f'"{a}" with "{b}" ({value:g})' for a, b, value in pairs], 3)
        say(f"Correlations entered by hand: {entries}.", "Use the data's", "correlations")
    if revised.removed:
        count = counted(len(revised.removed), "asset")
        say(f"{count} removed: {quoted(revised.removed, 3)}.", "Bring back", "removed")
    paired = {name for pair in pairs for name in pair[:2]}
    if lone := [name for name, (_, risk) in revised.added.items() if risk and name not in paired]:
        text = f"{quoted(lone)}: no correlation is typed yet, so all count as zero."
        if revised.factors:
            text = f"{quoted(lone)}: not in the factor model, and so correlated with nothing."
        notes.append(warning(f"{text} That makes an asset look a better diversifier than most."))
    if revised.scale != 1:
        how = f"returns times {revised.scale:g}, and risks times its root"
        notes.append(Note(f"The figures are {revised.data_period}, and made yearly: {how}."))
    return notes


def _ended_series(study: Study) -> list[Note]:
    """Warn of assets whose history stops early: they may be delisted, and could still be bought."""
    history = study.data.figures.history
    if history is None or study.method.estimation.end:
        return []
    recent = LONG_GAP if history.frequency in ("daily", "calendar-daily") else 2
    has_ended = np.asarray(np.isnan(history.values[-recent:]).all(axis=0))
    eligible = set(compress(study.names, study.included))
    if not (names := [name for name in compress(history.names, has_ended) if name in eligible]):
        return []
    text = f"{quoted(names)}: no figures at the history's end, as if delisted, yet still eligible."
    exclude = {"assets": {"names": names, "field": "included", "value": False}}
    return [warning(text, Remedy("Exclude", [exclude]))]


def _costly_exclusions(study: Study) -> list[Note]:
    """Warn of excluded assets whose gaps still cost the estimate many dates."""
    estimation = study.method.estimation
    if not (study.data.figures.history and study.policy.excluded) or estimation.uses_every_date:
        return []
    gaps = study.derivation.missing
    assets = np.flatnonzero(gaps.columns.isin(study.policy.excluded))
    now, then = (common_without(gaps.to_numpy(bool), gone) for gone in (assets[:0], assets))
    if then <= WORTHWHILE * now:
        return []
    names = list(gaps.columns[assets])
    text = f"{quoted(names)}: excluded, but still cutting the common dates to {now:,}."
    return [warning(text, estimation.leaving_out(names, f": {then:,} dates"))]
