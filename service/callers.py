"""Whether anyone still waits for the answer to this call."""

import select
import socket

from flask import request


def caller_has_gone() -> bool:
    """gunicorn notices only when it writes. Meaningful once the whole body has been read.

    As for nginx, a caller who has closed only its sending side has gone too.
    """
    if (connection := request.environ.get("gunicorn.socket")) is None:
        return False
    poller = select.poll()
    poller.register(connection, select.POLLIN)
    try:
        return bool(poller.poll(0)) and not connection.recv(1, socket.MSG_PEEK)
    except OSError:
        return True
