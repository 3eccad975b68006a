import json

import pytest

from tests.files import CROSSING, feed, imported, trains, zipped
from tests.networks import two_lines

FEED = zipped(feed(CROSSING))


@pytest.fixture(scope="module")
def job_id(server):
    return server.ended(server.submit(imported(gtfs=FEED) | {"transfers": [_red_to_blue()]}))["id"]


def _red_to_blue():
    return next(row for row in imported(gtfs=FEED)["transfers"] if row["from_line"] == "Red")


def exported(server, job_id, content=FEED, **texts):
    return server.call("POST", f"/v1/jobs/{job_id}/gtfs", files={"gtfs": content}, data=texts)


def test_the_new_feed_runs_the_plan(server, job_id):
    reply = exported(server, job_id)
    assert reply.headers["Content-Type"] == "application/zip"
    assert int(reply.headers["Content-Length"]) == len(reply.content)
    assert "Trains with new times: 1." in json.loads(reply.headers["Lastlink-Notes"])
    assert trains(imported(gtfs=reply.content)) == {
        "Red to Port": "Mill 23:00, Cross 23:10, Port 23:20",
        "Blue to Hill": "Park 23:05, Cross 23:13, Hill 23:29",
    }


def test_the_page_gets_each_note_as_a_message(server, job_id):
    notes = json.loads(exported(server, job_id, words="true").headers["Lastlink-Notes"])
    assert all(note.keys() == {"code", "level", "words"} for note in notes)
    assert [{"text": "Trains with new times: 1."}] in [note["words"] for note in notes]


def test_refusals(server, job_id):
    other = zipped(feed(CROSSING | {"Blue b": "Park 23:02, Cross 23:09, Hill 23:25"}))
    for reply, blamed in (
        (exported(server, job_id, other), "gtfs"),
        (exported(server, job_id, b"no zip"), "gtfs"),
        (exported(server, job_id, encoding="morse"), "encoding"),
    ):
        assert (reply.status_code, reply.json()["errors"][0]["input"]) == (422, blamed)
    assert exported(server, "0" * 32).status_code == 404
    assert exported(server, server.ended(server.submit(two_lines()))["id"]).status_code == 422
