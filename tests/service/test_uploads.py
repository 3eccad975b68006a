"""Uploads have a limit of their own, and wait on disk."""

import os
from pathlib import Path

import pytest

from benchmarks.stack import wait_for
from tests.files import CROSSING, feed, zipped

MEGABYTE = 2**20
HEAD = b'--x\r\nContent-Disposition: form-data; name="gtfs"; filename="feed.zip"\r\n\r\n'


@pytest.mark.skipif(not Path("/proc/self/fd").is_dir(), reason="It looks into /proc.")
def test_a_feed_may_pass_the_limit_on_bodies_and_is_spooled(stack, tmp_path, monkeypatch):
    (spool := tmp_path / "spool").mkdir()
    monkeypatch.setenv("TMPDIR", str(spool))
    caps = {"max_body_bytes": MEGABYTE, "max_upload_bytes": 4 * MEGABYTE}
    server = stack.serve(slots=0, api_processes=1, **caps)

    def spooled_bytes():
        held = (Path(f"/proc/{each.pid}/fd").iterdir() for each in server.family())
        return sum(_size_in(spool, link) for links in held for link in links)

    def upload(shapes_bytes, midway=lambda: None):
        def chunks():
            yield HEAD + zipped(feed(CROSSING) | {"shapes": os.urandom(shapes_bytes)})
            midway()
            yield b"\r\n--x--\r\n"

        headers = {"Content-Type": "multipart/form-data; boundary=x"}
        return server.call("POST", "/v1/imports", data=chunks(), headers=headers)

    reply = upload(3 * MEGABYTE, lambda: wait_for(lambda: spooled_bytes() > 2 * MEGABYTE))
    assert len(reply.json()["lines"]) == 2
    assert spooled_bytes() == 0

    reply = upload(4 * MEGABYTE)
    assert reply.status_code == 413
    assert "LASTLINK_MAX_UPLOAD_BYTES" in reply.json()["detail"]


def _size_in(folder, link):
    """A temporary file has no name, so it is found through the process that holds it."""
    try:
        return link.stat().st_size if link.readlink().parent == folder else 0
    except FileNotFoundError:
        return 0
