import subprocess

from benchmarks.stack import LASTLINK, PATIENCE_S, environment


def lastlink(*arguments, stdin="", **settings):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [*LASTLINK, *map(str, arguments)],
        input=stdin,
        env=environment(**settings),
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE_S,
    )


def refused(*arguments, **more):
    """What a command that must exit 2 says."""
    run = lastlink(*arguments, **more)
    assert (run.returncode, run.stdout) == (2, ""), run.stderr
    assert "Traceback" not in run.stderr
    return run.stderr
