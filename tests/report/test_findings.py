"""What a board asks of a plan: the gain, the cost, who pays, the close and a late night."""

import re
from dataclasses import replace

import pytest

from report.answer import answer, verdict
from report.compare.comparison import Comparison
from report.findings import findings
from report.page import render_report
from report.summary import summary
from schemas.messages import Message
from schemas.result import GainSources, LateNights, Passengers, StopReason
from tests.report.towns import budgeted, checked, crossing, solved

DOUBT = Message(
    "demand_check_failed",
    **(facts := {"estimated": 51_133, "counted": 32_327, "after": 82_800}),
    check=Message("demand_check", **facts),
    is_over=True,
    decline=0.3,
)


def told(result):
    return {each.topic: f"{each.text} {each.caveat}".strip() for each in findings(result)}


def with_journeys(result, **figures):
    return replace(result, journeys=replace(result.journeys, **figures))


def test_the_first_screen_answers_a_board(page, show):
    document = budgeted()
    document["demand"][0]["periods"][0] |= {"share_low": 0.5, "share_high": 2}
    page.set_viewport_size({"width": 1280, "height": 720})
    said = told(show(document))
    assert list(said) == ["gain", "cost", "payers", "closing", "late"]
    assert "from 135 to 540" in said["gain"]
    assert "and new connections 300, less 30 lost elsewhere. An even delay" in said["gain"]
    assert said["payers"].startswith("300 riders arrive later than today, and lose 600 minutes")
    assert "from 30 min to 32 min" in said["payers"]
    assert said["closing"].endswith("Blue closes 2 min later.")
    for words in ("modelled", "“ordinary”", "understates the stranded"):
        assert words in said["late"]
    assert page.locator(".findings .told").all_text_contents() == list(said.values())
    box = page.locator(".findings").bounding_box()
    assert box["y"] + box["height"] < 720
    assert not re.search("seed|proven|bound", page.inner_text("#answer"))


def test_a_plan_that_gains_less_than_an_even_delay_says_what_else_it_does():
    result, _ = solved(budgeted())
    result = replace(result, settings=replace(result.settings, robust=True))
    assert "this plan" not in told(result)["gain"]
    beaten = with_journeys(result, sources=GainSources(0, 300, even_delay=400))
    assert "bring 400 on paper, but this plan is made for late nights." in told(beaten)["gain"]


def test_later_and_earlier_running_do_not_cancel_out():
    document = checked(120)
    document["proposal"].append({"line": "Red", "direction": "east", "shift_s": -150})
    result, _ = solved(document)
    assert answer(result).startswith("For 2 minutes of later running and 2.5 minutes of earlier")
    comparison = Comparison(solved(checked(0))[0], result, ("a", "b"))
    assert "2 minutes more of later running and 2.5 minutes more of" in comparison.answer()[1]


def test_a_plan_for_transfers_states_its_train_minutes():
    result, _ = solved(crossing(model="timetable") | {"demand": []})
    assert told(result)["cost"].endswith("that is 2 minutes of later running.")


def test_the_parts_of_the_gain_add_up_in_whole_riders():
    figures = {"current": 0, "home": 18.4, "riders_gained": 21, "riders_lost": 2.6}
    result = with_journeys(solved(budgeted())[0], **figures, sources=GainSources(10.5, 10.5, 4.4))
    assert "18 more riders" in answer(result)
    assert "bring 11 riders and new connections 10, less 3 lost" in told(result)["gain"]


@pytest.mark.parametrize(
    ("in_truth", "said"),
    [
        (0, "Nobody has to leave earlier."),
        (7, "Riders on 7 pairs of stations must leave earlier than today; counted with the margin"),
        (None, "Counted with the margin, no latest departure is earlier"),
    ],
)
def test_a_margin_hides_no_loss(in_truth, said):
    result, request = solved(budgeted(180) | {"margin_s": 30})
    result = with_journeys(result, pairs_worse=0, earlier=(), pairs_worse_without_margin=in_truth)
    assert said in told(result)["payers"]
    assert (b"Nobody" in render_report(result, request)) == (in_truth == 0)


@pytest.mark.parametrize(
    ("model", "kept"), [("journeys", "may arrive later"), ("timetable", "journey may be lost")]
)
def test_keep_current_says_what_it_does_not_keep(model, kept):
    assert kept in " ".join(summary(*solved(crossing(model=model, keep_current=True))))


def test_a_failed_check_of_the_demand_stands_beside_the_headline_once(page, visit):
    result, request = solved(budgeted())
    result = replace(result, import_notes=(DOUBT,))
    said = summary(result, request)
    assert [at for at, line in enumerate(said) if "32,327" in line] == [2]
    assert "--trips-decline above 30%" in said[2]
    visit(render_report(result, request))
    assert "fails its own check, so the gain may be too high" in page.inner_text(".night #doubt")
    assert page.inner_text("main").count("32,327") == 1
    assert "32,327" in Comparison(result, result, ("a", "b")).caveats[0]


def test_a_robust_plan_is_not_told_as_a_search_that_fell_short():
    result, request = solved(budgeted(0))
    result = replace(
        result,
        settings=replace(result.settings, robust=True),
        passengers=Passengers(2_000, 1_200, 1_300, 1_000),
        optimal=False,
        stop_reason=StopReason.TIME_LIMIT,
    )
    assert verdict(result).startswith("This plan was chosen for late nights")
    assert not re.search("not proven|longer|possible gain", " ".join(summary(result, request)))


def test_trains_that_are_never_late_promise_nothing_of_late_nights():
    result = replace(solved(budgeted())[0], late_nights=LateNights(1, 270, 0, 0, ("none",)))
    assert told(result)["late"].endswith("no late night was tried.")


def test_two_plans_are_compared_by_their_whole_cost():
    a, b = (solved(each)[0] for each in (budgeted(0), budgeted() | {"late_running": "poor"}))
    comparison = Comparison(a, b, ("a", "b"))
    rows = {row.label: row[1:] for row in comparison.headline}
    assert rows["Riders that arrive later"] == ("0", "300", "+300")
    assert "Riders stranded on a late night" in rows
    assert ("How late trains run", "ordinary", "poor", "") in comparison.limits


@pytest.mark.parametrize(("shift_s", "said"), [(3_210, "53.5 minutes"), (3_235, "53 min 55 s")])
def test_a_headline_does_not_round_its_cost(shift_s, said):
    assert f" {said} of later running" in answer(solved(checked(shift_s))[0])
