"""A factor model through uploads, edits, links and exports."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from models import ASSETS, COV, EXPOSURES, FACTOR_COV, MU, SPECIFIC, long_files, plain_files

import frontier
from frontier.writing import comparison, limit_panels, panels
from frontier.writing.tables import Pin, Report

BENCHMARK = {"index.csv": pd.Series(0.125, ASSETS, name="Benchmark").to_csv()}
TILT = {"limit": {"name": "Tilt", "factor": "Market", "upper": 0.05, "active": True}}
LEVEL = EXPOSURES["Market"].mean()


def curve_of(client, answer):
    assert "error" not in answer.json, answer.json["error"]
    return client.services.repository.solved(answer.json["id"]).curve


def go_on(client, answer, files):
    fields = {"after": answer.json["reading"]["upload"]}
    return client.upload(
        files, **fields, **{"onto": answer.json["id"]} if "id" in answer.json else {}
    )


def test_a_link_a_problem_file_and_a_workbook_keep_the_model_and_its_limit(client, serve, write):
    made = client.edit(client.upload(plain_files() | BENCHMARK).json["id"], TILT).json["id"]
    link, reader = client.share(made).json["id"], serve()
    problems = [reader.services.repository.solved(link).curve.problem]
    for suffix in "npz", "xlsx":
        data = reader.get(f"/api/frontiers/{link}/export.{suffix}").data
        problems.append(frontier.load(write(f"p.{suffix}", data)))
    for problem in problems:
        np.testing.assert_allclose(problem.cov, COV, atol=1e-15)
        assert frontier.solve(problem).max_return().exposures["Market"] == pytest.approx(
            LEVEL + 0.05
        )
    assert "Factor exposures" in reader.get(f"/api/frontiers/{link}/report").text


def test_a_model_stored_in_format_5_opens_whole(serve, tmp_path):
    samples = Path(__file__).with_name("format-5") / "factors"
    shutil.copytree(samples / "store", tmp_path / "data" / "store")
    solved = serve().services.repository.solved((samples / "link.txt").read_text().strip())
    for problem in solved.curve.problem, frontier.load(samples / "problem.npz"):
        np.testing.assert_allclose(problem.cov, COV, atol=1e-15)
        assert problem.factor_model.exposures.to_dict() == EXPOSURES.to_dict()
        top = frontier.solve(problem).max_return()
        assert top.exposures["Market"] == pytest.approx(LEVEL + 0.05)


def test_an_active_limit_holds_where_the_benchmark_is_not_tracked(client):
    made = client.upload(plain_files() | BENCHMARK).json["id"]
    top = curve_of(client, client.edit(made, TILT, {"track_benchmark": False})).max_return()
    assert top.exposures["Market"] == pytest.approx(LEVEL + 0.05)
    assert top.binding.set_index("name")["limit"]["Tilt"] == pytest.approx(0.05)


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (1, 3, 0, 2), (2, 0, 3, 1)])
def test_the_files_may_come_one_by_one_over_an_example(client, order):
    files = [*long_files().items(), ("alpha.csv", MU.to_csv())]
    fields = {"onto": client.post("/api/examples/classes").json["id"]}
    for place in order:
        answer = client.upload(dict([files[place]]), **fields)
        assert answer.json.get("kind") == (None if place == order[-1] else "incomplete")
        fields["after"] = answer.json["reading"]["upload"]
    np.testing.assert_allclose(curve_of(client, answer).problem.cov, COV, atol=1e-15)


@pytest.mark.parametrize("is_link", [False, True])
@pytest.mark.parametrize(
    ("files", "wanted"),
    [
        ({"new_cov.csv": (2 * FACTOR_COV).to_csv()}, 2 * COV - np.diag(SPECIFIC**2)),
        ({"new_loadings.csv": (2 * EXPOSURES).to_csv()}, 4 * COV - 3 * np.diag(SPECIFIC**2)),
        ({"new.csv": (2 * SPECIFIC).to_csv()}, COV + 3 * np.diag(SPECIFIC**2)),
        ({"matrix.csv": (3 * COV).to_csv()}, 3 * COV),
    ],
)
def test_one_part_can_be_replaced(client, files, wanted, is_link):
    first = client.upload(long_files() | {"alpha.csv": MU.to_csv()})
    link = client.share(first.json["id"]).json["id"]
    answer = client.upload(files, onto=link) if is_link else go_on(client, first, files)
    np.testing.assert_allclose(curve_of(client, answer).problem.cov, wanted, atol=1e-15)


def test_a_limit_waits_while_its_factor_is_gone(client):
    first = client.upload(plain_files() | BENCHMARK)
    made = client.edit(first.json["id"], TILT).json["id"]
    plain = client.upload({"cov.csv": COV.to_csv(), "mu.csv": MU.to_csv()}, onto=made)
    assert curve_of(client, plain).problem.constraints == ()
    assert any('the limit "Tilt"' in note["text"] for note in plain.json["reading"]["notes"])
    assert curve_of(client, go_on(client, plain, plain_files())).problem.constraints[0].active


def test_typed_figures_leave_the_exposures_alone(client):
    made = client.upload(plain_files()).json["id"]
    changes = [
        {"cells": {"volatility": {"US01": 0.4}}, "remove_assets": ["US02"]},
        {"add_assets": [{"name": "Gold", "mu": 0.04, "volatility": 0.15}]},
        {"period": "quarterly", "yearly": True},
    ]
    problem = curve_of(client, client.edit(made, *changes)).problem
    wanted = COV.reindex(index=problem.names, columns=problem.names, fill_value=0.0)
    wanted.loc["US01", "US01"], wanted.loc["Gold", "Gold"] = 0.4**2, 0.15**2
    np.testing.assert_allclose(problem.cov, 4 * wanted, atol=1e-15)
    assert problem.factor_model.exposures["Market"].tolist()[:2] == [1.1, 1.3]
    shown = client.services.repository.solved(made).study.revised.correlations(
        np.array([2]), np.arange(8)
    )
    np.testing.assert_allclose(shown[0], COV["US03"] / np.sqrt(np.diag(COV) * COV["US03"]["US03"]))
    for change, message in (
        ({"cells": {"volatility": {"US01": 0.1}}}, "its factors alone give it"),
        ({"correlations": [["US01", "US02", 0.5]]}, "follows from their exposures"),
        ({"limit": {"name": "X", "factor": "Markt", "upper": 1}}, 'likely "Market"'),
        (TILT, "needs benchmark weights"),
    ):
        assert message in client.edit(made, change).json["error"]


def test_a_part_that_does_not_fit_a_link_says_why(client):
    link = client.share(client.upload(plain_files()).json["id"]).json["id"]
    answer = client.upload({"alpha.csv": MU[1:].to_csv()}, onto=link).json
    assert answer["kind"] == "incomplete"
    assert "do not fit" in answer["error"]
    assert '"US01"' in answer["error"]


def test_the_report_prices_a_small_step_of_an_exposure_and_names_the_tracking_error(client):
    held = {"held.csv": pd.Series([1, *[0] * 7], ASSETS, name="Current").to_csv()}
    made = client.edit(client.upload(plain_files() | BENCHMARK | held).json["id"], TILT)
    curve = curve_of(client, made)
    top, study = curve.max_return(), client.services.repository.solved(made.json["id"]).study
    eased = client.edit(made.json["id"], {"limit": TILT["limit"] | {"upper": 0.05001}})
    gain = 1000 * (curve_of(client, eased).at_risk(top.risk).expected_return - top.expected_return)
    row = limit_panels.costs(pin := Pin("A", top, study), 1)[0]
    assert (row.aside, row.cells[0].text) == ("for 0.01", f"{1e4 * gain:.1f} bp")
    [(_, said)] = panels.headlines(comparison.columns(Report(study, curve, pins=[pin])))
    now, then = ((x @ COV @ x) ** 0.5 for x in (np.eye(8)[0] - 0.125, top.weights - 0.125))
    assert said.endswith(f"Its tracking error is {then:.2%}, against {now:.2%} now.")
