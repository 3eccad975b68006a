"""The application that gunicorn serves."""

import gc

from lastlink.logs import log_as_json
from lastlink.settings import read_settings
from service.app import create_app
from service.memory import share_one_heap
from worker.store import Store

log_as_json()
share_one_heap()
_settings = read_settings()
app = create_app(Store(_settings.queue), _settings.caps, _settings.api)
# Otherwise each full collection walks every imported module, and stalls the polls that wait.
gc.freeze()
