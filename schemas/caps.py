"""The sizes beyond which a request is refused."""

from dataclasses import dataclass
from typing import Any

from schemas.messages import Message


@dataclass(frozen=True, slots=True)
class Caps:
    """Each field is also a setting: `max_transfers` is `LASTLINK_MAX_TRANSFERS`."""

    max_body_bytes: int = 32 * 2**20
    max_upload_bytes: int = 2**30
    max_nesting: int = 32
    max_metadata_bytes: int = 64 * 2**10
    max_directions: int = 5_000
    max_stops: int = 500_000
    max_transfers: int = 200_000
    max_walks: int = 200_000
    max_journey_stations: int = 2_500
    max_demand_blocks: int = 100
    max_demand_periods: int = 10_000
    max_time_limit_s: int = 3_600
    max_shift_window_s: int = 6 * 3_600
    max_population: int = 10_000
    max_genes: int = 20_000_000
    max_unpacked_bytes: int = 2 * 2**30
    max_feed_rows: int = 3_000_000
    max_workbook_bytes: int = 128 * 2**20

    def refusal(self, cap: str, problem: str, /, **facts: Any) -> Message:
        """Say what is too large, as a clause's code and facts, and which setting decides that."""
        limit, setting = getattr(self, cap), f"LASTLINK_{cap.upper()}"
        return Message(
            "over_limit", problem=Message(problem, **facts), limit=limit, setting=setting
        )
