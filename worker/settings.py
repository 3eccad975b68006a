"""What the API and the workers must agree on."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, slots=True)
class QueueSettings:
    """Each field is also a setting: `lease_s` is `LASTLINK_LEASE_S`."""

    redis_url: str = ""
    lease_s: float = 30.0
    retention_s: float = 30 * 86_400.0
    max_queued_jobs: int = 10_000
    max_queued_bytes: int = 2**30
    max_redis_bytes: int | None = None
    redis_dir: Path | None = None
