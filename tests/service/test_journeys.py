import pytest

from tests.networks import two_lines
from tests.report.detour import detour


@pytest.fixture(scope="module")
def job(server):
    return f"/v1/jobs/{server.ended(server.submit(detour()))['id']}"


def test_a_pairs_journey_today_and_in_the_plan(server, job):
    found = server.call("GET", f"{job}/journey?from=Mill&to=Hill").json()
    assert (found["from"], found["today"]["departure"]) == ("Mill", "23:50:00")
    plan, keys = found["plan"], ("line", "train", "from", "departure", "to", "arrival")
    assert [[leg[key] for key in keys] for leg in plan["legs"]] == [
        ["Blue", "east", "Mill", "23:52:00", "Port", "24:17:00"],
        ["Green", "west", "Quay", "24:20:00", "Hill", "24:40:00"],
    ]
    assert (plan["changes"], plan["usual_s"], plan["slow"]) == (1, 480, True)
    assert plan["last_ordinary"]["departure"] == "23:30:00"
    back = server.call("GET", f"{job}/journey?from=Hill&to=Mill").json()
    assert (back["today"], back["plan"]) == (None, None)


@pytest.mark.parametrize(
    ("query", "pointer", "told"),
    [
        ("journey?from=mil&to=Hill", "/from", 'Unknown station "mil". Did you mean "Mill"?'),
        ("journey?from=Mill", "/to", 'Name one station as "to"'),
        ("journey?from=Mill&to=Hill&to=Park", "/to", 'Name one station as "to"'),
        ("journey?from=Mill&to=Mill", "/to", "Name two stations"),
        ("sheets?station=Prt", "/station", 'Did you mean "Port"?'),
    ],
)
def test_a_mistaken_station_is_explained(server, job, query, pointer, told):
    refusal = server.call("GET", f"{job}/{query}")
    [fault] = refusal.json()["errors"]
    assert (refusal.status_code, fault["pointer"]) == (422, pointer)
    assert told in fault["detail"]


def test_sheets_are_for_all_stations_or_for_those_named(server, job):
    every = server.call("GET", f"{job}/sheets")
    assert every.headers["Content-Security-Policy"].startswith("default-src 'none'")
    assert every.text.count("<article") == 6
    assert server.call("GET", f"{job}/sheets?station=Mill").text.count("<article") == 1


def test_there_are_no_journeys_without_demand_or_once_the_job_is_deleted(server):
    for request, status in ((two_lines(), 409), (detour(), 200)):
        job = f"/v1/jobs/{server.ended(server.submit(request))['id']}"
        assert server.call("GET", f"{job}/journey?from=Mill&to=Port").status_code == status
        server.call("DELETE", job)
        assert server.call("GET", f"{job}/journey?from=Mill&to=Port").status_code == 404
