"""Adding and cancelling trains, and an operator's rules, on a town small enough for paper."""

import pytest

from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.result import EarlierLastTrain, Gap
from schemas.result_schema import dump_result
from solver.solve import solve
from tests.networks import timed_line, transfer
from tests.solver.journeys.test_solve import refusal, solved


def red(name, leaves, arrives, **more):
    return timed_line("Red", name, ("Mill", leaves), ("Cross", arrives))["directions"][0] | more


def town(*more_trains, **more):
    """A rider a minute turns up for each pair. Red's last train meets Blue's."""
    lines = [
        {"id": "Red", "directions": [red("last", "23:00", "23:10"), *more_trains]},
        timed_line("Blue", "last", ("Cross", "23:13"), ("Hill", "23:20")),
    ]
    lines[0]["fixed_trains"] = [red("early", "22:50", "23:00")]
    demand = [{"passengers": 120, "periods": [{"from": "22:00", "until": "24:00"}]}]
    return {"lines": lines, "demand": demand, **more}


def changed(result):
    return {
        f"{at.line} {at.direction}": at.shift_s if at.runs else None
        for at in result.timetable
        if at.is_changed
    }


def gain(result):
    return pytest.approx(result.passengers.connected - result.passengers.current)


def test_a_gap_stops_a_train_and_the_result_says_so():
    result = solved(town(limits={"max_gap_s": 720}, max_total_delay_s=240))
    assert changed(result) == {"Red last": 120, "Blue last": 120}
    assert [train.at_gap_limit for train in result.timetable] == [True, None]
    assert result.changes.gaps == (Gap("Red", "Mill", "Cross", 600, 720),)


def test_the_gap_binds_the_timetable_model_too():
    document = town(
        limits={"max_gap_s": 660}, transfers=[transfer("Cross", "Blue last", "Red last", 5)]
    )
    document["lines"][1] = timed_line("Blue", "last", ("Hill", "23:00"), ("Cross", "23:09"))
    for train in (*document["lines"][0]["directions"], *document["lines"][0]["fixed_trains"]):
        train["stops"].append({"station": "Port", "arrival": "23:30"})
    assert solved(document).passengers.connected == 0
    assert solved(document | {"limits": {"max_gap_s": 720}}).passengers.connected == 5


@pytest.mark.parametrize(("budget_s", "added"), [(599, 0), (600, 1)])
def test_an_extra_runs_once_the_budget_pays_for_its_whole_run(budget_s, added):
    extra = red("extra", "23:20", "23:30", extra=True)
    result = solved(town(extra, max_total_delay_s=budget_s))
    assert (result.optimal, result.changes.trains_added) == (True, added)
    assert (result.changes.added_s, result.changes.total_delay_s) == (600 * added, budget_s)
    assert dump_result(result)["timetable"][1]["runs"] is bool(added)


def test_a_dear_line_gives_its_seconds_to_a_cheap_one_and_only_so_many_trains_change():
    document = town(max_total_delay_s=300, max_trains_changed=1)
    document["lines"][1]["limits"] = {"cost": 2.5}
    result = solved(document)
    assert (changed(result), gain(result), result.optimal) == ({"Blue last": 120}, 2, True)
    assert (result.changes.total_delay_s, result.settings.max_trains_changed) == (300, 1)


def closing(**limits):
    document = town(max_total_delay_s=0)
    document["lines"][0]["limits"] = {"latest_arrival": "23:05", **limits}
    return document


def test_a_curfew_cancels_the_train_that_cannot_make_it_with_its_vehicles_next_run():
    document = closing(may_cancel=True)
    back = timed_line("Red", "back", ("Cross", "23:15"), ("Mill", "23:25"))["directions"][0]
    back |= {"follows": {"line": "Red", "train": "last"}, "limits": {"latest_arrival": "24:00"}}
    document["lines"][0]["directions"].append(back)
    result = solved(document)
    assert changed(result) == {"Red last": None, "Red back": None}
    assert [train.vehicle_ends_at for train in result.timetable] == ["Mill", "Mill", None]
    assert result.changes.earlier_last_trains == (
        EarlierLastTrain("Red", "Mill", "Cross", 82_800, 82_200),
        EarlierLastTrain("Red", "Cross", "Mill", 83_700, None),
    )
    assert (result.changes.trains_cancelled, result.changes.total_delay_s) == (2, 0)


def advice(document):
    with pytest.raises(BadInputError) as raised:
        load_request(document)
    return raised.value.faults[0].message


def test_a_conflict_offers_only_what_gives_a_plan():
    message = advice(closing())
    assert str(message).endswith(
        "There is a plan if you let trains be cancelled (limits.may_cancel) or raise "
        "max_advance_s to 300 s."
    )
    assert changed(solved(closing(max_advance_s=300)))["Red last"] == -300
    kept = advice(closing() | {"options": {"keep_current": True}})
    assert [each["code"] for each in kept.find("remedies")] == ["remedy_and_not_keeping"]


def test_no_advance_is_offered_where_the_train_ahead_is_in_the_way():
    document = closing(latest_arrival="23:01") | {"options": {"model": "timetable"}}
    del document["max_total_delay_s"]
    for train in (*document["lines"][0]["directions"], *document["lines"][0]["fixed_trains"]):
        train["stops"][0]["platform"] = "1"
    assert advice(document).find("remedies") is None


def test_a_longer_gap_is_offered_where_a_cancelled_train_leaves_one():
    def with_gap(gap_s):
        document = town(limits={"max_gap_s": gap_s}, max_total_delay_s=0)
        document["lines"][0]["limits"] = {"latest_arrival": "23:05", "may_cancel": True}
        document["lines"][0]["fixed_trains"].append(red("night", "23:15", "23:25"))
        return document

    with pytest.raises(BadInputError, match="There is a plan if you raise max_gap_s to 1500 s"):
        solved(with_gap(900))
    assert changed(solved(with_gap(1500)))["Red last"] is None


def test_a_freeze_is_named():
    document = town(transfers=[transfer("Cross", "Red last", "Blue last", 1) | {"required": True}])
    document |= {"default_walk_s": 240}
    document["lines"][1]["limits"] = {"max_delay_s": 0}
    said = "Blue (last) is frozen. There is a plan if you let the trains of Blue move"
    assert said in str(advice(document))


def test_a_frozen_line_is_not_offered_cancelling_alone():
    document = closing()
    document["lines"][0]["limits"] |= {"max_delay_s": 0, "may_cancel": False}
    said = "if you let the trains of Red move as the others may, and be cancelled."
    assert str(advice(document)).endswith(said)


def test_the_other_models_refuse_these_rules_where_they_stand_unless_they_only_check():
    extra = red("extra", "23:20", "23:30", extra=True, limits={"cost": 2})
    document = town(extra, limits={"may_cancel": True}, max_trains_changed=3)
    assert {*refusal(document | {"options": {"model": "timetable"}})} == {
        "/limits/may_cancel",
        "/lines/0/directions/1/extra",
        "/lines/0/directions/1/limits/cost",
        "/max_trains_changed",
    }
    checked = solved(document | {"options": {"model": "timetable", "algorithm": "check"}})
    assert (checked.violations, checked.timetable[1].runs) == ((), False)


def test_a_check_names_each_of_these_rules_that_a_plan_breaks():
    extra = red("extra", "23:20", "23:30", extra=True, follows={"line": "Red", "train": "last"})
    document = town(extra, limits={"max_gap_s": 900}, max_trains_changed=1, max_total_delay_s=60)
    document["transfers"] = [transfer("Cross", "Red last", "Blue last", 1) | {"required": True}]
    document["options"] = {"model": "journeys", "algorithm": "check"}
    rows = [{"direction": "last", "runs": False}, {"direction": "extra", "runs": True}]
    result = solved(document | {"proposal": [row | {"line": "Red"} for row in rows]})
    assert [each.rule for each in result.violations] == [
        "may_cancel",
        "follows",
        "max_gap_s",
        "required_transfer",
        "max_total_delay_s",
        "max_trains_changed",
    ]
    assert (result.transfers[0].connected, result.transfers[0].slack_s) == (False, None)


def test_the_trade_off_adds_the_extra_where_a_budget_allows_and_each_point_checks():
    document = town(red("extra", "23:20", "23:30", extra=True), max_total_delay_s=60)
    result = solved(document | {"options": {"tradeoff": True, "robust": True, "generations": 2}})
    del document["max_total_delay_s"]
    adds = []
    for point in dump_result(result)["tradeoff"]:
        own = {"proposal": point["proposal"], "options": {"algorithm": "check"}}
        checked = solve(load_request(document | own))
        assert (checked.violations, checked.changes.total_delay_s) == ((), point["total_delay_s"])
        assert checked.passengers.connected == pytest.approx(point["connected"])
        adds.append(checked.changes.trains_added)
    assert (adds[0], adds[-1]) == (0, 1)
