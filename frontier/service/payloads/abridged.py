"""The weights of a frontier on which thousands move, cut down to what a crosshair shows.

The largest holdings are exact everywhere. The map's bands are good to a fraction of a pixel.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from frontier.arrays import Floats, Indices, Mask
from frontier.core.curve import Frontier
from frontier.engine.path import Path, interpolate, runs
from frontier.service.payloads.packing import packed
from frontier.study.study import Study

MOST_CHANGES = 120_000  # of weights, over all corners, that are sent whole
LEADERS = 12  # the rows of a folded list in assets/explorer/holdings.js
MOST_BANDS = 60  # as in assets/explorer/palette.mjs
BAND_ERROR = 2e-4
EVEN_PLACES = 65
DUST = 1e-12


def is_too_long(curve: Frontier) -> bool:
    """Whether a frontier's weights change too often to be sent whole."""
    track = curve.path.track
    if curve.problem.limits_holdings or track.size <= MOST_CHANGES:
        return False
    return bool(np.count_nonzero(track[1:] != track[:-1]) > MOST_CHANGES)


def abridged(study: Study, curve: Frontier) -> dict[str, Any]:
    """The payload that stands for a long frontier's weights: its largest holdings and its bands."""
    path = curve.path
    bases = {"weights": None, "active": curve.problem.benchmark, "trades": study.current}
    matters = path.bottom != 0
    matters[path.moving] = True
    for base in bases.values():
        matters |= False if base is None else base != 0
    held = np.flatnonzero(matters)
    modes = {
        mode: np.zeros(len(held)) if base is None else base[held]
        for mode, base in bases.items()
        if base is not None or mode == "weights"
    }
    leaders, (segments, above, below) = _leaders(path, held, modes)
    bands = _bands(study, curve, held, kinks=segments + above / (above - below))
    return {"held": packed(held.astype(np.int32)), **leaders, **bands}


def _weights(path: Path, held: Indices, places: Floats) -> Floats:
    """The weights of the `held` assets, with a row for each of these places."""
    moved = interpolate(path.track, places)
    if len(held) == len(path.moving):
        return moved
    weights = np.tile(path.bottom[held], (len(places), 1))
    weights[:, held.searchsorted(path.moving)] = moved
    return weights


def _leaders(path: Path, held: Indices, modes: dict[str, Floats]) -> tuple[dict[str, Any], Floats]:
    """The exact weights of whatever can be among the largest, with counts and totals of the rest.

    `modes` has, for each way of showing weights, the base that they are measured from. A tally has
    a figure for each corner and segment in turn. Also returns where weights cross zero.
    """
    count = len(path.track)
    is_sent = np.zeros((count, len(held)), dtype=bool)
    tallies = {name: np.zeros(2 * count - 1, np.int32) for name in (*modes, "short")}
    net, traded = np.zeros(count), np.zeros(count)
    crossings = {mode: [np.zeros((0, 3))] for mode in ("weights", "trades")}
    for run in runs(count, len(held)):
        weights = _weights(path, held, np.arange(float(count))[run])
        places = slice(2 * run.start, 2 * (run.start + len(weights)) - 1)
        tallies["short"][places], net[run] = _tally(weights < -DUST), weights.sum(axis=1)
        crossings["weights"].append(_crossings(weights, run.start))
        for mode, base in modes.items():
            values = weights - base
            sizes = np.abs(values)
            may_lead = _may_lead(values, sizes)
            is_sent[run][:-1] |= may_lead
            is_sent[run][1:] |= may_lead
            tallies[mode][places] = _tally(sizes > DUST)
            if mode == "trades":
                traded[run] = sizes.sum(axis=1) / 2
                crossings[mode].append(_crossings(values, run.start))
    is_sent[:2] |= path.open_top  # on an endless segment any weight may come to lead
    weights = np.concatenate(list(_sent(path, held, is_sent)))
    return {
        "counts": packed(is_sent.sum(axis=1, dtype=np.int32)),
        "columns": packed(is_sent.nonzero()[1].astype(np.int32)),
        "weights": packed(weights),
        "tallies": {name: packed(tally) for name, tally in tallies.items()},
        "crossings": {mode: packed(np.concatenate(rows)) for mode, rows in crossings.items()},
        "net": packed(net),
        "traded": packed(traded),
    }, np.concatenate(crossings["weights"]).T


def _sent(path: Path, held: Indices, is_sent: Mask) -> Iterator[Floats]:
    """The weights that `is_sent` marks, a run of corners at a time."""
    for run in runs(len(is_sent) + 1, len(held)):
        corners = np.arange(len(is_sent))[run.start : run.stop - 1]
        yield _weights(path, held, corners.astype(float))[is_sent[corners]]


def _may_lead(values: Floats, sizes: Floats) -> Mask:
    """For each segment, the assets that can be among the largest somewhere on it.

    They are those that are largest at their least, and any that pass one of those.
    """
    least = np.minimum(sizes[:-1], sizes[1:])
    least *= (values[:-1] > 0) == (values[1:] > 0)
    count = min(LEADERS, least.shape[1])
    floors = np.partition(least, -count, axis=1)[:, -count, None]
    may_lead: Mask = np.maximum(sizes[:-1], sizes[1:]) > np.maximum(floors, DUST)
    # Of many that tie, as at a cap, enough to fill the list will do.
    ties = (least == floors) & ~may_lead & (floors > DUST)
    for row in np.flatnonzero(ties.any(axis=1)):
        may_lead[row, np.flatnonzero(ties[row])[:count]] = True
    return may_lead


def _crossings(values: Floats, first: int) -> Floats:
    """A row for each value that changes sign within a segment: the segment, and its two ends."""
    is_long, is_short = values > DUST, values < -DUST
    h, column = ((is_long[:-1] & is_short[1:]) | (is_short[:-1] & is_long[1:])).nonzero()
    return np.column_stack([first + h, values[h, column], values[h + 1, column]])


def _tally(holds: Mask) -> Indices:
    """How many assets `holds` is true of, at each corner and on each segment in turn."""
    counts = np.empty(2 * len(holds) - 1, np.intp)
    counts[::2] = np.count_nonzero(holds, axis=1)
    counts[1::2] = np.count_nonzero(holds[:-1] | holds[1:], axis=1)
    return counts


def _bands(study: Study, curve: Frontier, held: Indices, kinks: Floats) -> dict[str, Any]:
    """The bands of the allocation map, by asset and by each column of groups.

    Each has the long totals of its bands, and then the short. `kinks` are the places within
    segments at which a weight changes sign.
    """
    shape, path, is_open = curve.shape, curve.path, curve.unbounded
    low, top = shape.at(shape.bottom), shape.at(curve.far_place)
    risks = np.linspace(low[1] ** 0.5, top[1] ** 0.5, EVEN_PLACES)
    even = np.array([shape.place_of_variance(risk**2, is_open) for risk in risks])
    ranking = np.argsort(-np.abs(_weights(path, held, even)).sum(axis=0), kind="stable")
    places = np.unique(np.concatenate([even, kinks, np.arange(shape.bottom + 1.0)]))

    by_group = [pd.factorize(np.array(members))[0][held] for members in study.groups.values()]
    bands = np.minimum([ranking.argsort(), *by_group], MOST_BANDS)
    starts = np.append(0, (bands.max(axis=1) + 1).cumsum())
    cells = (bands + starts[:-1, None]).ravel(), np.tile(np.arange(len(held)), len(bands))
    members = csr_array((np.ones(bands.size), cells))
    totals = np.empty((len(places), 2, starts[-1]))
    for run in runs(len(places), len(held)):
        weights = _weights(path, held, places[run]).T.copy()
        totals[run, 0] = (members @ np.maximum(weights, 0.0)).T
        totals[run, 1] = (members @ weights).T - totals[run, 0]
    returns = np.array([shape.at(place)[0] for place in places.tolist()])
    kept = _outline(returns, totals.reshape(len(places), -1))
    return {
        "ranking": ranking[:MOST_BANDS].tolist(),
        "returns": packed(returns[kept]),
        "bands": [
            (title, packed(totals[kept, :, start:end].astype(np.float32)))
            for title, start, end in zip(["", *study.groups], starts, starts[1:], strict=False)
        ],
    }


def _outline(returns: Floats, rows: Floats) -> Indices:
    """The rows whose straight joins miss no other by over `BAND_ERROR` (Douglas–Peucker)."""
    kept, spans = {0, len(rows) - 1}, [(0, len(rows) - 1)]
    while spans:
        first, last = spans.pop()
        shares = (returns[first:last] - returns[first]) / ((returns[last] - returns[first]) or 1.0)
        line = rows[first] + shares[:, None] * (rows[last] - rows[first])
        errors = np.abs(rows[first:last] - line).max(axis=1, initial=0.0)
        if errors.max(initial=0.0) > BAND_ERROR:
            kept.add(worst := first + int(errors.argmax()))
            spans += [(first, worst), (worst, last)]
    return np.array(sorted(kept))
