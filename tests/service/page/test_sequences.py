"""Random visits. After each step, the page shows the request that it would send, and that holds
what the planner entered. FUZZ_SEED and FUZZ_EXAMPLES give other and longer ones."""

import os
import re
from collections import defaultdict
from random import Random

from playwright.sync_api import expect

from schemas.clock import parse_time, placed_curfew
from tests.networks import two_lines
from tests.service.page.planner import walk_in
from tests.service.page.town import ANOTHER_CITY, FEED, TRIPS

CITIES = {"town": FEED, "other": ANOTHER_CITY}
# By label: where it is in a request, and what may be typed, with what that means there.
MINUTES = {"4": 240, "2:30": 150, "7,5": 450}
CURFEWS = {"0:30": "00:30", "24:45": "24:45", "2345": "23:45", "": None}
LIMITS = {
    "Each train may run later by": ("limits max_delay_s", MINUTES | {"": 900}),
    "Each train may run earlier by": ("limits max_advance_s", MINUTES | {"": 0}),
    "Curfew for all lines": ("limits latest_arrival", CURFEWS),
    "Name of this run": ("name", {"A": "A", "B": "B"}),
    "Keep what riders can catch": ("options keep_current", {True: True, False: None}),
    "Curfew: Red": ("Red limits latest_arrival", CURFEWS),
    "Extra trains": ("metadata lastlink_page extra_trains", {"1": 1, "2": 2, "": 0}),
    "Longest gap": ("limits max_gap_s", {"30": 1800, "": None}),
    "Most trains that change": ("max_trains_changed", {"9": 9, "": None}),
    "Trains may be cancelled": ("limits may_cancel", {True: True, False: None}),
    "Cost: Red": ("Red limits cost", {"3": 3, "0,5": 0.5, "": None}),
}
SHOWN = """(form) => Object.fromEntries([...form.querySelectorAll("input")]
    .filter((control) => !control.closest("[hidden]") && control.type !== "radio")
    .map((control) => [control.ariaLabel ?? control.id,
                       control.type === "checkbox" ? control.checked : control.value]))"""
ROWS = """(rows) => rows.filter((row) => row.querySelector(".advice").hidden).map((row) =>
    [row.cells[0].firstChild.data, ...[...row.querySelectorAll("input")].map((control) =>
        control.type === "checkbox" ? control.checked : control.value)])"""


def at(request, path):
    found = request | {line["id"]: line for line in request["lines"]}
    for key in path.split():
        found = (found or {}).get(key)
    return found


def seconds(text):
    minutes, _, rest = text.partition(":")
    return 60 * float(minutes) + int(rest or 0) if text else None


def is_frozen(request, line):
    return (at(request, f"{line} limits") or {}).get("max_delay_s") == 0


class Visit:
    """Each step starts and ends at the limits of the planner's own network."""

    def __init__(self, planner, server, dice):
        self.planner, self.page, self.server, self.dice = planner, planner.page, server, dice
        self.city, self.feed_name = "town", "gtfs.zip"
        # What was entered, for each city. Both have a Cross and a Red.
        self.walks, self.limits = defaultdict(dict), defaultdict(dict)
        self.frozen = defaultdict(bool)
        self.runs = {}
        theirs = two_lines() | {"name": "Theirs", "limits": {"latest_arrival": "23:50"}}
        self.runs[server.submit(theirs)] = theirs
        planner.go_to_limits({self.feed_name: FEED})

    def drop_a_feed(self):
        self.planner.follow("Timetable")
        self.city, name = self.dice.choice([*CITIES]), self.dice.choice(["gtfs.zip", "new.zip"])
        for gone in {self.feed_name, "counts.csv", "walks.csv"} - {name}:
            if self.planner.button(f"Remove {gone}").count():
                self.planner.press(f"Remove {gone}")
        # What a file said goes with it.
        for walks in self.walks.values():
            walks.pop("file", None)
        self.feed_name = name
        self.planner.go_to_limits({name: CITIES[self.city]})

    def drop_a_table(self):
        self.planner.follow("Timetable")
        if self.city == "town" and self.dice.random() < 0.3:
            return self.planner.go_to_limits({"counts.csv": TRIPS})
        self.walks[self.city]["file"] = walk_s = self.dice.choice([100, 200])
        return self.planner.go_to_limits({"walks.csv": f"station,walk_s\nCross,{walk_s}"})

    def correct(self):
        self.planner.follow("Timetable")
        self.planner.unfold("Check the interchanges")
        place = self.dice.choice(["Cross", "Port – Quay"] if self.city == "town" else ["Cross"])
        typed, walk = self.dice.choice([*MINUTES.items(), (None, "closed")])
        tick = self.planner.field(f"Riders can change: {place}").last
        if typed:
            self.planner.field(f"Walk in minutes: {place}").last.fill(typed)
        else:
            tick.check()
            tick.uncheck()
        self.walks[self.city][place] = walk
        if place == "Cross":
            self.walks[self.city].pop("file", None)
        if self.dice.random() < 0.3:
            self.page.reload()
        self.planner.go_to_limits()

    def set_a_limit(self):
        self.limits[self.city] |= dict(self._enter() for _ in range(3))

    def freeze(self):
        self.planner.unfold("Freeze a line")
        self.frozen[self.city] = not self.frozen[self.city]
        self.planner.field("Freeze: Red").set_checked(self.frozen[self.city])

    def reload(self):
        self.page.reload()

    def run(self):
        """What the other steps compare with is what is really sent."""
        request = self.planner.to_send()
        if not self.server.call("POST", "/v1/validate", json=request).ok:
            self.planner.press("Find a plan")
            self.planner.sees("no plan keeps all of these")
            assert self.planner.refusals.pop() == 422
            return
        job_id = self.planner.start()
        self.server.call("POST", f"/v1/jobs/{job_id}/cancel")
        self.runs[job_id] = sent = self.server.call("GET", f"/v1/jobs/{job_id}/request").json()
        # The tests shorten the search.
        sent["options"].pop("generations")
        sent["options"]["time_limit_s"] = request["options"]["time_limit_s"]
        assert sent | {"metadata": None} == request | {"metadata": None}
        self.planner.follow("Limits")

    def visit_a_run(self):
        job_id, request = self.dice.choice([*self.runs.items()])
        self.page.goto(f"{self.server.url}/#limits/{job_id}")
        self.planner.sees("The run of")
        shown = self._check_limits()
        for path in ("name", "limits latest_arrival", "Red limits"):
            assert at(shown, path) == at(request, path)
        self._enter()
        self._check_limits()
        self.planner.follow("Limits")
        expect(self.page.locator("#limits-network")).not_to_contain_text("The run of")

    def check(self):
        request = self._check_limits()
        entered = self.limits[self.city]
        for label, (path, typed) in LIMITS.items():
            if not self._offers(label):
                assert at(request, path) is None
            elif path in entered or path not in ("name", "limits max_gap_s"):
                assert at(request, path) == entered.get(path, typed.get(""))
        assert is_frozen(request, "Red") == self.frozen[self.city]

        walks = self.walks[self.city]
        assert walk_in(request, "Cross") == walks.get("file", walks.get("Cross", "usual"))
        assert walk_in(request, "Port", "Quay") == walks.get(
            "Port – Quay", 220 if self.city == "town" else "closed"
        )
        for title, is_open, typed in self.page.locator("#links tr").evaluate_all(ROWS):
            shown = (seconds(typed) or "usual") if is_open else "closed"
            ends = title.split(" – ")
            assert walk_in(request, *ends) == walk_in(request, *ends[::-1]) == shown

    def _offers(self, label):
        """Some limits need the files, or the goal of riders home."""
        return self.page.get_by_label(label).first.evaluate("(at) => !at.closest('[hidden]')")

    def _enter(self):
        offered = [pair for pair in LIMITS.items() if self._offers(pair[0])]
        label, (path, typed) = self.dice.choice(offered)
        text, value = self.dice.choice([*typed.items()])
        self.planner.unfold("More limits" if "cancelled" in label else "Freeze a line")
        control = self.planner.field(label)
        control.set_checked(text) if isinstance(text, bool) else control.fill(text)
        control.blur()
        return path, value

    def _check_limits(self):
        request, shown = self.planner.to_send(), self.page.locator("#limits-form").evaluate(SHOWN)
        for name in ("max_delay_s", "max_advance_s", "max_hold_s"):
            assert seconds(shown[name]) == request["limits"][name]
        for name in ("max_total_delay_s", "margin_s", "min_headway_s", "min_turnaround_s"):
            assert seconds(shown.get(name, "")) == request.get(name)
        assert seconds(shown["max_gap_s"]) == at(request, "limits max_gap_s")
        assert shown.get("max_trains_changed", "") == str(request.get("max_trains_changed", ""))
        assert shown.get("may_cancel", False) == request["limits"].get("may_cancel", False)
        for name in ("keep_current", "robust", "tradeoff"):
            assert shown.get(name, False) == request["options"].get(name, False)
        assert shown["name"] == request["name"]
        assert (shown["latest_arrival"] or None) == at(request, "limits latest_arrival")
        for line in (each["id"] for each in request["lines"]):
            assert shown[f"Freeze: {line}"] == is_frozen(request, line)
            assert (shown[f"Curfew: {line}"] or None) == at(
                request, f"{line} limits latest_arrival"
            )
            cost = shown.get(f"Cost: {line}")
            assert (float(cost) if cost else None) == at(request, f"{line} limits cost")
            self._check_service(request, line, shown)
        return request

    def _check_service(self, request, line, shown):
        """Which of a line's trains may be added, and which cancelled."""
        trains, above = at(request, f"{line} directions"), at(request, f"{line} limits") or {}
        limits = [request["limits"] | above | each.get("limits", {}) for each in trains]
        today = [pair for pair in zip(trains, limits, strict=True) if "extra" not in pair[0]]
        added, going = len(trains) - len(today), sum(bool(it.get("may_cancel")) for _, it in today)
        said = self.page.locator("#line-rows tr:not(.train)", has_text=line).text_content()
        counts = {
            what: int(count) for count, what in re.findall(r"(\d+) trains? may be (\w+)", said)
        }
        assert (counts.get("added", 0), counts.get("cancelled", 0)) == (added, going)
        if is_frozen(request, line):
            assert added == going == 0
        elif "extra_trains" in shown:
            # The draft has these files, so the limits decide both.
            curfew = limits[0].get("latest_arrival")
            assert curfew or bool(added) == (shown["extra_trains"] != "0")
            for train, own in today:
                ends = parse_time(train["stops"][-1]["arrival"])
                is_late = curfew and ends > placed_curfew(parse_time(curfew), ends)
                assert bool(own.get("may_cancel")) == bool(is_late or shown["may_cancel"])


def test_the_page_shows_what_it_would_send(planner, server):
    dice = Random(int(os.environ.get("FUZZ_SEED", "1")))
    visit = Visit(planner, server, dice)
    steps = [visit.drop_a_feed, visit.drop_a_table, visit.freeze, visit.reload, visit.run]
    steps += [visit.visit_a_run, *[visit.correct, visit.set_a_limit] * 2]
    steps *= -(-int(os.environ.get("FUZZ_EXAMPLES", "20")) // len(steps))
    dice.shuffle(steps)
    for step in steps:
        print(step.__name__)
        step()
        visit.check()
