"""The commands. Each imports what it needs when it runs, so that `--help` is instant."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from lastlink import files
from lastlink.children import ChildFailedError
from lastlink.logs import log_as_json
from lastlink.settings import read_settings
from schemas.faults import BadInputError
from schemas.json_input import decode_json, encode_json
from schemas.request import Algorithm, Model
from schemas.result import StopReason
from service.wording import summary
from worker.cores import default_slots

_FILE = click.Path(path_type=Path, allow_dash=True, readable=False)
_INTERRUPTED = 130


class _Commands(click.Group):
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
    """Plan a metro's last trains so that the most passengers make their connection."""


@main.command()
@click.argument("request_file", metavar="REQUEST", type=_FILE)
@click.option("-o", "--output", type=_FILE, help="Write the result as JSON; - prints it alone.")
@click.option("--model", type=click.Choice([each.value for each in Model]))
@click.option("--algorithm", type=click.Choice([each.value for each in Algorithm]))
@click.option("--seed", type=int)
@click.option("--time-limit", "time_limit_s", type=float, metavar="SECONDS")
@click.option("--generations", type=int)
@click.option("--threads", type=int)
def solve(request_file: Path, output: Path | None, **options: Any) -> None:
    """Solve a request, with no server. Flags override the request's options."""
    from schemas.load import load_request
    from schemas.result_schema import dump_result

    files.check_outputs([output], [request_file])
    caps = read_settings().caps
    document = decode_json(files.read(request_file), caps)
    flags = {key: value for key, value in options.items() if value is not None}
    if isinstance(document, dict) and isinstance(given := document.get("options") or {}, dict):
        document["options"] = given | flags
    request = load_request(document, caps)

    from lastlink.solving import solve_with_progress

    result = solve_with_progress(request)
    if output:
        files.write(output, encode_json(dump_result(result)) + b"\n")
    if output != files.STANDARD_STREAM:
        click.echo(summary(result))
    if result.stop_reason is StopReason.CANCELLED:
        sys.exit(_INTERRUPTED)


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
        raise BadInputError("Set LASTLINK_REDIS_URL to the service's Redis; serve prints its own.")

    from worker.run import run_worker

    log_as_json()
    sys.exit(run_worker(queue, concurrency))
