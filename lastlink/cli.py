"""The commands. Each imports what it needs when it runs, so that `--help` is instant."""

import os
import sys
from importlib import import_module
from io import TextIOWrapper
from pathlib import Path
from typing import Any

import click

from lastlink.children import ChildFailedError
from lastlink.logs import log_as_json
from lastlink.settings import read_settings, warn_of_unknown_settings
from schemas.faults import BadInputError
from worker.cores import default_slots

_IN_OWN_MODULES = ("compare", "export", "import", "solve")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted({*self.commands, *_IN_OWN_MODULES})

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for name in [cmd_name] if cmd_name in self.list_commands(ctx) else _IN_OWN_MODULES:
            # Click needs them all only to say which one a mistyped name is near.
            if name not in self.commands:
                module = import_module(f"lastlink.{name}_command")
                self.add_command(getattr(module, f"{name}_command"))
        return self.commands.get(cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BadInputError as error:
            for fault in error.faults:
                click.echo(f"Error: {fault}", err=True)
            ctx.exit(2)
        except ChildFailedError as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="lastlink")
def main() -> None:
    """Plan a metro's last trains so that the most riders get home."""
    # A name that the terminal cannot show must not cost the summary.
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "lastlink"


@main.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="Beyond loopback, set keys.")
@click.option(
    "--port", type=click.IntRange(0, 65_535), default=8000, show_default=True, help="0 takes any."
)
@click.option(
    "--data-dir",
    type=click.Path(path_type=Path),
    default=_default_data_dir,
    help="Where the embedded Valkey keeps jobs.  [default: ~/.local/share/lastlink]",
)
@click.option(
    "--workers",
    type=click.IntRange(0),
    default=default_slots,
    help="Job slots; 0 for none.  [default: one for every two cores]",
)
def serve(host: str, port: int, data_dir: Path, workers: int) -> None:
    """Start the API, job slots and, without LASTLINK_REDIS_URL, an embedded Valkey."""
    from lastlink.serve import serve

    log_as_json()
    warn_of_unknown_settings()
    serve(read_settings(), host, port, data_dir, workers)


@main.command()
@click.option(
    "--concurrency",
    type=click.IntRange(1),
    default=default_slots,
    help="Job slots.  [default: one for every two cores]",
)
def worker(concurrency: int) -> None:
    """Add job slots to the service whose Redis is at LASTLINK_REDIS_URL."""
    queue = read_settings().queue
    if not queue.redis_url:
        raise BadInputError("worker_needs_redis")

    from worker.run import run_worker

    log_as_json()
    warn_of_unknown_settings()
    sys.exit(run_worker(queue, concurrency, log_as_json))
