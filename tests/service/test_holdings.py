"""A limit on holdings through files, flags, routes and exports."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from samples import as_csv, prices, random_problem

import frontier
from frontier import cli

NINE = random_problem(9, seed=4)
CURVE = frontier.solve(NINE.replace(max_holdings=2, min_position=0.2))
LIMITS = {"max_holdings": "2", "min_position": "0.2"}


@pytest.fixture
def made(client):
    return f"/api/frontiers/{client.upload({'p.csv': as_csv(NINE)}, **LIMITS).json['id']}"


def test_a_link_and_every_export_keep_the_pieces(client, serve, made, write):
    link = client.share(made.rpartition("/")[2]).json["id"]
    get = lambda path: serve().get(f"/api/frontiers/{link}{path}")  # noqa: E731
    assert get("").json["certificate"]["gap"] == 0
    assert (
        len(get("").json["pieces"]) == len(get("/export.json").json["pieces"]) == len(CURVE.pieces)
    )
    in_gap = CURVE.pieces["mu_lower"][0] - 1e-6
    weights = get(f"/portfolio?return={in_gap}").json["weights"]
    assert list(weights.values()) == pytest.approx(CURVE.at_return(in_gap).weights.tolist())

    table = pd.read_csv(io.BytesIO(get("/export.csv").data), index_col=0)
    np.testing.assert_allclose(table[list(NINE.names)], CURVE.corners, atol=1e-12)
    ends = table.reset_index(drop=True).drop_duplicates("piece", keep="last").index
    assert ends.tolist() == CURVE.pieces["last_corner"].tolist()
    book = pd.read_excel(io.BytesIO(get("/export.xlsx").data), None, index_col=0, engine="openpyxl")
    assert book["Corners"]["piece"].tolist() == table["piece"].tolist()
    assert book["Segments"].index.tolist() == (CURVE.segments.index + 1).tolist()
    for suffix in "xlsx", "npz":
        again = frontier.load(write(f"p.{suffix}", get(f"/export.{suffix}").data))
        assert (again.max_holdings, again.min_position) == (2, 0.2)
    report = get("/report").text
    assert report.count('class="frontier"') >= len(CURVE.pieces)
    assert "Number of holdings" in report
    assert "nan" not in report.split("<body")[1].replace("nanc", "")


def test_a_pin_in_a_gap_is_refused(client, made):
    pin = {"id": made.rpartition("/")[2], "place": CURVE.pieces["last_corner"][0] + 0.5}
    answer = client.post(f"{made}/export.json", json={"view": {"pins": [pin]}})
    assert "not on this frontier" in answer.json["error"]


def test_a_search_goes_on_from_what_was_found(client):
    problem = random_problem(14, seed=2)
    first = client.upload({"p.csv": as_csv(problem)}, max_holdings="4", time_limit="0").json["id"]
    before = client.get(f"/api/frontiers/{first}").json
    assert before["certificate"]["gap"] > 0
    assert "not proven the best" in before["notes"][-1]
    found = client.post(f"/api/frontiers/{first}/search").json
    assert found["gap"] == 0
    after = client.get(f"/api/frontiers/{found['id']}").json
    best = frontier.solve(problem.replace(max_holdings=4))
    assert after["min_return"] == pytest.approx(best.min_variance().expected_return)
    assert not [note for note in after["notes"] if "proven" in note]


def test_the_limits_stay_when_the_data_change(client, made):
    files = {"q.csv": as_csv(random_problem(9, seed=5))}
    after = client.upload(files, onto=made.rpartition("/")[2]).json["id"]
    weights = client.get(f"/api/frontiers/{after}/portfolio?lambda=0").json["weights"]
    assert np.count_nonzero(list(weights.values())) == 2


@pytest.mark.parametrize(
    ("name", "text", "least"),
    [
        ("c.csv", "Constraint,Min,Max\nNumber of holdings,,4\nMinimum position,2%,\n", 0.02),
        ("c.csv", "Constraint,Min %,Max %\nMax holdings,,4\nMin position size,0.5%,\n", 0.005),
        ("c.csv", "Constraint,Min,Max\nHoldings,,4\nMinimum position,0.02,\n", 0.02),
        ("c.json", json.dumps({"max_holdings": 4, "min_position": 0.02}), 0.02),
    ],
)
def test_a_file_may_state_the_limits(write, name, text, least):
    problem = frontier.load(write("p.csv", as_csv(NINE)), write(name, text))
    assert (problem.max_holdings, problem.min_position) == (4, least)


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("Minimum position,0.5,", "may be in percent"),
        ("Number of holdings,3,8", "takes a maximum, and no minimum"),
        ("Number of holdings,,2.5", "whole number"),
    ],
)
def test_a_doubtful_row_is_not_guessed(write, row, said):
    with pytest.raises(frontier.InputError, match=said):
        frontier.load(write("p.csv", as_csv(NINE)), write("c.csv", f"Constraint,Min,Max\n{row}\n"))


def test_the_flags(write, capsys):
    flags = ["--max-holdings", "2", "--min-position", "20%", "--time-limit", "30"]
    assert cli.main(["solve", str(write("p.csv", as_csv(NINE))), *flags]) == 0
    heading = capsys.readouterr().out.splitlines()[0]
    assert f"{len(CURVE.pieces)} pieces with at most 2 holdings of 20% or more, proven" in heading


def test_the_report_says_what_the_limits_cost_and_that_a_pin_is_overtaken(client):
    problem = random_problem(14, seed=0)
    limited = problem.replace(max_holdings=3)
    early, best = frontier.solve(limited, time_limit=0), frontier.solve(limited)
    dots = early.dots(40)
    gains = [best.at_risk(dot.risk).expected_return - dot.expected_return for dot in dots]
    dot = dots[np.argmax(gains)]
    first = client.upload({"p.csv": as_csv(problem)}, max_holdings="3", time_limit="0").json["id"]
    view = {"pins": [{"name": "Early", "id": first, "place": dot.place}]}
    found = client.post(f"/api/frontiers/{first}/search").json["id"]
    report = client.post(f"/api/frontiers/{found}/report", json={"view": view}).text
    assert f"earns {1e4 * max(gains):.1f} bp more than" in report
    cost = frontier.solve(problem).at_risk(dot.risk).expected_return - dot.expected_return
    assert f"{1e4 * cost:.1f} bp" in report.split("The limits on holdings, in all")[1][:200]


def test_a_conflict_names_the_limit_on_active_weights(client):
    files = {"p.csv": as_csv(NINE, Benchmark=1 / 9)}
    error = client.upload(files, max_holdings="3", max_active="0.05").json["error"]
    assert "limit of 5% on each weight's distance" in error


@pytest.mark.parametrize("error", ["#DIV/0!", "#REF!", "#N/A"])
def test_a_failed_formula_is_not_taken_for_no_limit(client, error):
    limits = f"Constraint,Min,Max\nNumber of holdings,,{error}\nMinimum position,25%,\n"
    answer = client.upload({"p.csv": as_csv(NINE), "limits.csv": limits}).json
    assert f'row 2, column "Max": "{error}" is not a number' in answer["error"]


def test_the_band_and_the_walk_forward_keep_to_the_limit_and_reach_the_exports(client):
    files = {"p.csv": prices(90, list("ABCDE")).to_csv()}
    made = f"/api/frontiers/{client.upload(files, **LIMITS).json['id']}"
    for _ in range(2):  # the second is the one that was kept
        band = client.post(f"{made}/resample", json={"draws": 5}).json
        assert band["averaged"] is None
        assert np.sum([one["held"] for one in band["holdings"].values()], axis=0).max() <= 2 + 1e-9
    walk = client.post(f"{made}/backtest", json={}).json
    proven = "searched for at most 2 holdings of 20% or more, and proven the best"
    assert all(proven in " ".join(result["notes"]) for result in (band, walk))
    view = {"display": {"resample": True, "backtest": True}, "resample": {"draws": 5}}
    link = f"/api/frontiers/{client.share(made.rpartition('/')[2], **view).json['id']}"
    report = client.get(f"{link}/report").text
    assert report.count(proven) == 2
    assert "Their average" not in report
    assert proven in client.get(f"{link}/export.html").text


def test_the_command_asks_for_a_position_since_there_is_no_average(capsys, write):
    flags = ["resample", str(write("p.csv", as_csv(NINE))), "--max-holdings", "2", "--draws", "5"]
    assert cli.main(flags) == 1
    assert "Add --position" in capsys.readouterr().err
    assert cli.main([*flags, "--position", "0.5"]) == 0
    notes = capsys.readouterr().err
    assert "and proven the best" in notes
    assert "warning" not in notes
