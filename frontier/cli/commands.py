"""What each command does. Each returns the text for standard output."""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from frontier.analysis.band import weight_ranges
from frontier.analysis.repeated_solves import refuse_many_searches
from frontier.analysis.resampling import why_no_average
from frontier.analysis.trading import study_orders
from frontier.cli.arguments import FORECAST_FLAGS, POINT_FLAGS
from frontier.cli.flags import given_values, scoped_values
from frontier.cli.progress import counted_progress, elapsed_time, solve_progress
from frontier.compiled import cache
from frontier.compiled.loading import LOADER
from frontier.core.holdings import holdings_in_words
from frontier.core.solver import solve
from frontier.errors import InputError, counted
from frontier.estimation.corrections import row_labels
from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import opened
from frontier.schema.analyses import BACKTEST, ORDERS, RESAMPLE, SEARCH_TIME
from frontier.schema.limits import OVERRIDES
from frontier.schema.reading import OPTIONS
from frontier.schema.server import SIZES
from frontier.study.edits import apply_changes
from frontier.study.remarks import remarks, updated_note
from frontier.study.size_limits import SizeLimits
from frontier.study.study import Study
from frontier.writing import export, orders, tables
from frontier.writing.backtest import backtest_json, backtest_study
from frontier.writing.resampling import draw_notes, resample_study, uncertainty_json
from frontier.writing.tables import Report
from frontier.writing.words import proof_status

WIDEST_TABLE = 12  # assets; beyond it a row lists its largest holdings


def _read(given: argparse.Namespace) -> tuple[Study, list[str]]:
    """Read the study that the files and flags give, with its notes, which go to standard error."""
    # A size of 0 leaves the usual limit.
    sizes = {name: SIZES[name].count(n) for name, n in given_values(given, SIZES).items() if n}
    limits = replace(SizeLimits.from_environment(), **sizes)
    context = Context(scoped_values(given, OPTIONS), limits)
    files = [sys.stdin.buffer if name == "-" else name for name in given.files]
    try:
        with elapsed_time("Reading the files") as context.tick:
            study = read([opened(file, context) for file in files], context)
        overrides = given_values(given, OVERRIDES)
        total_risk = {"track_benchmark": False} if given.total_risk else {}
        forecast = given_values(given, FORECAST_FLAGS)
        study = apply_changes(study, [overrides, total_risk, {"forecast": forecast}], limits)
        context.notes = [updated_note(note, study) for note in context.notes] + remarks(study)
    finally:
        for note in context.notes:
            print(f"{'warning' if note.warning else 'note'}: {note.text}", file=sys.stderr)
    return study, [note.text for note in context.notes]


def _solved(given: argparse.Namespace, analysis: str | None = None) -> Report:
    """Read and solve the study. An `analysis`, in words, is refused if it needs long searches."""
    study, notes = _read(given)
    problem = study.problem()
    if analysis:
        refuse_many_searches(problem, analysis)
    # The band is measured from this frontier. A walk-forward test needs only its problem.
    is_unused = given.command == "backtest"
    seconds = getattr(given, "search_time", 0.0 if is_unused else SEARCH_TIME.default)
    with study.naming_conflicts(), solve_progress(seconds) as progress:
        curve = solve(problem, progress=progress, time_limit=seconds)
    cautions = (tables.lasting_cautions if is_unused else tables.cautions)(study, curve)
    for caution in cautions:
        print(f"warning: {caution}", file=sys.stderr)
    return Report(study, curve, [*notes, *cautions])


def solve_command(given: argparse.Namespace) -> str:
    """List the frontier's corners, segments or dots."""
    report = _solved(given)
    dots = [] if given.dots is None else report.curve.dots(given.dots, given.spacing)
    report = replace(report, dots=dots)
    if given.format == "json":
        return _json(export.to_json(report))
    name = "segments" if given.segments else "dots" if dots else "corners"
    return (
        "".join(export.csv_pieces(report, name)) if given.format == "csv" else _text(report, name)
    )


def orders_command(given: argparse.Namespace) -> str:
    """List the trades to one portfolio."""
    report = _solved(given)
    curve, study = report.curve, report.study
    asked = [getattr(curve, name)(x) for name, x in given_values(given, POINT_FLAGS).items()]
    point = asked[0] if asked else curve.min_variance()
    seconds = ORDERS["time_limit"].default if given.time_limit is None else given.time_limit
    with _native_output_aside():
        table = study_orders(
            study,
            point.vector,
            given.value,
            lots=given.lot,
            time_limit=seconds,
            problem=curve.problem,
        )
    if given.format == "json":
        return _json(orders.as_json(table))
    for line in orders.summary(table, curve.problem, point.vector):
        print(f"{'warning' if line.warning else 'note'}: {line.text}", file=sys.stderr)
    return _table(orders.listed(table), given)


def resample_command(given: argparse.Namespace) -> str:
    """List the averaged frontier's corners or, at a position, the range of each weight."""
    report = _solved(given, "Drawing the inputs again")
    reason = why_no_average(report.curve.problem)
    if reason and given.position is None and given.format != "json":
        raise InputError(
            f"{reason} Add --position, from 0 to 1, for the range of each weight there."
        )
    with counted_progress("Drawing") as progress:
        draws = resample_study(report.study, given_values(given, RESAMPLE), progress, report.curve)
    if given.format == "json":
        return _json(uncertainty_json(report.study, draws))
    for text in draw_notes(draws):
        print(f"note: {text}", file=sys.stderr)
    if given.position is None:
        return _table(tables.corners(draws.averaged, held_only=True).drop(columns="lambda"), given)
    figures = weight_ranges(draws.weights(given.position).to_numpy(), report.curve.problem)
    table = pd.DataFrame(figures, pd.Index(report.study.names, name="asset"))
    return _table(table[table["held"] > 0], given)


def backtest_command(given: argparse.Namespace) -> str:
    """List a walk-forward test's figures along the frontier or, at a position, its returns."""
    report = _solved(given, "A walk-forward test")
    with counted_progress("Rebalancing") as progress:
        test = backtest_study(report.study, given_values(given, BACKTEST), progress, report.curve)
        result = backtest_json(report.study, test)
    for kind in ("note", "warning"):
        for text in result[f"{kind}s"]:
            print(f"{kind}: {text}", file=sys.stderr)
    if given.format == "json":
        return _json(result)
    if given.position is not None:
        returns = test.returns(given.position).to_frame()
        labels = row_labels(test.replay.known)[test.window :]
        return _table(returns.set_axis(labels).rename_axis("period"), given)
    runs = {**dict(zip(result["positions"], result["runs"], strict=True)), **result["others"]}
    table = pd.DataFrame(list(runs.values()), pd.Index(list(runs), name="position"))
    return _table(table.select_dtypes("number"), given)


def _table(table: pd.DataFrame, given: argparse.Namespace) -> str:
    return export.to_csv(table) if given.format == "csv" else f"{table.round(4).to_string()}\n"


@contextmanager
def _native_output_aside() -> Iterator[None]:
    """Discard what native code prints, since HiGHS's stray lines must not get into a table."""
    kept = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
    try:
        yield
    finally:
        os.dup2(kept, 1)
        os.close(kept)


def _json(result: object) -> str:
    return json.dumps(result, ensure_ascii=False, indent=1) + "\n"


def compile_command(_: argparse.Namespace) -> str:
    """Compile the kernels that are not in the cache, and say where that is."""
    LOADER.compile_and_load()
    return f"The kernels are compiled, in {cache.folder()}.\n"


def store_command(given: argparse.Namespace) -> str:
    """List what a server's store holds, after reclaiming space if that is asked for."""
    from frontier.service.settings import Settings
    from frontier.service.storage import upkeep
    from frontier.service.storage.store import Store, open_backend

    settings = Settings.from_environment()
    if not (settings.redis_url or (settings.data_dir / "store").is_dir()):
        raise InputError(
            f"There is no store in {settings.data_dir}. "
            "Set FRONTIER_DATA_DIR or FRONTIER_REDIS_URL as the server has it."
        )
    store, freed = Store(open_backend(settings)), ""
    usage = upkeep.usage(store)
    if given.reclaim or given.older_than is not None:
        before = usage["MB"].sum()
        upkeep.reclaim(store, given.older_than)
        usage = upkeep.usage(store)
        freed = f"Freed {before - usage['MB'].sum():,.1f} MB.\n"
    usage.loc["total"] = usage.sum()
    return f"{freed}{usage.astype({'entries': int}).to_string(float_format='{:,.1f}'.format)}\n"


def _text(report: Report, name: str) -> str:
    """One of the frontier's tables for a terminal, under a line that says what is proven."""
    curve, table = report.curve, export.table(report, name)
    residual = max(curve.certificate.feasibility, curve.certificate.optimality)
    proof, count = "optimal for these inputs", len(tables.figures_of(curve.min_variance()))
    if curve.problem.limits_holdings:
        pieces = counted(len(curve.pieces), "piece")
        proof = f"{pieces} with {holdings_in_words(curve.problem)}, {proof_status(curve)}"
    heading = (
        f"{counted(len(report.study.names), 'asset')}, {counted(curve.corner_count, 'corner')}, "
        f"{proof} (residual {residual:.0e})"
        + ("; risk is tracking error" if curve.problem.benchmark is not None else "")
        + ("; the frontier rises from corner 1 without end" if curve.unbounded else "")
    )
    if name == "segments":
        return (
            f"{heading}\n{table.to_string() if len(table) else 'A single point has no segments.'}\n"
        )
    shown = table.map("{:.3%}".format)
    shown.iloc[:, 2:count] = table.iloc[:, 2:count].map("{:.5g}".format)
    weights = table.iloc[:, count:]
    if weights.shape[1] > WIDEST_TABLE:
        shown = shown.iloc[:, :count]
        shown["held"] = (weights != 0).sum(axis=1)
        shown["largest"] = [
            ", ".join(
                f"{asset} {row[asset]:.1%}" for asset in row.abs().nlargest(3).index if row[asset]
            )
            for _, row in weights.iterrows()
        ]
    return f"{heading}\n{shown.reset_index(allow_duplicates=True).to_string(index=False)}\n"
