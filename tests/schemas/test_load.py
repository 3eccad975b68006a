import pytest

from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.load import UNCAPPED, load_request
from schemas.request import Call, Limits
from schemas.summary import PassengerTotals, passenger_totals, request_warnings
from tests.networks import timed_line, transfer, two_lines

STOPS = "/lines/0/directions/0/stops"


def changed(document, where, value):
    *parents, last = [int(key) if key.isdigit() else key for key in where.split("/")[1:]]
    parent = document
    for key in parents:
        parent = parent[key]
    parent[last] = value
    return document


def faults(document, caps=UNCAPPED):
    with pytest.raises(BadInputError) as refusal:
        load_request(document, caps)
    return {fault.pointer: str(fault.message) for fault in refusal.value.faults}


@pytest.mark.parametrize(
    ("where", "value", "words"),
    [
        ("/transfers/0/to_line", "Blu", 'Did you mean "Blue"?'),
        ("/transfers/0/from_direction", "East", 'Did you mean "east"?'),
        ("/transfers/0/station", "Cros", 'Unknown station "Cros". Did you mean "Cross"?'),
        ("/transfers/0/to_station", "Mill", 'Blue (north) does not call at "Mill"'),
        ("/transfers/0/passengers", -1, "0 or more"),
        ("/transfers/0/passengers", True, "Must be a number"),
        ("/transfers/0/passengers", "12", "Must be a number"),
        ("/transfers/0/passengers", float("nan"), "finite"),
        ("/transfers/0/passengers", 10**400, "finite"),
        ("/transfers/0/walk_s", 1.5, "whole number"),
        ("/transfers/0/required", 1, "true or false"),
        ("/transfers/0/pasengers", 1, 'Did you mean "passengers"?'),
        ("/transfers/0", None, "Must be an object"),
        (f"{STOPS}/2/arrival", "23:05", "run backwards"),
        (f"{STOPS}/0/departure", "11 pm", "Must be a time"),
        ("/lines", [], "empty"),
        ("/options/model", "order", '"scheme", "timetable"'),
        ("/options/algorithm", "paper", "scheme only"),
        ("/options/time_limit_s", 0, "more than 0"),
        ("/metadata", {"a": [float("inf")]}, "Infinity"),
    ],
)
def test_a_fault_has_its_pointer_and_its_cause(where, value, words):
    assert words in faults(changed(two_lines(), where, value))[where]


def test_faults_of_form_and_of_meaning_come_together():
    document = two_lines(seed=-1)
    document["lines"].append({"id": "Red", "stations": ["a"]})
    document["transfers"] += [
        transfer("Cross", "Red east", "Red east"),
        transfer("Cross", "Red east", "Green up", "many"),
    ]
    assert faults(document).keys() == {
        "/options/seed",
        "/lines/2/id",
        "/transfers/1",
        "/transfers/2/passengers",
        "/transfers/2/to_line",
    }


def test_no_value_anywhere_does_worse_than_a_refusal():
    def places(value, where=""):
        members = value.items() if isinstance(value, dict) else enumerate(value)
        for key, inner in members:
            yield f"{where}/{key}"
            if isinstance(inner, dict | list):
                yield from places(inner, f"{where}/{key}")

    refused = 0
    for where in places(two_lines()):
        for value in (None, True, -1, 1e308, "", "x", [], [[]], [None], {}, {"id": []}):
            try:
                load_request(changed(two_lines(), where, value))
            except BadInputError:
                refused += 1
    assert refused > 400


@pytest.mark.parametrize(
    ("written", "hours"),
    [
        (["23:58", "00:02"], [23, 24]),
        (["00:10", "00:20"], [24, 24]),
        (["23:59", "25:00"], [23, 25]),
    ],
)
def test_times_past_midnight_belong_to_the_same_service_day(written, hours):
    line = timed_line("A", "on", *zip("xy", written, strict=True))
    [train] = load_request({"lines": [line]}).trains
    assert [time // 3600 for time in train.arrivals] == hours


def test_on_a_loop_riders_alight_at_the_last_call_and_board_before_the_end():
    lines = [{"id": "O", "stations": ["a", "b", "a"]}, {"id": "I", "stations": ["a", "c"]}]
    rows = [transfer("a", "O up", "I down"), transfer("a", "I down", "O up")]
    leaving, joining = load_request({"lines": lines, "transfers": rows}).transfers
    assert (leaving.feeder, leaving.receiver) == (Call(0, 2), Call(3, 1))
    assert joining.receiver == Call(0, 0)


def test_a_directions_limits_override_key_by_key():
    document = two_lines() | {"limits": {"max_hold_s": 30}}
    changed(document, "/lines/1/directions/0/limits", {"max_delay_s": 60})
    limits = [train.limits for train in load_request(document).trains]
    assert limits == [Limits(0, 900, 30), Limits(0, 60, 30)]


def test_numeric_ids_spaces_and_composition_do_not_make_names_differ():
    lines = [{"id": 1, "stations": ["Se\u0301 "]}, {"id": "2", "stations": ["S\u00e9"]}]
    row = transfer(" S\u00e9", "1 up", "2 up") | {"to_line": 2}
    assert len(load_request({"lines": lines, "transfers": [row]}).transfers) == 1


def test_a_required_cycle_names_its_rows_and_no_others():
    lines = [{"id": line, "stations": ["a", "b"]} for line in "AB"]
    rows = [
        transfer("b", "A up", "B up", required=True),
        transfer("a", "A up", "B down", required=True),
        transfer("b", "B up", "A up", required=True),
    ]
    found = faults({"lines": lines, "transfers": rows})
    assert found.keys() == {"/transfers/0", "/transfers/2"}
    assert "form a cycle" in found["/transfers/0"]


def test_a_required_transfer_beyond_the_limits_says_how_many_seconds_are_missing():
    document = changed(two_lines(), "/transfers/0/required", True) | {
        "limits": {"max_delay_s": 200}
    }
    assert "10 s are missing" in faults(document)["/transfers/0"]


@pytest.mark.parametrize(
    ("cap", "most", "options"),
    [
        ("max_directions", 1, {}),
        ("max_stops", 5, {}),
        ("max_transfers", 0, {}),
        ("max_metadata_bytes", 5, {}),
        ("max_time_limit_s", 9, {}),
        ("max_shift_window_s", 899, {}),
        ("max_population", 99, {}),
        ("max_genes", 199, {"model": "scheme", "algorithm": "paper"}),
    ],
)
def test_each_cap_is_refused_by_its_settings_name(cap, most, options):
    [detail] = faults(two_lines(**options), Caps(**{cap: most})).values()
    assert f"LASTLINK_{cap.upper()}" in detail


def test_the_summary_warns_of_what_is_allowed_but_odd():
    document = two_lines(theta=0.5)
    document["transfers"] *= 2
    request = load_request(document)
    assert (passenger_totals(request), len(request.stations)) == (PassengerTotals(240, 0), 5)
    repeated, tuned = map(str, request_warnings(request))
    assert "more than one row" in repeated
    assert "theta" in tuned
