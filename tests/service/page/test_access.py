"""The page by keyboard, on a phone, and behind a proxy with a key."""

import threading
import time
from contextlib import contextmanager

from werkzeug.exceptions import NotFound
from werkzeug.middleware.http_proxy import ProxyMiddleware
from werkzeug.serving import make_server

from tests.service.page.planner import visit
from tests.service.page.town import FEED

KEY = "a-key-for-this-test-only"


@contextmanager
def proxy_to(url):
    """It serves `url` under a prefix, and tells the service nothing of that."""
    app = ProxyMiddleware(NotFound(), {"/tools/lastlink": {"target": url, "remove_prefix": True}})
    proxy = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=proxy.serve_forever).start()
    try:
        yield f"http://127.0.0.1:{proxy.port}/tools/lastlink/"
    finally:
        proxy.shutdown()


def test_the_example_by_keyboard_on_a_small_screen(browser, server):
    with visit(browser, f"{server.url}/", viewport={"width": 360, "height": 700}) as planner:
        keyboard = planner.page.keyboard

        def enter(control):
            planner.tab_to(control)
            assert planner.fits_the_screen()
            keyboard.press("Enter")

        enter(planner.button("Try the example"))
        enter(planner.button("Next: set the limits"))
        enter(planner.page.locator("summary", has_text="Freeze a line"))
        enter(planner.button("Find a plan"))
        with planner.page.expect_download() as begun:
            enter(planner.button("Report to print or send"))
        assert begun.value.path().read_text().startswith("<!doctype html>")

        # Nobody could be asked for the example's feed.
        planner.page.reload()
        assert planner.download("Your feed with the plan in it").startswith(b"PK")


def test_a_key_and_a_limit_on_uploads_behind_a_proxy(browser, stack):
    caps = {"max_body_bytes": 50_000, "max_upload_bytes": 60_000}
    server = stack.serve(slots=0, api_keys=KEY, api_processes=1, **caps)
    with proxy_to(server.url) as url, visit(browser, url) as planner:
        planner.field("Key").last.press("Escape")
        planner.press("Enter the key")
        planner.field("Key").last.fill("wrong")
        planner.press("Continue")
        planner.sees("That key was not accepted")
        planner.field("Key").last.fill(KEY)
        planner.press("Continue")

        planner.give({"town.zip": bytes(60_000)})
        assert "up to 60 kB" in planner.fault_of(planner.field("What town.zip is"))
        planner.go_to_limits({"town.zip": FEED})
        job_id = planner.start()
        planner.page.reload()
        planner.sees("Waiting for its turn")
        planner.page.clock.set_fixed_time(time.time() + 60)
        planner.sees("No solver is ready")
        planner.press("Stop")
        planner.sees("There is no plan")

        assert server.job(job_id)["status"] == "cancelled"
        assert [planner.refusals.pop() for _ in range(3)] == [413, 413, 401]
        assert KEY not in "".join([*planner.asked, planner.page.url, server.log.read_text()])
