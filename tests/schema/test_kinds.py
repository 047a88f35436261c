"""The one check of numbers, as JSON, as a library argument, and as text."""

import math

import numpy as np
import pytest

from frontier.errors import InputError
from frontier.schema.kinds import FINITE, POSITIVE, SHARE, Number, NumberOrRange, Unit
from frontier.schema.limits import CEILING

COUNT = Number(unit=Unit.COUNT, least=2, most=5)


@pytest.mark.parametrize(
    ("kind", "inside", "outside"),
    [
        (FINITE, [-1e99, 0, 1e99], [math.inf, -math.inf, math.nan]),
        (POSITIVE, [5e-324, 3], [0, -1, math.inf]),
        (CEILING, [0, 1.6, math.inf], [-1e-12, -math.inf]),
        (COUNT, [2, 3.0, 5], [1, 2.5, 6, math.inf]),
        (Number(least=0, below=0.5), [0, 0.499], [0.5]),
    ],
)
def test_json_and_arguments_have_the_same_range(kind, inside, outside):
    for check in kind.check, kind.from_argument:
        assert [check(number, "It") for number in inside] == inside
        for number in outside:
            with pytest.raises(InputError, match=r"^It (is|must be) .*\.$"):
                check(number, "It")


@pytest.mark.parametrize("value", [True, "0.5", [0.5], np.array(0.5), None, 1e100, 10**400])
def test_json_must_give_a_plain_number(value):
    with pytest.raises(InputError, match="must be a finite number"):
        FINITE.check(value, "It")


def test_an_argument_may_be_anything_that_holds_one_number():
    for value in "3", np.float32(3), np.int8(3), np.array(3.0):
        assert repr(COUNT.from_argument(value, "It")) == "3"
    for value in [3], 3j, None, "three", 10**400, [[1], [1, 2]]:
        with pytest.raises(InputError, match="must be one number"):
            COUNT.from_argument(value, "It")


def test_only_a_share_may_be_written_in_percent():
    assert SHARE.from_text("-12.5%", "It") == -0.125
    assert NumberOrRange().from_text("-inf,110%", "It") == [-math.inf, 1.1]
    with pytest.raises(
        InputError,
        match=r'It is "3%", which is not a plain number. Give a whole number from 2 to 5.',
    ):
        COUNT.from_text("3%", "It")
