"""The evening's fields, riders and proposals: what is read, and where a fault is said to be."""

import pytest

from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.request import PreviousRun
from schemas.riders import Period
from schemas.summary import passenger_totals, request_warnings
from tests.networks import two_lines

HOUR_S = 3600
EVEN = {"passengers": 2, "periods": [{"from": "23:00", "until": "01:00"}]}
EARLIER = [{"station": "Port", "departure": "22:34"}, {"station": "Mill", "arrival": "22:54"}]


def evening(**more):
    document = two_lines() | {"demand": [EVEN]} | more
    document["lines"][0]["fixed_trains"] = [{"id": "903", "stops": EARLIER}]
    return document


def faults(document):
    with pytest.raises(BadInputError) as raised:
        load_request(document)
    return {fault.pointer: str(fault.message) for fault in raised.value.faults}


def test_limits_pass_from_the_request_to_the_line_to_the_direction():
    document = evening(limits={"max_delay_s": 60, "step_s": 30, "max_hold_s": 5})
    document["lines"][0]["limits"] = {"max_delay_s": 120, "step_s": 10}
    document["lines"][0]["directions"][0] |= {
        "limits": {"step_s": 20, "latest_arrival": "00:10"},
        "follows": {"line": "Red", "train": "903"},
    }
    red, blue = load_request(document).trains
    assert (red.limits.max_delay_s, red.limits.step_s, red.limits.max_hold_s) == (120, 20, 5)
    assert (red.limits.latest_arrival, red.follows) == (24 * HOUR_S + 600, PreviousRun(2, False))
    assert (blue.limits.max_delay_s, blue.limits.step_s) == (60, 30)


def test_demand_without_transfers_means_journeys_and_its_periods_cross_midnight():
    assert load_request(evening()).options.model == "timetable"
    request = load_request(evening(transfers=[]))
    assert request.demand[0].periods == (Period(23 * HOUR_S, 25 * HOUR_S, 1),)
    assert (request.options.model, passenger_totals(request).total) == ("journeys", 40)
    assert request_warnings(request) == ()


MATRIX = {"stations": ["Mill", "Port"], "passengers": [[0, 1], [2, 0]]}
RED = {"line": "Red", "direction": "east"}


@pytest.mark.parametrize(
    ("more", "where", "cause"),
    [
        ({"max_total_delay_s": 60}, "/max_total_delay_s", "Only the journeys model"),
        ({"demand": None, "options": {"model": "journeys"}}, "/demand", "needs demand"),
        ({"demand": [EVEN | {"passengers": [[0]]}]}, "/demand/0", '"stations"'),
        ({"demand": [EVEN | MATRIX | {"stations": ["Mill"]}]}, "/demand/0/passengers", "2 rows"),
        (
            {"demand": [EVEN | MATRIX | {"stations": ["Mill", "Prt"]}]},
            "/demand/0/stations/1",
            "Port",
        ),
        (
            {"demand": [EVEN | {"periods": [{"from": "23:00", "until": "22:00"}]}]},
            "/demand/0/periods/0/until",
            "must end after",
        ),
        ({"walks": [{"station": "Cross"}]}, "/walks/0", '"walk_s" or "forbidden"'),
        (
            {"walks": [{"station": "Cross", "walk_s": 1, "to_line": "Bleu"}]},
            "/walks/0/to_line",
            "Bleu",
        ),
        ({"places": [{"station": "Mill", "lat": 91, "lon": 0}]}, "/places/0/lat", "90"),
        ({"proposal": [RED]}, "/proposal/0", '"stops" or "shift_s"'),
        ({"proposal": [RED | {"shift_s": 1}] * 2}, "/proposal/1", "already listed"),
        ({"proposal": [RED | {"stops": EARLIER}]}, "/proposal/0/stops", "3 stops, not 2"),
        (
            {"proposal": [], "options": {"model": "scheme"}},
            "/proposal",
            "timetable or the journeys",
        ),
    ],
)
def test_a_fault_is_named_where_it_is(more, where, cause):
    assert cause in faults(evening(**more))[where]


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ({"options": {"tradeoff": True}}, "tradeoff applies"),
        ({"options": {"algorithm": "check"}}, "no proposal"),
        (
            {"walks": [{"station": "Cross", "to_platform": "9", "walk_s": 1}]},
            'platform "9" of Cross',
        ),
        ({"transfers": [], "demand": [EVEN | {"passengers": 0}]}, "no riders"),
        (
            {
                "transfers": [],
                "demand": [EVEN | {"periods": [{"from": "10:00", "until": "11:00"}]}],
            },
            "ends at 11:00",
        ),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(more, warning):
    [said] = map(str, request_warnings(load_request(evening(**more))))
    assert warning in said


OWN_RUNNING = {"start_s": 5, "hop_s": 2.5, "incident_chance": 0.01, "incident_s": 90}


def test_late_running_passes_from_the_request_to_a_line_and_its_fixed_trains():
    document = evening()
    assert {*(at.late_running for at in load_request(document).all_trains)} == {
        (25, 12, 0.002, 200)
    }
    document["late_running"], document["lines"][0]["late_running"] = OWN_RUNNING, "none"
    red, blue, earlier = load_request(document).all_trains
    assert red.late_running == earlier.late_running == (0, 0, 0, 0)
    assert blue.late_running._asdict() == OWN_RUNNING


@pytest.mark.parametrize(
    ("running", "field"),
    [
        ("usual", ""),
        (25, ""),
        ([OWN_RUNNING], ""),
        ({key: OWN_RUNNING[key] for key in ("start_s", "hop_s", "incident_s")}, "/incident_chance"),
        (OWN_RUNNING | {"incident_chance": 1.5}, "/incident_chance"),
        (OWN_RUNNING | {"start_s": -1}, "/start_s"),
        (OWN_RUNNING | {"hop_s": HOUR_S + 1}, "/hop_s"),
        (OWN_RUNNING | {"incident_s": True}, "/incident_s"),
        (OWN_RUNNING | {"stop_s": 1}, "/stop_s"),
    ],
)
def test_bad_late_running_is_placed(running, field):
    document = evening(late_running=running)
    document["lines"][1]["late_running"] = running
    assert {*faults(document)} == {f"/late_running{field}", f"/lines/1/late_running{field}"}


@pytest.mark.parametrize("key", ["share_low", "share_high"])
def test_a_low_or_high_share_is_read_as_a_share_is(key):
    def with_share(value):
        return evening(demand=[EVEN | {"periods": [EVEN["periods"][0] | {key: value}]}])

    assert getattr(load_request(with_share(0)).demand[0].periods[0], key) == 0
    for bad in (-0.1, "half", True, 1e300):
        assert list(faults(with_share(bad))) == [f"/demand/0/periods/0/{key}"]
