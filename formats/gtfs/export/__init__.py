"""Writing a plan back into the feed that it was made from."""

from formats.gtfs.export.write import export_feed

__all__ = ["export_feed"]
