"""A planner at the page. Controls are found by what they say, as a screen reader finds them."""

import json
import re
from contextlib import contextmanager

from playwright.sync_api import expect

from benchmarks.stack import PATIENCE_S, wait_for

_PATIENCE_MS = 1000 * PATIENCE_S
expect.set_options(timeout=_PATIENCE_MS)

# Chromium logs each 4xx reply itself, however well a page deals with it.
_REFUSAL = re.compile(r"Failed to load resource: the server responded with a status of (4\d\d)")


class Planner:
    def __init__(self, page):
        self.page = page
        self.refusals = []
        """The statuses of the calls that were refused."""
        self.asked = []
        """The address of every request."""

    def button(self, name):
        return self.page.get_by_role("button", name=name).filter(visible=True)

    def field(self, label):
        return self.page.get_by_label(label).filter(visible=True)

    def press(self, name):
        self.button(name).click()

    def follow(self, name):
        self.page.get_by_role("link", name=name).first.click()

    def unfold(self, summary):
        found = self.page.locator("summary", has_text=summary).filter(visible=True)
        if not found.evaluate("summary => summary.parentElement.open"):
            found.click()

    def sees(self, text):
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def give(self, files, button="Choose files"):
        with self.page.expect_file_chooser() as asked:
            self.press(button)
        asked.value.set_files(
            [
                {"name": name, "mimeType": "", "buffer": _as_bytes(content)}
                for name, content in files.items()
            ]
        )

    def drop(self, name, text):
        holding = """([name, text]) => {
            const held = new DataTransfer();
            held.items.add(new File([text], name));
            return held;
        }"""
        held = self.page.evaluate_handle(holding, [name, text])
        box = self.page.get_by_text("Drop your files here")
        # Unlike a click, a dispatched event does not wait, and the page ignores it until it shows.
        expect(box).to_be_visible()
        box.dispatch_event("drop", {"dataTransfer": held})

    def read(self, files):
        """Gives the files, and waits for what is found in them."""
        self.page.evaluate("document.activeElement.blur()")
        self.give(files)
        expect(self.page.locator("#found-name")).to_be_focused()

    def go_to_limits(self, files=None):
        if files:
            self.read(files)
        self.press("Next: set the limits")
        expect(self.page.locator("#submit")).to_be_visible()

    def to_send(self):
        """The request that the main button of the limits would send."""
        expect(self.page.locator("#submit")).to_be_visible()
        made = "async () => JSON.stringify(await (await import('/page/limits.js')).requestToSend())"
        return json.loads(self.page.evaluate(made))

    @contextmanager
    def slow(self, address):
        """The next call to `address` is on its way for as long as the block lasts."""
        held = []
        self.page.route(address, lambda route: held.append(route), times=1)
        yield lambda: wait_for(lambda: self.page.evaluate("1") and held)
        held[0].fallback()

    def run(self, button="Find a plan"):
        """Returns the id of the job, once its report is shown."""
        job_id = self.start(button)
        expect(self.report.locator(".answer")).to_be_visible()
        return job_id

    def start(self, button="Find a plan"):
        before = self.page.url
        self.press(button)
        self.page.wait_for_url(lambda url: url != before and "#run/" in url)
        job_id = self.page.url.rpartition("/")[2]
        expect(self.page.locator("#to-run")).to_have_attribute("href", f"#run/{job_id}")
        return job_id

    @property
    def report(self):
        return self.page.frame_locator("iframe[title='The report']")

    def download(self, button):
        with self.page.expect_download() as begun:
            self.press(button)
        return begun.value.path().read_bytes()

    def fault_of(self, control):
        """What a control says is wrong with it."""
        expect(control).to_have_attribute("aria-invalid", "true")
        slot = control.get_attribute("aria-describedby").split()[-1]
        return self.page.locator(f"[id='{slot}']").inner_text()

    def tab_to(self, control):
        expect(control).to_be_visible()
        for _ in range(40):
            if control.evaluate("control => control === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"The Tab key does not reach {control}.")

    def fits_the_screen(self):
        return self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@contextmanager
def visit(browser, url, **device):
    """Fails on any error in the console, and on any request that leaves the service."""
    with browser.new_context(**device) as context:
        context.set_default_timeout(_PATIENCE_MS)
        planner, errors = Planner(context.new_page()), []

        def log(message):
            if refusal := _REFUSAL.match(message.text):
                planner.refusals.append(int(refusal[1]))
            elif message.type == "error":
                errors.append(message.text)

        context.on("console", log)
        context.on("weberror", lambda raised: errors.append(raised.error))
        context.on("request", lambda request: planner.asked.append(request.url))
        context.route("**/v1/jobs", _with_a_short_search)
        planner.page.goto(url)
        yield planner
        assert errors == []
        assert planner.refusals == [], "The test must take out the refusals that it expects."
        assert [each for each in planner.asked if not each.startswith((url, "blob:"))] == []


def walk_in(request, station, other=None):
    """What riders get: seconds, "usual" or "closed". Staying on a platform is left out."""
    ends = station, other or station
    rows = request.get("walks", [])
    rows = [row for row in rows if (row["station"], row.get("to_station", row["station"])) == ends]
    [walk] = {row.get("walk_s", "closed") for row in rows} - {0} or ["closed" if other else "usual"]
    return walk


def _with_a_short_search(route):
    """Bound it by work, not by time, so that a slow machine finds the same plans."""
    request = route.request.post_data_json
    request["options"] = {"generations": 3} | request["options"] | {"time_limit_s": PATIENCE_S}
    route.continue_(post_data=request)


def _as_bytes(content):
    return content.encode() if isinstance(content, str) else content
