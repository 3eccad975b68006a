"""Running a command with small or read-only file systems, which only it can see."""

import shlex
import subprocess

import pytest

_ALONE = ("unshare", "--map-root-user", "--mount")


def with_mounts(command, *mounts):
    """Each of `mounts` is the arguments of one `mount`. Where they fail, the test is skipped."""
    script = "".join(f"mount {shlex.join(map(str, each))} && " for each in mounts) + 'exec "$@"'
    wrapper = [*_ALONE, "sh", "-c", script, "sh"]
    try:
        subprocess.run([*wrapper, "true"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("Linux's mount namespaces are not available.")
    return [*wrapper, *command]


def small_disk(folder, size):
    folder.mkdir(exist_ok=True)
    return "-t", "tmpfs", "-o", f"size={size}", "tmpfs", folder


def read_only(folder):
    return "--rbind", "-o", "ro", folder, folder


def read_only_but(folder):
    """As in a container with a read-only root and one volume."""
    return ("--bind", folder, folder), ("-o", "remount,bind,ro", "/")
