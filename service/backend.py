"""What the views work with."""

from dataclasses import dataclass

from flask import current_app

from schemas.caps import Caps
from service.settings import ApiSettings
from service.tally import Tally
from service.waiting import Waiters
from worker.store import Store
from worker.tickets import Tickets


@dataclass(frozen=True, slots=True)
class Backend:
    store: Store
    tickets: Tickets
    caps: Caps
    settings: ApiSettings
    waiters: Waiters
    tally: Tally


def backend() -> Backend:
    found: Backend = current_app.extensions["lastlink"]
    return found
