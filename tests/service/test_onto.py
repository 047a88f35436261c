"""Files and methods that change under a study's policy."""

import json

import numpy as np
import pandas as pd
import pytest
from samples import COV, MU, as_csv, paper, prices, rows_of, workbook

import frontier
from frontier.study import derivation

PRICES = prices(300)
WEIGHTS = "Asset,Current\nAAA,0.5\nNA,0.3\n0700,0.2\n"


def problem(client, made):
    assert made.status_code == 201, made.json
    return client.services.repository.solved(made.json["id"]).curve.problem


def onto(client, study, upload=None, files=None, **fields):
    after = {"after": upload.json["reading"]["upload"]} if upload else {}
    return client.upload(files or {}, onto=study.json["id"], **after, **fields)


@pytest.fixture
def link(client):
    made = client.upload({"p.csv": PRICES.to_csv()}, upper="0.5", start="2024-02-01")
    return client.share(made.json["id"])


def test_a_links_method_changes_after_its_upload_has_gone(serve, link, monkeypatch):
    monkeypatch.setattr("cachelib.file.time", lambda: 4e9)
    client = serve()
    client.services.store.sweep()
    found = problem(
        client, client.edit(link.json["id"], {"method": {"start": None, "drop": ["NA"]}})
    )
    np.testing.assert_allclose(found.mu, 252 * PRICES[["AAA", "0700"]].pct_change().mean())
    assert list(found.upper) == [0.5, 0.5]


def test_a_problem_files_method_changes(client, link, write):
    path = write("p.npz", client.get(f"/api/frontiers/{link.json['id']}/export.npz").data)
    np.testing.assert_array_equal(frontier.load(path).cov, problem(client, link).cov)
    found = frontier.load(path, end="2024-06-28")
    np.testing.assert_allclose(found.history, PRICES["2024-02-01":"2024-06-28"].pct_change()[1:])
    assert set(found.upper) == {0.5}


def test_a_change_of_policy_estimates_and_stores_nothing_again(serve, link, monkeypatch):
    client = serve()
    for name in ("sample", "check_covariance"):
        monkeypatch.setattr(derivation, name, None)
    stored = len(client.services.store.backend.keys("blob-"))
    edited = client.edit(link.json["id"], {"upper": 0.4})
    added = onto(client, edited, files={"w.csv": WEIGHTS})
    assert set(problem(client, added).upper) == {0.4}
    assert len(client.services.store.backend.keys("blob-")) == stored + 3  # two records and a file


def test_files_are_added_to_a_link_and_removed_again(client, link):
    added = onto(client, link, files={"w.csv": WEIGHTS})
    ticker = (PRICES["AAA"] ** 2).rename("Close").to_csv()
    both = onto(client, added, added, {"ZZZ.csv": ticker})
    found = problem(client, both)
    assert (found.names[-1], list(found.current)) == ("ZZZ", [0.5, 0.3, 0.2, 0])
    assert (set(found.upper), str(found.history.index[0].date())) == ({0.5}, "2024-02-02")
    found = problem(client, onto(client, both, both, remove=["w.csv", "ZZZ.csv"]))
    assert (len(found.names), found.current, set(found.upper)) == (3, None, {0.5})


def test_either_figure_of_a_link_is_replaced_by_name(client):
    link = client.share(client.upload({"m.csv": MU.to_csv(), "c.csv": COV.to_csv()}).json["id"])
    found = problem(client, onto(client, link, files={"mean.csv": (2 * MU[::-1]).to_csv()}))
    np.testing.assert_array_equal(found.cov, COV.iloc[::-1, ::-1])
    found = problem(
        client, onto(client, link, files={"cov.csv": (2 * COV.iloc[::-1, ::-1]).to_csv()})
    )
    np.testing.assert_array_equal(found.mu, MU[::-1])


@pytest.mark.parametrize("text", [MU.to_csv(), "0.1\n0.2\n0.3\n"], ids=["named", "bare"])
def test_half_of_another_problem_is_not_mixed_into_the_study(client, text):
    assert onto(client, client.upload(), files={"mu.csv": text}).json["kind"] == "incomplete"


def test_a_table_may_name_an_asset_that_the_method_leaves_out(client):
    made = client.upload({"p.csv": PRICES.to_csv()})
    edited = client.edit(made.json["id"], {"method": {"drop": "NA"}})
    added = onto(client, edited, made, {"w.csv": WEIGHTS})
    assert list(problem(client, added).current) == [0.5, 0.2]
    back = client.edit(added.json["id"], {"method": {"drop": None}})
    assert list(problem(client, back).current) == [0.5, 0.3, 0.2]


def test_a_constraints_table_may_name_an_examples_groups(client):
    files = {"limits.csv": "Group,Min,Max\nEquity,,30%\n"}
    found = problem(client, onto(client, client.post("/api/examples/classes"), files=files))
    assert [(row.coefficients.sum(), row.upper) for row in found.constraints] == [(3, 0.3)]


def test_entries_go_with_files_that_the_policy_rules_out(client, link):
    refused = onto(
        client,
        link,
        files={"q.csv": PRICES.assign(X=PRICES["NA"] + 1)[["AAA", "X"]].to_csv()},
        entries=json.dumps({"changes": [{"upper": 0.4}]}),
    )
    assert (refused.json["kind"], refused.json["reading"]["follows"]) == ("infeasible", True)
    again = onto(client, link, refused, entries=json.dumps({"changes": [{"upper": 0.7}]}))
    assert list(problem(client, again).upper) == [0.7, 0.7]


def test_other_assets_start_afresh(client, link):
    other = pd.DataFrame(PRICES.to_numpy(), PRICES.index, list("XYZ"))
    for files in {"p.csv": as_csv(paper())}, {"p.csv": other.to_csv()}:
        made = onto(client, link, files=files)
        assert (set(problem(client, made).upper), made.json["reading"]["afresh"]) == ({1}, True)
    assert len(problem(client, made).history) == 299


def test_forecasts_and_other_files_stay_when_the_prices_are_replaced(client):
    forecasts = "Asset,Mean\nAAA,0.09\nNA,0.08\n0700,0.07\n"
    made = client.upload({"p.csv": PRICES[:200].to_csv(), "mu.csv": forecasts, "w.csv": WEIGHTS})
    newer = {"q.csv": PRICES.to_csv()}
    again, from_link = (
        onto(client, made, made, newer),
        onto(client, client.share(made.json["id"]), files=newer),
    )
    assert again.json["reading"]["files"] == ["mu.csv", "w.csv", "q.csv"]
    for found in problem(client, again), problem(client, from_link):
        assert (list(found.mu), len(found.history), found.current[0]) == (
            [0.09, 0.08, 0.07],
            299,
            0.5,
        )


def test_a_limit_that_a_new_table_lacks_is_named(client):
    made = client.upload(
        {"p.csv": PRICES.to_csv(), "a.csv": "Constraint,Max,AAA,NA\nPair,50%,1,1\n"}
    )
    again = onto(client, made, made, {"b.csv": "Constraint,Max\nGross exposure,160%\n"})
    assert 'no longer limits: "Pair"' in str(again.json["reading"]["notes"])


def test_names_that_come_last_take_over_the_limits(client):
    bare = {"index": False, "header": False}
    made = client.upload({"mu.txt": MU.to_csv(**bare), "cov.txt": COV.to_csv(**bare)})
    edited = client.edit(
        made.json["id"], {"assets": {"names": ["Asset 2"], "field": "upper", "value": 0.1}}
    )
    found = problem(client, onto(client, edited, made, {"list.txt": "Ash\nElm\nOak\nYew\n"}))
    assert (found.names[1], list(found.upper)) == ("Elm", [1, 0.1, 1, 1])


def test_an_answer_serves_the_next_file_of_the_same_layout_and_no_other(client):
    def text(header, days):
        return PRICES[:days].round().map("{:,.0f}".format).to_csv(sep=";", header=header)

    made = client.upload(
        {"a.csv": text(True, 50)}, options=json.dumps({"decimal": {"a.csv": "point"}})
    )
    assert len(problem(client, onto(client, made, made, {"b.csv": text(True, 60)})).history) == 59
    assert (
        onto(client, made, made, {"a.csv": text(["AAA", "X", "Y"], 60)}).json["kind"] == "question"
    )


def test_what_was_said_of_returns_is_not_said_of_prices_under_the_same_headings(client):
    made = client.upload({"a.csv": PRICES.pct_change().to_csv()}, **{"cells@B:D": "returns"})
    found = problem(client, onto(client, made, made, {"b.csv": PRICES.to_csv()}))
    np.testing.assert_allclose(found.mu, 252 * PRICES.pct_change().mean())


def said(made):
    return " ".join(note["text"] for note in made.json["reading"]["notes"] if note["warning"])


def test_a_range_under_a_history_is_followed_as_it_grows_or_else_is_named(client):
    def sheet(days, label="Outlook"):
        outlook = [[None, *PRICES], [label, 0.05, 0.06, days / 1000]]
        return workbook(S={"A1": rows_of(PRICES[:days]), f"A{days + 4}": outlook})

    ranges = json.dumps({"cells": {"B2:D101": "prices", "B105:D105": "mu"}})
    may = client.upload({"May.xlsx": sheet(100)}, options=ranges)
    assert list(problem(client, may).mu) == [0.05, 0.06, 0.1]
    june = problem(client, onto(client, may, may, {"June.xlsx": sheet(120)}))
    assert (list(june.mu), len(june.history)) == ([0.05, 0.06, 0.12], 119)
    assert "B105:D105 is not found again" in said(
        onto(client, may, may, {"July.xlsx": sheet(140, "Other")})
    )


def test_a_ticker_that_was_renamed_joins_the_others(client):
    def file(name, symbols):
        return PRICES[name].to_frame("Close").assign(Symbol=symbols).to_csv()

    made = client.upload({"a.csv": file("AAA", "AAA"), "b.csv": file("0700", "BBB")})
    more = onto(client, made, made, {"c.csv": file("NA", ["OLD"] * 250 + ["NEW"] * 50)})
    assert problem(client, more).names == ("AAA", "BBB", "NEW")
    np.testing.assert_allclose(problem(client, more).history["NEW"], PRICES["NA"].pct_change()[1:])


def test_a_history_keeps_its_limits_when_it_gains_names(client):
    text = PRICES.to_csv(header=False)
    made = client.upload({"p.csv": text})
    capped = client.edit(made.json["id"], {"upper": 0.4})
    named = problem(client, onto(client, capped, made, {"p.csv": PRICES.to_csv()}))
    assert (named.names, set(named.upper)) == (tuple(PRICES), {0.4})


def test_the_offer_to_scale_holdings_ends_once_it_is_taken(client):
    holdings = "Ticker,Market value\nAAA,30\n0700,30\nCASH,40\n"
    made = client.upload({"p.csv": PRICES.to_csv(), "h.csv": holdings})
    assert "with 40% of the weight" in said(made)
    scaled = client.edit(made.json["id"], {"rescale": "current"})
    notes = client.services.repository.solved(scaled.json["id"]).all_notes
    assert not any(note.warning for note in notes)


def test_a_price_that_gives_no_return_is_pointed_at(client):
    frame = PRICES.copy()
    frame.iloc[7, 1] = -3
    upload = client.upload({"p.csv": frame.to_csv()}).json["reading"]["upload"]
    fault = client.services.store.read("upload", upload)["fault"]
    assert (fault["row"], fault["column"]) == (9, 3)


@pytest.mark.parametrize("is_pasted", [False, True])
def test_counts_of_shares_outlast_new_prices_and_go_with_new_weights(client, is_pasted):
    history, counts = prices(80), np.array([10, 0, 30])
    held = {} if is_pasted else {"h.csv": "Symbol,Quantity\nAAA,10\n0700,30\n"}
    name = client.upload({"p.csv": history[:60].to_csv(), **held}).json["id"]
    if is_pasted:
        name = client.edit(name, {"current_shares": {"AAA": 10, "0700": 30}}).json["id"]
    name = client.upload({"later.csv": history.to_csv()}, onto=name).json["id"]
    name = client.edit(name, {"max_turnover": 0}).json["id"]
    name = client.edit(name, {"cells": {"price": {"AAA": 100}}}).json["id"]
    worth = counts * [100, *history.iloc[-1, 1:]]
    orders = client.get(f"/api/frontiers/{name}/orders?lambda=0").json["orders"]
    assert [(one["current_shares"], one["trade_shares"]) for one in orders] == [(10, 0), (30, 0)]
    assert orders[0]["target_weight"] == pytest.approx(worth[0] / worth.sum())

    name = client.upload({"w.csv": "Asset,Current\nAAA,50%\nNA,50%\n"}, onto=name).json["id"]
    study = client.services.repository.solved(name).study
    assert (list(study.current), study.share_counts) == ([0.5, 0.5, 0], None)


def test_a_newcomer_to_a_chosen_list_does_not_shorten_the_history(client):
    history = prices(80, list("ABCD"))
    history.iloc[:60, 3] = np.nan
    name = client.upload({"p.csv": history[list("ABC")].to_csv()}).json["id"]
    name = client.edit(name, {"keep_only": ["A", "B"]}).json["id"]
    answer = client.upload({"q.csv": history.to_csv()}, onto=name).json
    study = client.services.repository.solved(answer["id"]).study
    np.testing.assert_allclose(study.mu, 252 * history[["A", "B"]].pct_change().mean())
    assert answer["reading"]["notes"][0]["remedies"][0]["label"] == 'Add "D"'


def test_new_counts_are_not_valued_at_an_earlier_statements_prices(client):
    files = {"p.csv": prices().to_csv(), "old.csv": "Symbol,Quantity,Price\nAAA,1,5\nNA,1,7\n"}
    name = client.upload(files).json["id"]
    name = client.upload({"new.csv": "Symbol,Quantity\nAAA,2\nNA,3\n"}, onto=name).json["id"]
    study = client.services.repository.solved(name).study
    assert study.current_value == pytest.approx(prices().iloc[-1] @ [2, 3, 0])
