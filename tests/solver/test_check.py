"""A planner's own plan: scored, with each rule that it breaks, or as the start of a search."""

import pytest

from benchmarks.evening import evening
from schemas.load import load_request
from schemas.result_schema import dump_result
from solver.solve import solve
from tests.networks import timed_line, transfer
from tests.report.towns import reworked


def network(model="journeys", **more):
    """Plum follows Teal on its track; Teal's vehicle runs on as Gold, and Red's comes back."""
    teal = timed_line("Teal", "west", ("Cross", "23:14"), ("Dale", "23:17"), ("Elm", "23:20"))
    plum = timed_line("Plum", "west", ("Cross", "23:18"), ("Dale", "23:21"))
    for line in (teal, plum):
        line["directions"][0]["stops"][0]["platform"] = "1"
    through = {"line": "Teal", "train": "west", "through": True}
    turn = {"line": "Red", "train": "north"}
    return {
        "lines": [
            timed_line("Red", "north", ("Mill", "23:00"), ("Cross", "23:10")),
            teal,
            plum,
            timed_line("Gold", "west", ("Elm", "23:21"), ("Fen", "23:25"), follows=through),
            timed_line("Rust", "south", ("Cross", "23:19"), ("Mill", "23:29"), follows=turn),
        ],
        "transfers": [transfer("Cross", "Red north", "Teal west", 5)],
        "demand": [{"passengers": 1, "periods": [{"from": "23:00", "until": "24:00"}]}],
        "options": {"model": model, "algorithm": "check"},
        **more,
    }


def moved(line, shift_s):
    direction = {"Red": "north", "Rust": "south"}.get(line, "west")
    return {"line": line, "direction": direction, "shift_s": shift_s}


def rust(*times):
    stops = [{"arrival": each[0], "departure": each[-1]} for each in times]
    stops = [stop | {"station": at} for stop, at in zip(stops, ("Cross", "Mill"), strict=True)]
    return {"line": "Rust", "direction": "south", "stops": stops}


REQUIRED = [transfer("Cross", "Red north", "Teal west", 5, required=True)]
KEEPING = {"algorithm": "check", "keep_current": True}


@pytest.mark.parametrize(
    ("rule", "trains", "station", "proposal", "more"),
    [
        ("max_delay_s", ["Rust"], "Cross", [moved("Rust", 901)], {}),
        ("max_advance_s", ["Red"], "Mill", [moved("Red", -1)], {}),
        ("max_hold_s", ["Rust"], "Cross", [rust(["23:19", "23:20"], ["23:30"])], {}),
        ("running_time", ["Rust"], "Mill", [rust(["23:19"], ["23:30"])], {}),
        ("step_s", ["Rust"], "Cross", [moved("Rust", 45)], {"limits": {"step_s": 30}}),
        (
            "latest_arrival",
            ["Rust"],
            "Mill",
            [moved("Rust", 61)],
            {"limits": {"latest_arrival": "23:30"}},
        ),
        ("headway", ["Teal", "Plum"], "Cross", [moved("Teal", 121), moved("Gold", 121)], {}),
        ("turnaround", ["Red", "Rust"], "Cross", [moved("Red", 361)], {}),
        ("through_run", ["Teal", "Gold"], "Elm", [moved("Gold", 30)], {}),
        (
            "required_transfer",
            ["Red", "Teal"],
            "Cross",
            [moved("Red", 61)],
            {"transfers": REQUIRED},
        ),
        ("max_total_delay_s", ["Rust"], None, [moved("Rust", 61)], {"max_total_delay_s": 60}),
        (
            "keep_current",
            ["Red", "Teal"],
            "Cross",
            [moved("Red", 61)],
            {"options": KEEPING | {"model": "journeys"}},
        ),
        (
            "keep_current",
            ["Red", "Teal"],
            "Cross",
            [moved("Red", 61)],
            {"options": KEEPING | {"model": "timetable"}},
        ),
    ],
)
def test_each_broken_rule_is_named(rule, trains, station, proposal, more):
    result = solve(load_request(network(proposal=proposal, **more)))
    [broken] = result.violations
    assert (broken.rule, [each.line for each in broken.trains]) == (rule, trains)
    assert broken.station == station
    assert (result.stop_reason, result.optimal) == ("checked", False)


def test_a_cut_dwell_is_named():
    document = network(proposal=[rust(["23:19"], ["23:29"])])
    document["lines"][4]["directions"][0]["stops"][0]["arrival"] = "23:18"
    assert [each.rule for each in solve(load_request(document)).violations] == ["dwell"]


@pytest.mark.parametrize("model", ["timetable", "journeys"])
def test_a_solves_own_plan_checks_clean_and_a_search_from_it_ends_no_worse(model):
    document = evening(4, seed=2) | {"limits": {"max_hold_s": 60, "max_advance_s": 120}}
    if model == "timetable":
        del document["max_total_delay_s"]
    options = {"model": model, "algorithm": "ga", "generations": 1, "time_limit_s": 600}
    first = solve(load_request(document | {"options": options}))
    document["proposal"] = dump_result(first)["timetable"]

    checked = solve(load_request(document | {"options": options | {"algorithm": "check"}}))
    assert checked.violations == ()
    assert (checked.changes, checked.journeys) == (first.changes, first.journeys)
    assert checked.passengers.connected == first.passengers.connected

    hurried = solve(load_request(document | {"options": {"model": model}}), lambda _: True)
    assert hurried.passengers.connected >= first.passengers.connected - 1e-9
    assert hurried.passengers.current == first.passengers.current


def test_keep_current_names_the_connections_of_pairs_that_are_not_listed():
    """Each feeder takes its 15 stations to 15 others. The busy one fills the listed pairs."""

    def line(name, first_minute, hub, hub_is_last):
        stations = [f"{name}{nth}" for nth in range(15)]
        stations.insert(len(stations) * hub_is_last, hub)
        calls = ((at, f"23:{first_minute + nth:02}") for nth, at in enumerate(stations))
        return timed_line(name, "west", *calls)

    feeders = {"Busy": "Cross", "Quiet": "Fork"}
    lines = [line(name, 0, hub, True) for name, hub in feeders.items()]
    lines += [line(f"From{name}", 20, hub, False) for name, hub in feeders.items()]
    evening = {"periods": [{"from": "22:00", "until": "24:00"}]}
    busy = [f"{name}{nth}" for name in ("Busy", "FromBusy") for nth in range(15)]
    document = {
        "lines": lines,
        "transfers": [],
        "demand": [evening | {"passengers": 1}, evening | {"passengers": 50, "stations": busy}],
        "proposal": [moved(name, 600) for name in feeders],
        "options": KEEPING | {"model": "journeys"},
    }
    result = solve(load_request(document))
    assert {each.broken.station for each in result.journeys.earlier} == {"Cross"}
    assert [each.station for each in result.violations] == ["Cross", "Fork"]


def test_keep_current_names_a_cancelled_train():
    [broken] = solve(load_request(reworked(keep_current=True))).violations
    assert [each.direction for each in broken.trains] == ["north"]
    assert "Blue (north) is cancelled" in str(broken.message)
