from contextlib import suppress

import pytest

from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.suggested import merged, suggested
from schemas.summary import frozen_parts, request_warnings
from solver.solve import solve
from tests.journeys import random_journeys
from tests.networks import timed_line, two_lines

EVEN = [{"passengers": 1, "periods": [{"from": "22:00", "until": "24:00"}]}]
COUNTED = [EVEN[0] | {"stations": ["Mill", "Hill"], "passengers": [[0, 9], [0, 0]]}]


def suggestion(document, **caps):
    patch = suggested(document, load_request(document), Caps(**caps))
    load_request(merged(document, patch), Caps(**caps))
    return patch


def test_counted_trips_get_the_journeys_model_with_a_budget_for_each_line():
    assert suggestion(two_lines() | {"demand": COUNTED}) == {
        "options": {"model": "journeys", "time_limit_s": 10, "tradeoff": True, "robust": True},
        "limits": {"step_s": 30, "max_gap_s": 1200},
        "max_total_delay_s": 600,
    }


def test_transfer_counts_outweigh_even_demand():
    document = two_lines() | {"demand": EVEN}
    assert suggestion(document)["options"] == {"model": "timetable", "time_limit_s": 10}
    document["transfers"] = [document["transfers"][0] | {"passengers": 1}] * 2
    assert suggestion(document)["options"]["model"] == "journeys"


def test_what_is_given_stays_even_if_it_is_zero_or_false_and_null_is_not_given():
    document = two_lines(model="journeys", tradeoff=False, robust=False, time_limit_s=1)
    document |= {"demand": EVEN, "max_total_delay_s": 0, "limits": None}
    assert suggestion(document) == {"limits": {"step_s": 30, "max_gap_s": 1200}}


def test_the_search_keeps_within_the_cap():
    assert suggestion(two_lines(), max_time_limit_s=5)["options"]["time_limit_s"] == 5


@pytest.mark.parametrize(("max_delay_s", "is_required"), [(215, True), (20, False)])
def test_no_step_rules_out_a_required_transfer_or_every_move(max_delay_s, is_required):
    document = two_lines() | {"limits": {"max_delay_s": max_delay_s}}
    document["transfers"][0] |= {"required": is_required, "walk_s": 155}
    assert "step_s" not in suggestion(document)["limits"]


def test_the_budget_pays_for_a_required_transfer_in_whole_steps():
    document = two_lines() | {"demand": COUNTED}
    document["transfers"][0] |= {"required": True, "walk_s": 700}
    assert suggestion(document)["max_total_delay_s"] == 780


def test_the_budget_pays_for_an_extra_and_a_gap_that_rules_it_out_is_warned_of():
    document = two_lines() | {"demand": COUNTED}
    extra = timed_line("Red", "extra", ("Mill", "23:30"), ("Cross", "23:40"))["directions"][0]
    document["lines"][0]["directions"].append(extra | {"extra": True})
    document["options"] = {"model": "journeys"}
    patch = suggestion(document)
    assert (patch["limits"]["max_gap_s"], patch["max_total_delay_s"]) == (1200, 600 + 600)
    for gap_s, needed_s in ((1200, [1800]), (1800, [])):
        warnings = request_warnings(load_request(document | {"limits": {"max_gap_s": gap_s}}))
        assert [at.facts["gap_s"] for at in warnings if "gap_s" in at.facts] == needed_s


@pytest.mark.slow
def test_a_request_that_has_a_plan_keeps_one():
    def plan(document):
        return solve(load_request(merged(document, {"options": {"generations": 1}})))

    forced = 0
    for seed in range(120):
        document = merged(random_journeys(seed), {"max_total_delay_s": None})
        for part in (document, *document["lines"]):
            for each in (part, *part.get("directions", ())):
                (each.get("limits") or {}).pop("step_s", None)
        for row in document.get("transfers", [])[:1]:
            row |= {"required": True, "walk_s": 7 * seed % 200}
        document["options"] |= {"algorithm": "ga", "tradeoff": False, "threads": 1}
        today = None
        with suppress(BadInputError):
            today = plan(document)
        if today:
            plan(merged(document, suggestion(document)))
            request = load_request(document)
            forced += any(at.required and request.slack_today(at) < 0 for at in request.transfers)
    assert forced >= 3


def test_frozen_means_what_it_does_in_a_plan():
    document = two_lines() | {"limits": {"max_advance_s": 60, "max_hold_s": 60}}
    red, blue = document["lines"]
    red["limits"] = {"max_delay_s": 0, "max_advance_s": 0}
    blue["directions"][0]["limits"] = {"max_delay_s": 0}
    assert [*frozen_parts(document, load_request(document))] == ["/lines/0"]
    del document["limits"]
    assert [*frozen_parts(document, load_request(document))][1:] == ["/lines/1/directions/0"]
