"""A result in sentences."""

import re
from dataclasses import replace

import pytest

from report.answer import verdict
from report.page import render_report
from report.summary import summary
from schemas.messages import Message
from schemas.result import Passengers, StopReason
from schemas.sentences import catalogue
from tests.networks import transfer, two_lines
from tests.report.towns import budgeted, checked, crossing, renamed, solved, train


def told(document):
    return "\n".join(summary(*solved(document)))


def test_the_answer_comes_first_and_the_largest_loss_is_named():
    name, answer, *rest = summary(*solved(budgeted(tradeoff=True)))
    assert name == "Crossing"
    assert answer.startswith("For 2 minutes of later running in all, 270 more riders get home,")
    assert (
        "The largest loss: Park to Port, 30 min earlier, "
        "since Blue (north) misses Red (east) at Cross by 1 min 30 s."
    ) in rest
    assert any("by budget" in line and "+270 for 2 min" in line for line in rest)
    assert any("finish at 23:27, against 23:25 today." in line for line in rest)
    assert not any("Warning" in line for line in rest)


def test_nobody_has_to_leave_earlier():
    request = budgeted(150, keep_current=True)
    request["lines"][0]["limits"]["max_delay_s"] = 150
    assert "Nobody has to leave earlier." in told(request)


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
    assert "of 20 pairs of stations" in rest[0]
    assert not re.search(r"\d (more )?riders?\b", " ".join([answer, *rest]))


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
    assert "Warning: The timetable gives no platforms" in told(two_lines())
    assert "Warning" not in told(two_lines() | {"limits": {"max_delay_s": 0}})


def test_only_a_plan_for_transfers_is_named_for_their_lack_of_flows():
    named = {"name": "Crossing (no flows: each transfer counts 1)"}
    named["metadata"] = {"plain_name": "Crossing"}
    assert told(crossing(model="timetable") | named).startswith(named["name"])
    found = solved(budgeted() | named)
    assert summary(*found)[0] == "Crossing"
    assert b"no flows" not in render_report(*found)


def test_a_freeze_and_a_curfew_are_told_apart():
    request = budgeted()
    blue = request["lines"][1]
    for name in ("Green", "Grey"):
        request["lines"].append({"id": name, "directions": [train("up", "Farm 23:00, Weir 23:09")]})
    blue["limits"] = {"latest_arrival": "23:30"}
    assert "A freeze applies to 1 train: Red. A curfew applies to 1 train: Blue." in told(request)
    blue["limits"] = {"may_cancel": True}
    assert "Leave to cancel applies to 1 train: Blue." in told(request)


def test_the_report_tells_broken_rules_in_minutes():
    said = render_report(*solved(checked(4_000))).decode()
    assert "runs 66 min 40 s late at Park; the limit is 15 min." in said
    assert "end 66 min 40 s later in all; the budget is 2 min." in said


def test_only_the_workbooks_summary_tells_broken_rules_in_minutes():
    found = solved(checked(4_000))
    assert "runs 4000 s late at Park; max_delay_s is 900." in " ".join(summary(*found))
    assert "runs 66 min 40 s late at Park" in " ".join(summary(*found, for_planner=True))


def test_the_report_follows_a_change_of_wording_and_leaves_names_alone(monkeypatch):
    sentence = catalogue()["too_late"]._replace(template="{station} is reached {amount_s:s} on.")
    monkeypatch.setitem(catalogue(), "too_late", sentence)
    document = renamed(checked(4_000), "Gate 90 s", "Park")
    assert b"Gate 90 s is reached 66 min 40 s on." in render_report(*solved(document))


def test_an_imports_warnings_are_never_folded_and_its_notes_are(page, visit):
    result, request = solved(budgeted())
    notes = Message("stored_note", text="Assumed."), Message("tradeoff_not_used")
    result = replace(result, import_notes=notes)
    visit(render_report(result, request))
    assert "“Also try other budgets” applies to" in page.inner_text("#answer > .warning")
    assert page.locator("#answer details li").all_text_contents()[-1:] == ["Assumed."]
    assert page.locator(".headline b").all_inner_texts() == ["2 minutes", "270 more", "300"]
    assert summary(result, request)[-1] == f"Warning: {notes[1]}"


def test_holds_are_suggested_where_moving_whole_trains_gains_nothing():
    request = crossing(model="timetable")
    request["transfers"].append(transfer("Cross", "Blue north", "Red east", 120))
    assert "Let trains wait at a stop" in told(request)
    request["limits"] = {"max_hold_s": 120}
    said = told(request)
    assert "connects 240 of 240" in said
    assert "Let trains wait" not in said


def test_a_search_that_ran_out_of_time_does_not_pass_today_off_as_the_answer():
    result, request = solved(budgeted(0))
    *_, last = summary(replace(result, optimal=False, stop_reason=StopReason.TIME_LIMIT), request)
    assert last.startswith("Warning: The search found no better plan in its time.")
