"""The timetable model's meanings, on cases small enough to work out on paper."""

from benchmarks.metro import metro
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
    return [train.shift_s for train in result.timetable]


def test_a_train_is_delayed_just_as_far_as_its_connection_needs():
    result = solved(two_lines())
    assert (result.passengers.current, result.passengers.connected) == (0, 120)
    assert shifts(result) == [0, 210]
    assert result.transfers[0].slack_s == 0
    changes = result.changes
    assert (changes.trains_moved, changes.gained, changes.lost) == (1, (0,), ())


def test_one_second_short_is_missed_and_nothing_moves():
    result = solved(two_lines() | {"limits": {"max_delay_s": 209}})
    assert (result.passengers.connected, result.optimal) == (0, True)
    assert shifts(result) == [0, 0]


def test_an_advance_makes_up_what_the_delay_cannot():
    result = solved(two_lines() | {"limits": {"max_delay_s": 150, "max_advance_s": 60}})
    assert shifts(result) == [-60, 150]


def test_one_feeder_is_advanced_rather_than_two_receivers_delayed():
    lines = [timed_line(line, "on", ("X", "23:00")) for line in "ABC"]
    rows = [transfer("X", "A on", f"{line} on", walk_s=60) for line in "BC"]
    result = solved({"lines": lines, "transfers": rows, "limits": {"max_advance_s": 600}})
    assert shifts(result) == [-60, 0, 0]


def test_one_receiver_is_delayed_rather_than_two_feeders_advanced():
    lines = [timed_line(line, "on", ("X", "23:00")) for line in "ABC"]
    rows = [transfer("X", f"{line} on", "A on", walk_s=60) for line in "BC"]
    result = solved({"lines": lines, "transfers": rows, "limits": {"max_advance_s": 600}})
    assert shifts(result) == [60, 0, 0]


def both_ways(there, back, **options):
    """Two trains at one station at one time, with riders a minute's walk apart."""
    return {
        "lines": [timed_line(line, "on", ("W", "22:50"), ("X", "23:00")) for line in "AB"],
        "transfers": [
            transfer("X", "A on", "B on", there, walk_s=60),
            transfer("X", "B on", "A on", back, walk_s=60),
        ],
        "options": options,
    }


def test_only_holds_connect_both_ways():
    assert solved(both_ways(5, 3)).passengers.connected == 5
    result = solved(both_ways(5, 3) | {"limits": {"max_hold_s": 60}})
    assert result.passengers.connected == 8
    assert [[stop.hold_s for stop in train.stops] for train in result.timetable] == [[0, 60]] * 2


def test_keep_current_forgoes_a_better_swap():
    document = both_ways(5, 3)
    document["lines"][0] = timed_line("A", "on", ("X", "23:01"))
    assert solved(document).changes.lost == (1,)
    kept = solved(document | {"options": {"keep_current": True}})
    assert (kept.passengers.connected, kept.changes.trains_moved) == (3, 0)


def test_an_even_swap_or_an_empty_transfer_moves_no_train():
    even = both_ways(4, 4)
    even["lines"][0] = timed_line("A", "on", ("X", "23:01"))
    assert solved(even).changes.trains_moved == 0
    assert solved(both_ways(0, 0)).changes.trains_moved == 0


def test_a_scheme_past_the_limits_comes_with_its_timetable_and_a_warning():
    result = solved(two_lines(model="scheme"))
    assert [stop.shift_s for stop in result.timetable[1].stops] == [0, 210, 210]
    assert "exceeds the limits on 1 of 2 trains" in str(result.warnings[0])
    assert solved(two_lines(model="scheme") | {"limits": {"max_hold_s": 210}}).warnings == ()


def test_a_six_hour_window_on_a_one_second_grid():
    document = metro(12, seed=3) | {"options": {"time_limit_s": 2}}
    document["limits"] = {"max_advance_s": 3 * 3600, "max_delay_s": 3 * 3600, "max_hold_s": 77}
    for nth, row in enumerate(document["transfers"]):
        row["walk_s"] += nth % 29
    result = solved(document)
    assert result.passengers.connected > 1.3 * result.passengers.current


def test_a_train_with_more_interchanges_than_one_move_replans():
    stops = [(f"S{k}", f"{20 + k // 60}:{k % 60:02d}") for k in range(150)]
    lines = [timed_line(line, "on", *stops) for line in "AB"]
    rows = [transfer(at, "A on", "B on", walk_s=nth) for nth, (at, _) in enumerate(stops)]
    result = solved({"lines": lines, "transfers": rows, "limits": {"max_hold_s": 1}})
    assert result.passengers.connected == 150
