"""From those who were counted to those who would like to travel."""

import pytest

from schemas.request import IMPORT_DETAILS
from tests.files import TIMETABLE, imported, notes, refusal
from tests.formats.trips.evening import about, riders, with_trips


def hourly(counts, pair="Mill Road,Port"):
    return "".join(f"{pair},{hour},{count}\n" for hour, count in counts.items())


HEADER = "origin,destination,hour,passengers\n"


def test_the_decline_goes_on_past_the_close_whatever_the_cut_hour_counted():
    for cut_hour in (0, 3, 300):
        request = with_trips(HEADER + hourly({21: 900, 22: 1000, 23: 600, 0: cut_hour}))
        assert [riders(request, hour) for hour in (22, 23, 24)] == [
            about(1000),
            about(600),
            about(360),
        ]
        said = request["metadata"]["demand_assumption"]
        assert "only until 24:00" in said
        assert "fall by 40% an hour" in said
        assert said in notes(request)
    assert "where the counts have 300" in notes(request)


def test_an_hour_in_which_the_counts_end_or_trains_stop_is_not_fitted():
    rows = "Cross,Port,22:00,22:30,400\nCross,Port,22:30,23:00,400\nCross,Port,23:00,23:30,300\n"
    rows += "Cross,Port,23:30,24:00,300\nCross,Port,24:00,24:30,1\n"
    request = with_trips("origin,destination,from,until,passengers\n" + rows)
    assert riders(request, 24) == about(450)


@pytest.mark.parametrize(
    ("counts", "given", "after", "said"),
    [
        ({22: 1000, 23: 600}, 75, 150, "as given"),
        ({22: 1000, 23: 600}, 0, 600, "as given"),
        ({23: 600}, None, 300, "a usual figure"),
        ({22: 300, 23: 600}, None, 540, "rise by 100%"),
    ],
)
def test_where_the_decline_comes_from(counts, given, after, said):
    request = with_trips(HEADER + hourly(counts), trips_decline=given)
    assert riders(request, 24) == about(after)
    assert said in request["metadata"]["demand_assumption"]


def test_a_pair_that_closes_early_keeps_its_share():
    """Trains to Quay stop an hour before the others, and so do its counts."""
    table = "train,Elm,Fort,Quay\n1,21:00,21:05,21:10\n2,23:00,23:05,23:10\n3,24:00,24:05,\n"
    table += "4,24:10,24:05,24:00"
    trips = hourly({21: 4000, 22: 2000, 23: 1000}, "Elm,Fort") + hourly(
        {21: 40, 22: 20}, "Elm,Quay"
    )
    request = imported(table, trips=HEADER + trips)
    assert riders(request, 23, "Elm", "Quay") == pytest.approx(10, rel=0.02)


def test_exits_are_moved_back_by_the_trips_time():
    # 30 minutes aboard and 7 to and from the trains, on a demand that halves each hour.
    exits = {hour: 8000 * 0.5 ** (hour - 21 - 37 / 60) for hour in (21, 22, 23)}
    request = with_trips(HEADER + hourly(exits), trips_time="exit")
    assert riders(request, 22) == about(4000)
    assert "37 minutes on average" in request["metadata"]["demand_assumption"]
    assert riders(with_trips(HEADER + hourly(exits)), 22) == about(exits[22])


def test_a_table_of_last_trains_is_said_to_be_too_little():
    trips = HEADER + hourly({22: 10}, "Mill,Port")
    assert "only last trains" in notes(imported(TIMETABLE, trips=trips))
    assert "need a timetable that has times" in refusal(
        "line,direction,station\nA,up,Mill\nA,up,Port", trips=trips
    )


def test_an_hour_that_is_cut_a_little_keeps_its_count_but_sets_no_decline():
    """The last train leaves at 23:55, so the counts miss 6% of that hour."""
    table = "train,Elm,Fort\n1,21:00,21:05\n2,23:55,24:00"
    request = imported(table, trips=HEADER + hourly({21: 4000, 22: 2000, 23: 470}, "Elm,Fort"))
    assert [riders(request, 23), riders(request, 24)] == [about(500), about(250)]


def test_a_demand_far_from_the_late_counts_is_a_warning_with_both_figures():
    def check(late):
        request = with_trips(HEADER + hourly({22: 1000, 23: 600, 0: late}))
        details = request["metadata"][IMPORT_DETAILS]
        return next(each for each in details if each["code"].startswith("demand_check"))

    failed = check(300)
    assert (failed["level"], failed["facts"]["counted"]) == ("warning", about(300))
    assert failed["facts"]["estimated"] < 100
    assert check(3)["level"] == "note"


@pytest.mark.parametrize(
    ("given", "low", "high"), [(None, 240, 480), (50, 180, 420), (0, 480, 600), (90, 30, 180)]
)
def test_the_range_is_a_steeper_and_a_gentler_decline_and_leaves_the_counts(given, low, high):
    request = with_trips(HEADER + hourly({22: 1000, 23: 600}), trips_decline=given)
    for key, after in (("share_low", low), ("share_high", high)):
        found = [riders(request, hour, key=key) for hour in (22, 23, 24)]
        assert found == [about(1000), about(600), about(after)]
    said = f"for a fall of {1 - low / 600:.0%} and of {1 - high / 600:.0%}."
    assert said in request["metadata"]["demand_assumption"]


def test_a_long_period_is_spread_as_an_import_with_that_decline_spreads_it():
    trips = "origin,destination,period,passengers\nMill Road,Port,19:00-24:00,5000\n"
    request = with_trips(trips)
    for key, decline in (("share_low", 70), ("share_high", 30)):
        other = with_trips(trips, trips_decline=decline)
        for hour in (23, 24):
            assert riders(request, hour, key=key) == about(riders(other, hour))
