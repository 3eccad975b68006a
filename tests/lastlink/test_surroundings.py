"""What lies in the working folder, or cannot be written, does not stop the command."""

from benchmarks.stack import LASTLINK
from tests.mounts import read_only_but, with_mounts
from tests.networks import two_lines

OURS = ("formats", "report", "schemas", "service", "solver", "worker")


def litter(folder, names):
    folder.mkdir()
    for name in names:
        (folder / f"{name}.py").write_text("raise SystemExit('A stranger was imported.')")
    return folder


def test_modules_of_the_same_names_are_not_imported(stack, monkeypatch):
    others = ("click", "csv", "flask", "gunicorn.conf", "json")
    monkeypatch.chdir(litter(stack.folder / "here", OURS + others))
    monkeypatch.setenv("PYTHONPATH", str(litter(stack.folder / "path", OURS)))
    server = stack.serve(slots=1, lease_secs=5)
    assert server.ended(server.submit(two_lines()))["status"] == "succeeded"
    assert 'Did you mean "LEASE_S"?' in server.events("setting.unknown")[0]["detail"]


def test_only_the_data_folder_need_be_writable(stack):
    (data := stack.folder / "data").mkdir()
    server = stack.serve(1, with_mounts(LASTLINK, *read_only_but(data)))
    job = server.ended(server.submit(two_lines()))
    assert (job["status"], server.result(job["id"])["warnings"]) == ("succeeded", [])
    assert not server.events("worker.compiling")
