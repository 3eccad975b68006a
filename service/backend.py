"""What the views work with."""

import threading
from dataclasses import dataclass, field

from flask import current_app

from schemas.caps import Caps
from service.settings import ApiSettings
from worker.store import Store
from worker.tickets import Tickets


@dataclass(frozen=True, slots=True)
class Backend:
    store: Store
    tickets: Tickets
    caps: Caps
    settings: ApiSettings
    heavy_work: threading.Lock = field(default_factory=threading.Lock)
    """Large documents swell tenfold in memory, so a process opens one at a time."""


def backend() -> Backend:
    found: Backend = current_app.extensions["lastlink"]
    return found
