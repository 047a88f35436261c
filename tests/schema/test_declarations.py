"""What is derived from the declarations agrees with them, and a mistake gets our own words."""

import inspect
import json
import math
import subprocess
import sys

import numpy as np
import pytest
from samples import as_csv, paper, prices
from servers import ROOT

import frontier
from frontier.cli import main
from frontier.schema.analyses import BACKTEST, ORDERS, RESAMPLE, SEARCH_TIME
from frontier.schema.edits import EDITS, validated_edits
from frontier.schema.estimation import FORECAST
from frontier.schema.limits import MANDATES, OVERRIDES
from frontier.schema.page_state import PageState
from frontier.schema.reading import OPTIONS
from frontier.schema.server import SERVER, SIZES, read_environment
from frontier.schema.setting import declarations
from frontier.schema.stored import dumped, restored
from frontier.schema.validation import validated
from frontier.study.edits import ACTIONS
from frontier.study.policy import Policy, WeightBound

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")

JUNK = [None, True, "x", -1, 1e200, [], [1], [[1]], [{}], {"a": 1}, {"a": {"b": []}}, {"name": []}]


def test_every_edit_has_an_action_and_a_valid_example():
    assert ACTIONS.keys() == EDITS.keys()
    examples = json.loads(json.dumps([{key: edit.example} for key, edit in EDITS.items()]))
    assert [key for key, value in validated_edits(examples) if value is not None] == list(EDITS)


def test_edits_keep_the_order_in_which_they_are_given():
    edits = validated_edits([{"title": "T", "upper": 0.5}, {"lower": None}])
    assert edits == [("title", "T"), ("upper", 0.5), ("lower", None)]


def test_no_refusal_is_in_pydantics_words():
    attempts = [(validated_edits, [{key: value}]) for key in EDITS for value in JUNK]
    attempts += [
        (lambda view: validated(PageState, view), {key: value})
        for key in declarations(PageState)
        for value in JUNK
    ]
    refusals = []
    for check, given in attempts:
        try:
            check(given)
        except frontier.InputError as error:
            refusals.append(str(error))
    assert len(refusals) > len(attempts) / 2
    assert all(text[-1] in ".?" and "\n" not in text for text in refusals)
    assert not [text for text in refusals if "Input should" in text or "validation" in text]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"uper": 0.1}, 'Unknown option "uper". Did you mean "upper"\\?$'),
        ({"half_life": 9, "Start": "x"}, 'Did you mean "halflife" and "start"\\?$'),
        ({"colum": {"Sector": "group"}}, 'Did you mean "column"\\?$'),
        ({"max_asset": 5}, 'Did you mean "max_assets"\\?$'),
        ({"zzz": 1}, 'Unknown option "zzz". See help\\(frontier.load\\) for the options.$'),
        ({"max_weight": 0.3}, 'Did you mean "upper"\\?$'),
    ],
)
def test_load_suggests_the_nearest_option(write, options, words):
    with pytest.raises(frontier.InputError, match=words):
        frontier.load(write("p.csv", as_csv(paper())), **options)


def test_replace_edits_and_flags_suggest_the_nearest_too(capsys):
    with pytest.raises(frontier.InputError, match='Did you mean "max_gross"'):
        paper().replace(max_gros=1.2)
    with pytest.raises(frontier.InputError, match='Did you mean "max_turnover"'):
        validated_edits([{"turnover": 0.1}])
    with pytest.raises(SystemExit):
        main(["solve", "p.csv", "--uper", "0.1"])
    assert 'Did you mean "--upper"?' in capsys.readouterr().err


@pytest.mark.parametrize("name", MANDATES)
def test_a_mandate_is_checked_alike_everywhere(name, write, capsys):
    path = str(write("p.csv", as_csv(paper(), Current=[0.5, 0.5, 0], Benchmark=[0.2, 0.4, 0.4])))
    with pytest.raises(frontier.InputError) as refusal:
        frontier.load(path, **{name: -1})
    assert main(["solve", path, f"--{name.replace('_', '-')}=-1"]) == 1
    assert capsys.readouterr().err.endswith(f"error: {refusal.value}\n")
    if name in inspect.signature(frontier.Problem).parameters:
        with pytest.raises(frontier.InputError, match=str(refusal.value)):
            frontier.load(path).replace(**{name: -1})


def test_infinity_is_no_limit_in_a_flag(write, capsys):
    path = str(write("p.csv", as_csv(paper())))
    assert main(["solve", path, "--format=json", "--max-gross", "inf", "--lower", "-10%"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["limits"] == []
    assert result["corners"][0]["weights"] == pytest.approx({"A": -0.1, "B": 0.1, "C": 1.0})


def test_each_option_and_limit_is_a_flag_with_its_help(capsys):
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    shown = "".join(capsys.readouterr().out.split())
    for name, setting in (OPTIONS | OVERRIDES).items():
        assert f"--{name.replace('_', '-')}" in shown
        assert "".join(setting.help.replace("`", "").split()) in shown


@pytest.mark.parametrize(
    ("function", "settings"),
    [
        (frontier.solve, {"time_limit": SEARCH_TIME}),
        (frontier.resample, RESAMPLE),
        (frontier.backtest, {name: BACKTEST[name] for name in ("cost", "risk_free")}),
        (frontier.black_litterman, {k: v for k, v in FORECAST.items() if k != "market"}),
        (frontier.Portfolio.orders, {"time_limit": ORDERS["time_limit"]}),
    ],
)
def test_the_librarys_defaults_are_the_declared_ones(function, settings):
    parameters = inspect.signature(function).parameters
    assert {n: parameters[n].default for n in settings} == {
        n: settings[n].default for n in settings
    }


def test_a_sample_size_of_zero_is_refused_and_not_replaced(write, capsys):
    assert main(["resample", str(write("p.csv", as_csv(paper()))), "--periods", "0"]) == 1
    assert "The number of periods is 0" in capsys.readouterr().err


def test_the_environment():
    given = {"FRONTIER_MAX_MB": "2.5", "FRONTIER_WORKERS": "0.5", "FRONTIER_URL_PREFIX": "/a/b/"}
    given |= {"FRONTIER_ALLOWED_HOSTS": "One.example, two", "FRONTIER_QUEUE": ""}
    assert read_environment(SIZES | SERVER, given) == {
        "max_bytes": 2_500_000,
        "url_prefix": "/a/b",
        "allowed_hosts": ("one.example", "two"),
        "workers": 1,
    }
    for text in "0", "-1", "inf", "nan", "many":
        with pytest.raises(frontier.InputError, match=f'FRONTIER_MAX_MB is "{text}". Set it'):
            read_environment(SIZES, {"FRONTIER_MAX_MB": text})


def test_a_policy_is_stored_under_the_released_keys():
    filed = Policy(upper=WeightBound(math.inf, {"A": 0.5}), budget=(-math.inf, 1.0))
    stored = json.loads(json.dumps(dumped(Policy(from_files=filed)), allow_nan=False))
    assert stored["filed"]["upper"] == {"every": "inf", "own": {"A": 0.5}}
    assert stored["filed"]["budget"] == [None, 1.0]
    assert restored(Policy, stored).from_files == filed


def test_a_stored_value_opens_though_it_could_not_be_entered():
    """A file's negative limit is kept beside the one that overrode it."""
    assert restored(Policy, {"max_gross": -1.0}).max_gross == -1
    with pytest.raises(ValueError, match=r'^its "limits.0.column" is missing$'):
        restored(Policy, {"limits": [{"name": "A"}]})


def test_making_and_solving_a_problem_calls_no_pydantic():
    problem, files = frontier.load(prices()), set()
    sys.setprofile(lambda frame, *_: files.add(frame.f_code.co_filename))
    try:
        changed = problem.replace(upper=0.6, max_gross=1.2, budget=(0.9, 1), max_holdings=2)
        frontier.resample(problem, draws=2)
        frontier.solve(changed)
    finally:
        sys.setprofile(None)
    assert any(file.endswith("kinds.py") for file in files)
    assert not [file for file in files if "pydantic" in file]


def test_a_limit_is_named_only_where_it_is_declared_and_where_its_mathematics_is():
    command = ["grep", "-rlE", "max[_-]gross", "--exclude-dir=__pycache__"]
    found = subprocess.run(
        [*command, "frontier", "layouts", "assets"], cwd=ROOT, capture_output=True
    )
    assert sorted(found.stdout.split()) == [
        b"frontier/core/problem.py",
        b"frontier/schema/limits.py",
    ]


@pytest.mark.parametrize(
    "change",
    [
        {"add_assets": [1] * 100},
        {"correlations": [1] * 100},
        {"cells": dict.fromkeys(map(str, range(100)), 1)},
        {"current_shares": dict.fromkeys(map(str, range(100)))},
        {"limit": {"name": "L", "coefficients": dict.fromkeys(map(str, range(100)))}},
    ],
    ids=lambda change: next(iter(change)),
)
def test_validation_stops_at_the_first_of_many_faults(change):
    with pytest.raises(frontier.InputError) as refusal:
        validated_edits([change])
    assert refusal.value.__context__.error_count() == 1


def test_so_does_reading_what_is_stored():
    with pytest.raises(ValueError, match="malformed") as refusal:
        restored(Policy, {"limits": [1] * 100})
    assert refusal.value.__context__.error_count() == 1


def test_another_limit_is_not_suggested_for_one_that_a_problem_lacks():
    with pytest.raises(frontier.InputError, match=r'"max_active". See help'):
        paper().replace(max_active=0.02)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"limit": {"name": "E", "group": "x", "Max": 0.3}}, 'key "Max". Did you mean "upper"'),
        ({"views": [{"subject": "A", "value": 0.1, "confidense": 0.9}]}, 'mean "confidence"'),
        ({"limit": {"name": "E", "coefficients": {"GLD": "1"}}}, 'The number for "GLD" must'),
        ({"correlations": [["A", "B", 0.1], 3]}, 'In "correlations", item 2 must be a list'),
        ({"track_benchmark": None}, "must be true or false"),
        ({"title": 2027}, "must be text, not 2027"),
    ],
)
def test_a_faulty_edit_is_named_and_not_passed_over(change, words):
    with pytest.raises(frontier.InputError, match=words):
        validated_edits([change])


def test_a_view_can_be_sent_back_with_the_keys_that_its_answer_adds():
    view = {"subject": "A", "value": 0.1, "start": 0.0, "resulting": 0.05}
    assert validated_edits([{"views": [view]}])[0][1][0].value == 0.1


def test_load_takes_numpy_and_pandas_values():
    problem = frontier.load(prices(), upper=np.float32(0.75), drop=prices().columns[:1])
    assert (len(problem.names), set(problem.upper)) == (2, {0.75})
