"""The main path in Firefox, where one is installed: `apt-get install firefox-esr`.

Playwright needs a Firefox of its own making, so this speaks Marionette, which every Firefox has.
"""

import json
import shutil
import socket
from contextlib import contextmanager, suppress
from io import BytesIO

import pytest
from openpyxl import load_workbook

from benchmarks.stack import PATIENCE_S, Program, wait_for
from tests.files import imported
from tests.service.page.planner import walk_in
from tests.service.page.town import FEED, TRIPS

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
# As the WebDriver standard names a reference to an element.
_ELEMENT = "element-6066-11e4-a52e-4f735466cecf"


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._reply()
        self.call("NewSession")
        self.call("SetWindowRect", width=1280, height=900)

    def call(self, command, **given):
        body = json.dumps([0, 1, f"WebDriver:{command}", given]).encode()
        self._stream.write(b"%d:%s" % (len(body), body))
        self._stream.flush()
        _, _, error, result = self._reply()
        assert error is None, error["message"]
        return result["value"] if isinstance(result, dict) and "value" in result else result

    def _reply(self):
        size = b"".join(iter(lambda: self._stream.read(1) or b":", b":"))
        return json.loads(self._stream.read(int(size)))

    def script(self, body, *given):
        return self.call("ExecuteScript", script=body, args=given)

    def find(self, selector, text="", is_hidden=False):
        """Waits for it to be in view."""
        look = """const [selector, text, isHidden] = arguments;
            const found = [...document.querySelectorAll(selector)].find((each) =>
                (isHidden || each.checkVisibility()) && each.textContent.includes(text));
            found?.scrollIntoView({block: "center"});
            return found;"""
        return wait_for(lambda: self.script(look, selector, text, is_hidden))[_ELEMENT]

    def press(self, text):
        self.call("ElementClick", id=self.find("button, a, summary", text))

    def type(self, selector, text):
        control = self.find(selector)
        self.script("arguments[0].focus(); arguments[0].select()", {_ELEMENT: control})
        self.call("ElementSendKeys", id=control, text=text)

    def give(self, chooser, *files):
        names = "\n".join(map(str, files))
        self.call("ElementSendKeys", id=self.find(chooser, is_hidden=True), text=names)

    def reads_in_frame(self, title, selector):
        self.call("SwitchToFrame", element=self.find(f"iframe[title='{title}']"))
        text = self.call("GetElementText", id=self.find(selector))
        self.call("SwitchToFrame", id=None)
        return text

    def run(self, button):
        self.press(button)
        self.reads_in_frame("The report", ".answer")
        return self.call("GetCurrentURL").rpartition("/")[2]


@contextmanager
def started(folder):
    (profile := folder / "profile").mkdir()
    settings = {
        "marionette.port": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder / "downloads"),
        "browser.download.alwaysOpenPanel": False,
        # It is to call nothing but the service: all else goes to a port where nothing listens.
        "network.proxy.type": 1,
        "network.proxy.socks": "127.0.0.1",
        "network.proxy.socks_remote_dns": True,
    }
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings["network.proxy.socks_port"] = closed.getsockname()[1]
        lines = (f'user_pref("{name}", {json.dumps(value)});' for name, value in settings.items())
        (profile / "user.js").write_text("\n".join(lines))
        command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", str(profile)]
        program, port = Program(command, folder / "firefox.log"), profile / "MarionetteActivePort"
        try:
            address = "127.0.0.1", int(wait_for(lambda: port.exists() and port.read_text()))
            with (
                socket.create_connection(address, PATIENCE_S) as line,
                line.makefile("rwb") as both,
            ):
                yield Firefox(both)
        finally:
            program.kill()


def downloaded(folder, ending):
    """Both kinds are archives, which end with their directory."""
    for file in folder.glob(f"downloads/*{ending}"):
        with suppress(OSError):
            if b"PK\x05\x06" in (content := file.read_bytes())[-22:]:
                return content
    return None


@pytest.mark.skipif(not FIREFOX, reason="No Firefox: apt-get install firefox-esr.")
def test_from_files_to_a_plan_and_back(server, tmp_path):
    (tmp_path / "town.zip").write_bytes(FEED)
    (tmp_path / "counts.csv").write_text(TRIPS)
    (tmp_path / "downloads").mkdir()
    with started(tmp_path) as firefox:
        firefox.call("Navigate", url=f"{server.url}/")
        firefox.find("#choose")
        firefox.give("#chooser", tmp_path / "town.zip", tmp_path / "counts.csv")
        firefox.type("[aria-label^='Walk in minutes: Port']", "2:30")
        firefox.press("Next: set the limits")
        firefox.type("#max_total_delay_s", "9")
        firefox.type("#name", "In Firefox")
        firefox.call("Refresh")
        firefox.find("#limits-brief", "budget 9 min")
        first = firefox.run("Find a plan")
        request = server.call("GET", f"/v1/jobs/{first}/request").json()
        assert (request["max_total_delay_s"], walk_in(request, "Quay", "Port")) == (540, 150)
        assert firefox.reads_in_frame("The report", "h1") == "In Firefox"

        firefox.press("Your feed with the plan in it")
        feed = wait_for(lambda: downloaded(tmp_path, "gtfs.zip"))
        assert imported(gtfs=feed)["lines"] != imported(gtfs=FEED)["lines"]
        firefox.press("Workbook for Excel")
        book = wait_for(lambda: downloaded(tmp_path, "plan.xlsx"))
        assert "Timetable" in load_workbook(BytesIO(book))

        firefox.press("Check a plan of your own")
        firefox.find("#proposal")
        firefox.give("#proposal-chooser", *tmp_path.glob("downloads/*.xlsx"))
        second = firefox.run("Check my plan")
        homes = [server.result(each)["journeys"]["home"] for each in (first, second)]
        assert homes[1] == pytest.approx(homes[0])

        firefox.press("Compare with another run")
        firefox.call("ElementClick", id=firefox.find(f"#run-list [value='{first}']"))
        firefox.call("ElementClick", id=firefox.find("#compare-ticked"))
        assert "In Firefox" in firefox.reads_in_frame("The comparison", "main")
