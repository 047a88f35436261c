"""What each command does. It returns the text for standard output."""

import argparse
import json
import sys
from dataclasses import replace

from frontier.cli.arguments import reading_options
from frontier.core.solver import solve
from frontier.errors import InputError, counted
from frontier.reading import OVERRIDES, read
from frontier.reading.context import Context, Limits
from frontier.reading.formats.sources import opened
from frontier.study.edits import apply_changes
from frontier.study.remarks import remarks
from frontier.writing import export, tables
from frontier.writing.tables import Report

WIDEST_TABLE = 12  # assets; beyond it a row lists its largest holdings


def solve_command(given: argparse.Namespace) -> str:
    limits = Limits.from_environment()
    if given.max_assets:
        limits = replace(limits, max_assets=given.max_assets)
    if given.max_constraints:
        limits = replace(limits, max_constraints=given.max_constraints)
    if given.max_mb:
        limits = replace(limits, max_bytes=int(given.max_mb * 1e6))
    context = Context(reading_options(given), limits)
    files = [sys.stdin.buffer if name == "-" else name for name in given.files]
    try:
        study = read([opened(file, context) for file in files], context)
        overrides = {key: value for key in OVERRIDES if (value := getattr(given, key)) is not None}
        total_risk = {"track_benchmark": False} if given.total_risk else {}
        study = apply_changes(study, [overrides, total_risk])
        context.notes += remarks(study)
    finally:
        for note in context.notes:
            print(f"{'warning' if note.warning else 'note'}: {note.text}", file=sys.stderr)
    curve = solve(study.problem())
    dots = [] if given.dots is None else curve.dots(given.dots, given.spacing)
    cautions = tables.cautions(study, curve)
    for caution in cautions:
        print(f"warning: {caution}", file=sys.stderr)
    report = Report(study, curve, [*(note.text for note in context.notes), *cautions], dots=dots)
    if given.format == "json":
        return json.dumps(export.to_json(report), ensure_ascii=False, indent=1) + "\n"
    name = "segments" if given.segments else "dots" if dots else "corners"
    return (
        "".join(export.csv_pieces(report, name)) if given.format == "csv" else _text(report, name)
    )


def store_command(given: argparse.Namespace) -> str:
    from frontier.service import upkeep  # here, because it loads Flask
    from frontier.service.backends import open_backend
    from frontier.service.settings import Settings
    from frontier.service.store import Store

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
    curve, table = report.curve, export.table(report, name)
    residual = max(curve.certificate.feasibility, curve.certificate.optimality)
    heading = (
        f"{counted(len(report.study.names), 'asset')}, {counted(len(curve.corners), 'corner')}, "
        f"certified to {residual:.0e}"
        + ("; risk is tracking error" if curve.problem.benchmark is not None else "")
        + ("; the frontier rises from corner 1 without end" if curve.unbounded else "")
    )
    if name == "segments":
        return (
            f"{heading}\n{table.to_string() if len(table) else 'A single point has no segments.'}\n"
        )
    shown = table.map("{:.3%}".format)
    shown.iloc[:, 2] = table.iloc[:, 2].map("{:.5g}".format)
    weights = table.iloc[:, len(tables.FIGURES) :]
    if weights.shape[1] > WIDEST_TABLE:
        shown = shown.iloc[:, : len(tables.FIGURES)]
        shown["held"] = (weights != 0).sum(axis=1)
        shown["largest"] = [
            ", ".join(
                f"{asset} {row[asset]:.1%}" for asset in row.abs().nlargest(3).index if row[asset]
            )
            for _, row in weights.iterrows()
        ]
    return f"{heading}\n{shown.reset_index(allow_duplicates=True).to_string(index=False)}\n"
