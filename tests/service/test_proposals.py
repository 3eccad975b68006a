import json

import pytest

from schemas.load import load_request
from schemas.result_schema import dump_result
from solver.solve import solve
from tests.networks import two_lines
from tests.report.towns import budgeted, with_extras

REQUEST = ("request.json", json.dumps(two_lines()))


def proposed(server, plan, request=REQUEST, **texts):
    files = {"request": request, "proposal": plan}
    return server.call("POST", "/v1/proposals", files=files, data=texts)


def test_a_table_of_shifts_in_the_planners_own_words(server):
    table = "Linie;direction;shift_s\nBlue;north;240\n".encode("utf-16")
    reply = proposed(server, ("plan.csv", table), columns="Linie=line")
    assert reply.json()["proposal"] == [{"line": "Blue", "direction": "north", "shift_s": 240}]


def test_trains_alone_are_enough_to_add_and_cancel(server):
    trains = json.dumps({"lines": with_extras()["lines"], "transfers": []})
    table = "line,direction,runs\nBlue,north,no\nRed,late,yes"
    proposal = proposed(server, ("plan.csv", table), ("request.json", trains)).json()["proposal"]
    assert [(each["direction"], each["runs"]) for each in proposal] == [
        ("north", False),
        ("late", True),
    ]


@pytest.mark.parametrize("form", ["result", "timetable.csv", "result.xlsx"])
def test_a_jobs_own_files_give_its_plan(server, form):
    job_id = server.ended(server.submit(two_lines()))["id"]
    file = server.call("GET", f"/v1/jobs/{job_id}/{form}").content
    proposal = proposed(server, (form, file)).json()["proposal"]
    assert [(each["line"], each["shift_s"]) for each in proposal if each["shift_s"]] == [
        ("Blue", 210)
    ]


@pytest.mark.parametrize(
    ("parts", "blamed", "said"),
    [
        ({"plan": None}, "proposal", "Give the part"),
        ({"plan": ("p.csv", "line,direction,shift_s\nBleu,north,60")}, "proposal", "p.csv, row 2"),
        ({"plan": ("p.json", '[{"line": "Bleu", "direction": "north"}]')}, "proposal", "Bleu"),
        ({"plan": ("p.csv", "x"), "request": ("r.json", "{}")}, "request", "lines"),
        ({"plan": ("p.csv", "x"), "encoding": "morse"}, "encoding", "morse"),
    ],
)
def test_a_refusal_names_the_part(server, parts, blamed, said):
    reply = proposed(server, **parts)
    assert (reply.status_code, reply.json()["errors"][0]["input"]) == (422, blamed)
    assert said in reply.json()["detail"]


def test_a_result_over_the_limit_on_bodies_is_read_if_its_timetable_is_within_it(stack):
    result = dump_result(solve(load_request(budgeted())))
    most = len(json.dumps(result)) - 1
    server, request = stack.serve(slots=0, max_body_bytes=most), ("r.json", json.dumps(budgeted()))
    reply = proposed(server, ("result.json", json.dumps(result)), request)
    assert reply.json()["proposal"] == result["timetable"]
    for large in (json.dumps(result | {"timetable": result["timetable"] * 20}), "x" * 2 * most):
        assert proposed(server, ("plan", large), request).status_code == 413
