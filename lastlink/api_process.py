"""gunicorn's command, for `python -m`."""

from gunicorn.app.wsgiapp import WSGIApplication


class _Gunicorn(WSGIApplication):
    def chdir(self) -> None:
        """gunicorn would import from the working folder first, whatever lies there."""


if __name__ == "__main__":
    _Gunicorn().run()
