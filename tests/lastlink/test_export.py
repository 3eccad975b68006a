import json

from schemas.result_schema import dump_result
from tests.commands import lastlink, refused
from tests.files import CROSSING, feed, imported, trains, zipped
from tests.formats.gtfs.test_export import planned


def test_a_result_goes_into_its_feed_and_a_refusal_keeps_the_old_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files, new = feed(CROSSING), tmp_path / "new.zip"
    (tmp_path / "feed.zip").write_bytes(zipped(files))
    (tmp_path / "r.json").write_text(json.dumps(dump_result(planned(files, {"Red to Port": 60}))))

    run = lastlink("export", "r.json", "--gtfs", "feed.zip", "-o", new)
    assert (run.returncode, run.stdout) == (0, "")
    assert "Trains with new times: 1" in run.stderr
    assert trains(imported(gtfs=new.read_bytes()))["Red to Port"].startswith("Mill 23:01")

    (tmp_path / "feed.zip").write_bytes(written := new.read_bytes())
    assert "does not match" in refused("export", "r.json", "--gtfs", "feed.zip", "-o", new)
    assert "named twice" in refused("export", "r.json", "--gtfs", new, "-o", new)
    assert new.read_bytes() == written
