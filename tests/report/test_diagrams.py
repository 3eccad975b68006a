"""The time-distance diagrams."""

import re
from itertools import accumulate

import pytest

from report.diagram.axis import Axis
from report.diagram.draw import draw_diagrams, interchanges
from report.page import render_report
from schemas.faults import BadInputError
from schemas.load import load_request
from tests.networks import random_evening
from tests.report.towns import shared_track, solved, train


def strips(*runs):
    line = {"id": "L", "directions": [train(str(nth), run) for nth, run in enumerate(runs)]}
    rows = Axis(load_request({"lines": [line], "transfers": []}).trains).rows
    numbers = dict.fromkeys(row.strip for row in rows)
    return ["".join(row.station for row in rows if row.strip == each) for each in numbers]


def drawn(diagram, path):
    """The stations and times that a path passes through."""
    station_at = {row.y: row.station for row in diagram.axis.rows}
    for piece in path.split("M")[1:]:
        numbers = [*map(int, re.split("[l ]", piece))]
        for x, y in zip(accumulate(numbers[::2]), accumulate(numbers[1::2]), strict=True):
            yield station_at[y], diagram.since + x


def calls(train, times):
    return {(at, each[stop]) for stop, at in enumerate(train.stations) for each in times[:2]}


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        (["A 23:00, B 23:02, C 23:04", "C 23:00, B 23:02, A 23:04"], ["ABC"]),
        (["A 23:00, B 23:02, C 23:04, D 23:06, A 23:08"], ["ABCDA"]),
        (["A 23:00, B 23:02, C 23:04, D 23:06", "A 23:10, B 23:12, X 23:14"], ["ABCD", "BX"]),
        (["A 23:00, B 23:02, C 23:04, D 23:06", "A 23:10, D 23:14"], ["ABCD"]),
        (["A 23:00, B 23:02, D 23:06, E 23:08", "B 23:12, C 23:14, D 23:16"], ["ABCDE"]),
        (["A 23:00"], ["A"]),
    ],
    ids=["both ways", "ring", "branch", "express", "the longest run skips a stop", "one stop"],
)
def test_a_lines_stations_are_put_in_order(runs, expected):
    assert strips(*runs) == expected


def test_every_stroke_is_at_its_trains_times():
    moved = 0
    for seed in range(40):
        options = {"model": "timetable", "algorithm": "ga", "generations": 1, "threads": 1}
        try:
            result, request = solved(random_evening(seed) | {"options": options})
        except BadInputError:
            continue
        assert render_report(result, request)
        diagrams = draw_diagrams(result, request)
        assert [each.line for each in diagrams] == list(request.lines)
        for diagram in diagrams:
            own = [each for each in diagram.strokes if each.run.train.line == diagram.line]
            assert any(stroke.run.planned for stroke in own)
            for run, _, paths, _ in own:
                assert set(drawn(diagram, paths["run"])) == calls(run.train, run.plan)
                if run.is_moved:
                    moved += 1
                    assert set(drawn(diagram, paths["was"])) == calls(run.train, run.today)
    assert moved > 10


def test_another_lines_train_is_drawn_only_where_it_shares_the_track():
    red, blue, _ = draw_diagrams(*solved(shared_track()))
    assert (red.guests, blue.guests) == ([], ["Green"])
    [guest] = [each for each in blue.strokes if each.run.train.line == "Green"]
    assert [station for station, _ in drawn(blue, guest.paths["run"])] == ["Cross", "Hill"]


def test_interchanges_are_where_lines_meet_or_part():
    assert interchanges(load_request(shared_track())) == {"Cross"}


def test_a_line_of_fixed_trains_has_a_diagram_too():
    request = shared_track()
    request["lines"].append({"id": "Tram", "fixed_trains": [train("t", "Port 21:00, Bay 21:09")]})
    *_, tram = draw_diagrams(*solved(request))
    assert (tram.line, [each.kind for each in tram.strokes]) == ("Tram", ["fixed"])


def test_a_train_that_only_makes_room_is_shown_apart(page, show):
    show(shared_track())
    assert page.locator("#changes > table tbody th").all_inner_texts() == ["Blue north"]
    assert page.locator("#room tbody th").all_inner_texts() == ["Green north"]
    page.click("#room a")
    assert page.locator(".diagram:visible g.room").get_attribute("data-train") == "Green (north)"


def test_one_line_is_shown_at_a_time_and_a_train_tells_its_times(page, show):
    show(shared_track())
    assert page.inner_text(".diagram:visible h3") == "Blue 1 train moved; shares track with Green"
    page.locator(".diagram:visible .graph .badge").hover()
    told = page.locator(".readout:visible > *").all_inner_texts()
    assert told == ["Blue (north)", "Cross 23:11:00", "today 23:09:00"]
    page.get_by_role("button", name="Red").click()
    assert page.inner_text(".diagram:visible h3") == "Red runs as today"
