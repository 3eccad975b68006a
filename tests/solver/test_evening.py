"""Shared track, vehicles, steps and curfews, on cases small enough to work out on paper."""

import pytest

from schemas.faults import BadInputError
from schemas.load import load_request
from solver.solve import solve
from tests.networks import timed_line, transfer, two_lines
from tests.oracles import check_result


def solved(document):
    request = load_request(document)
    result = solve(request)
    check_result(request, result)
    return result


def shifts(result):
    return {train.line: train.shift_s for train in result.timetable if train.max_shift_s}


def refusal(document):
    with pytest.raises(BadInputError) as raised:
        load_request(document)
    return {fault.pointer: str(fault.message) for fault in raised.value.faults}


def side_by_side(platforms=True):
    """Teal and Plum would both like to leave Cross at 23:13, on one track."""
    teal = timed_line("Teal", "west", ("Cross", "23:02"), ("Dale", "23:05"), ("Elm", "23:08"))
    plum = timed_line("Plum", "west", ("Cross", "23:06"), ("Dale", "23:09"), ("Elm", "23:12"))
    for line in (teal, plum) if platforms else ():
        for stop in line["directions"][0]["stops"]:
            stop["platform"] = "1"
    red = timed_line("Red", "north", ("Mill", "23:00"), ("Cross", "23:10"))
    flows = [transfer("Cross", "Red north", f"{line} west", 50) for line in ("Teal", "Plum")]
    return {"lines": [red, teal, plum], "transfers": flows}


def test_trains_on_one_track_keep_their_order_and_their_headway():
    result = solved(side_by_side())
    assert shifts(result) == {"Teal": 660, "Plum": 540}
    assert (result.passengers.connected, result.optimal, result.warnings) == (100, True, ())


def test_without_platforms_the_answer_stands_and_a_warning_names_the_trains():
    result = solved(side_by_side(platforms=False))
    assert shifts(result) == {"Teal": 660, "Plum": 420}
    [warning] = result.warnings
    assert "Teal (west) and Plum (west) (0 s apart from Cross to Dale)" in str(warning)


def test_a_train_that_only_gives_way_is_marked():
    document = side_by_side()
    del document["transfers"][1]
    marked = {train.line: train.makes_room for train in solved(document).timetable}
    assert marked == {"Red": None, "Teal": None, "Plum": True}


def test_a_fixed_train_behind_leaves_no_room():
    document = side_by_side()
    plum = document["lines"][2]
    plum["fixed_trains"] = plum.pop("directions")
    del document["transfers"][1]
    result = solved(document)
    assert (result.passengers.connected, result.optimal, shifts(result)) == (0, True, {})


def test_a_train_does_not_leave_before_its_vehicle_has_turned():
    document = two_lines() | {"limits": {"max_advance_s": 600, "max_delay_s": 0}}
    assert shifts(solved(document)) == {"Red": -210}
    red = document["lines"][0]
    red["fixed_trains"] = timed_line("Red", "in", ("Port", "22:35"), ("Mill", "22:55"))[
        "directions"
    ]
    red["directions"][0]["follows"] = {"line": "Red", "train": "in"}
    assert shifts(solved(document)) == {}
    assert shifts(solved(document | {"min_turnaround_s": 90})) == {"Red": -210}


def test_a_through_run_moves_as_one_train():
    document = two_lines()
    follows = {"line": "Blue", "train": "north", "through": True}
    document["lines"].append(
        timed_line("Sky", "on", ("Hill", "23:26"), ("Peak", "23:40"), follows=follows)
    )
    assert shifts(solved(document)) == {"Blue": 210, "Sky": 210}


@pytest.mark.parametrize(
    ("more", "line_limits", "shift_s"),
    [
        ({"margin_s": 45}, {}, 255),
        ({"limits": {"step_s": 60}}, {}, 240),
        ({"limits": {"step_s": 60}}, {"step_s": 100}, 300),
        ({}, {"latest_arrival": "23:28:30"}, 210),
        ({}, {"latest_arrival": "23:28:29"}, None),
        ({}, {"latest_arrival": "00:30"}, 210),
    ],
)
def test_margin_step_and_curfew(more, line_limits, shift_s):
    document = two_lines() | more
    document["lines"][1]["limits"] = line_limits
    assert shifts(solved(document)).get("Blue") == shift_s


def test_a_conflict_names_each_rule_and_the_seconds_missing():
    document = side_by_side()
    document["transfers"][0]["required"] = True
    document["lines"][2]["limits"] = {"latest_arrival": "23:20"}
    faults = refusal(document)
    assert list(faults) == ["/transfers/0", "/lines/2/directions/0"]
    assert (
        "/transfers/0, the curfew of Plum (west), the headway from Teal (west) to Plum (west) "
        "cannot all hold: 60 s are missing"
    ) in faults["/transfers/0"]


def test_a_curfew_alone_can_be_out_of_reach():
    document = two_lines() | {"limits": {"latest_arrival": "23:22", "max_advance_s": 100}}
    [(where, detail)] = refusal(document).items()
    assert where == "/lines/1/directions/0"
    assert "23:22:00 at Hill, but that cannot be met: 80 s are missing" in detail


def test_a_schemes_timetable_warns_where_it_breaks_a_separation():
    result = solved(side_by_side() | {"options": {"model": "scheme"}})
    assert "the headway from Teal (west) to Plum (west) at Cross" in str(result.warnings[-1])


def test_a_directions_metadata_comes_back():
    document = two_lines()
    document["lines"][0]["directions"][0]["metadata"] = {"trip_id": "r-17"}
    assert [train.metadata for train in solved(document).timetable] == [{"trip_id": "r-17"}, None]
