"""A result in sentences."""

from dataclasses import replace

import pytest

from report.answer import verdict
from report.summary import summary
from schemas.result import Passengers, StopReason
from tests.networks import two_lines
from tests.report.towns import budgeted, crossing, solved


def told(document):
    return "\n".join(summary(*solved(document)))


def test_the_answer_comes_first_and_the_largest_loss_is_named():
    name, answer, *rest = summary(*solved(budgeted(tradeoff=True)))
    assert name == "Crossing"
    assert answer.startswith("For 2 minutes of later running in all, 270 more riders get home.")
    assert (
        "The largest loss: Park to Port, 30 min earlier, "
        "since Blue (north) misses Red (east) at Cross by 1 min 30 s."
    ) in rest
    assert any("by budget" in line and "+270 for 2 min" in line for line in rest)
    assert any(line.endswith("finish at 23:27, against 23:25 today.") for line in rest)
    assert not any("Warning" in line for line in rest)


def test_nobody_has_to_leave_earlier():
    request = budgeted(150, keep_current=True)
    request["lines"][0]["limits"]["max_delay_s"] = 150
    assert "more riders get home, and nobody has to leave earlier." in told(request)


def test_with_no_budget_trains_simply_run_late():
    assert "most trains will simply run late" in told(crossing())


def test_a_negative_budget_is_a_loss():
    request = budgeted(-60)
    request["lines"][1]["limits"] = {"max_advance_s": 60}
    assert "With 1 minute of earlier running in all, 1 fewer rider gets home." in told(request)


def test_even_demand_speaks_of_minutes_and_pairs():
    request = budgeted(tradeoff=True)
    request["demand"] = [{"passengers": 2, "periods": [{"from": "22:00", "until": "24:00"}]}]
    _, answer, *rest = summary(*solved(request))
    assert "the latest departure is" in answer
    assert "of 20 pairs of stations" in answer
    assert not any("riders get" in line or "riders home" in line for line in [answer, *rest])


@pytest.mark.parametrize(
    ("home", "bound", "promise"),
    [
        (1_269.9, 1_300.2, "more than 301 riders, so this one has at least 89% of the possible"),
        (1_000, 1_010, "can gain more than 10 riders."),
        (900, 950.5, "loses fewer than 49 riders against today."),
    ],
)
def test_the_bound_is_stated_as_a_gain_and_rounded_against_the_plan(home, bound, promise):
    result, _ = solved(budgeted())
    unproven = replace(result, optimal=False, passengers=Passengers(2_000, home, bound, 1_000))
    assert verdict(unproven).startswith("This is not proven best")
    assert promise in verdict(unproven)


def test_a_plan_without_platforms_warns_that_headways_are_unchecked():
    assert "Warning: The request gives no platforms" in told(two_lines())
    assert "Warning" not in told(two_lines() | {"limits": {"max_delay_s": 0}})


def test_a_search_that_ran_out_of_time_does_not_pass_today_off_as_the_answer():
    result, request = solved(budgeted(0))
    *_, last = summary(replace(result, optimal=False, stop_reason=StopReason.TIME_LIMIT), request)
    assert last.startswith("Warning: The search found no better plan in its time.")
