import json
from io import BytesIO

from openpyxl import load_workbook

from tests.networks import lasting, two_lines
from tests.report.towns import budgeted


def finished(server, request):
    return server.ended(server.submit(request))["id"]


def test_a_jobs_request_comes_back_as_it_was_sent_even_with_no_result(server):
    request = lasting() | {"metadata": {"night": "周五"}}
    job_id = server.submit(request)
    assert server.call("GET", f"/v1/jobs/{job_id}/request").json() == request
    server.call("DELETE", f"/v1/jobs/{job_id}")
    assert server.call("GET", f"/v1/jobs/{job_id}/request").status_code == 404


def test_the_workbook_is_a_download(server):
    reply = server.call("GET", f"/v1/jobs/{finished(server, two_lines())}/result.xlsx")
    assert reply.headers["Content-Disposition"] == 'attachment; filename="result.xlsx"'
    assert "connects 120 of 120" in load_workbook(BytesIO(reply.content))["Summary"]["A2"].value


def test_latest_departures_are_a_download_if_there_is_demand(server):
    reply = server.call("GET", f"/v1/jobs/{finished(server, budgeted())}/latest.csv")
    assert reply.headers["Content-Type"].startswith("text/csv")
    assert "Mill,Hill,22:30:00,23:00:00,1800" in reply.text
    refusal = server.call("GET", f"/v1/jobs/{finished(server, two_lines())}/latest.csv")
    assert refusal.status_code == 409
    assert "takes demand" in refusal.json()["detail"]


def test_the_controllers_sheet_is_a_download_if_there_is_demand(server):
    reply = server.call("GET", f"/v1/jobs/{finished(server, budgeted())}/connections.csv")
    assert "Cross,Cross,Red,east,Blue,north,23:10:00,23:11:00,0," in reply.text
    refusal = server.call("GET", f"/v1/jobs/{finished(server, two_lines())}/connections.csv")
    assert refusal.status_code == 409


def test_two_jobs_are_compared_if_they_are_for_one_network(server):
    frozen = finished(server, two_lines() | {"limits": {"max_delay_s": 0}})
    free = finished(server, two_lines())
    elsewhere = finished(server, json.loads(json.dumps(two_lines()).replace("Blue", "Green")))
    page = server.call("GET", f"/v1/jobs/{frozen}/compare/{free}")
    assert "B connects 120 more passengers than A" in page.text
    assert page.headers["Content-Security-Policy"].startswith("default-src 'none'")
    refusal = server.call("GET", f"/v1/jobs/{free}/compare/{elsewhere}")
    assert refusal.status_code == 422
    assert 'different networks: only the first has trains of "Blue"' in refusal.json()["detail"]
    assert server.call("GET", f"/v1/jobs/{free}/compare/none").status_code == 404
