"""A margin hides today's tight changes, which `keep_current` must keep all the same."""

import pytest

from schemas.faults import BadInputError
from schemas.load import load_request
from solver.solve import solve
from tests.networks import random_evening, timed_line, transfer
from tests.oracles import best_timetable, check_result


def tight_meet(model, blue=None, **options):
    """Red meets Blue with 20 s to spare. To take Gold's riders it must run 120 s later."""
    lines = [
        timed_line("Red", "east", ("Mill", "23:00"), ("Cross", "23:10")),
        timed_line("Blue", "north", ("Cross", "23:12:20"), ("Hill", "23:20"), limits=blue or {}),
        timed_line("Gold", "west", ("Fen", "22:50"), ("Mill", "22:59")),
    ]
    periods = [{"from": "22:00", "until": "23:30"}]
    return {
        "lines": lines,
        "margin_s": 60,
        "default_walk_s": 120,
        "transfers": [
            transfer("Cross", "Red east", "Blue north", 0),
            transfer("Mill", "Gold west", "Red east", 50),
        ],
        "demand": [{"passengers": 1, "periods": periods}],
        "options": {"model": model, "keep_current": True, **options},
    }


@pytest.mark.parametrize(("most_s", "shifts_s"), [(100, [120, 100, 0]), (99, [0, 0, 0])])
def test_a_timetable_keeps_a_change_that_only_the_margin_misses(most_s, shifts_s):
    result = solve(load_request(tight_meet("timetable", blue={"max_delay_s": most_s})))
    assert [train.shift_s for train in result.timetable] == shifts_s
    assert result.optimal
    assert not any(train.makes_room for train in result.timetable)


def test_timetables_with_a_margin_are_the_best_that_keep_every_change():
    binding = 0
    for seed in range(40):
        document = random_evening(seed, trains=3, stops=3, stations="abc")
        document |= {"margin_s": 60, "options": {"keep_current": True}}
        document["transfers"] = [row | {"required": False} for row in document["transfers"]]
        try:
            request = load_request(document)
        except BadInputError:
            document["options"] |= {"algorithm": "check"}
            assert not document["transfers"] or best_timetable(load_request(document), 60) is None
            continue
        result = solve(request)
        check_result(request, result)
        assert result.passengers.connected == pytest.approx(best_timetable(request, 60))
        binding += any(map(request.excused_s, request.transfers))
    assert binding


@pytest.mark.parametrize("model", ["timetable", "journeys"])
@pytest.mark.parametrize("shift_s", [20, 21])
def test_a_check_says_that_a_change_breaks_without_the_margin(model, shift_s):
    proposal = [{"line": "Red", "direction": "east", "shift_s": shift_s}]
    result = solve(load_request(tight_meet(model, algorithm="check") | {"proposal": proposal}))
    assert result.journeys.pairs_worse == 0
    assert result.journeys.pairs_worse_without_margin == shift_s - 20
    assert len(result.violations) == shift_s - 20
    for broken in result.violations:
        assert (broken.rule, broken.station) == ("keep_current", "Cross")
        assert "without the margin" in str(broken.message).lower()
        assert "missed by 1 s" in str(broken.message)


def test_a_change_that_breaks_both_ways_is_named_once():
    document = tight_meet("journeys", algorithm="check") | {"margin_s": 10}
    document["proposal"] = [{"line": "Red", "direction": "east", "shift_s": 60}]
    [broken] = solve(load_request(document)).violations
    assert "margin" not in str(broken.message)


@pytest.mark.parametrize("model", ["timetable", "journeys"])
def test_a_curfew_that_breaks_such_a_change_is_refused(model):
    def with_curfew(curfew):
        document = tight_meet(model, blue={"max_advance_s": 60, "latest_arrival": curfew})
        trips = {"stations": ["Mill", "Hill"], "passengers": [[0, 1], [0, 0]]}
        return document | {"demand": [document["demand"][0] | trips]}

    load_request(with_curfew("23:19:40"))
    with pytest.raises(BadInputError, match="without the margin"):
        load_request(with_curfew("23:19:39"))
