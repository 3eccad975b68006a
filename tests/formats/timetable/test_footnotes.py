"""A train that runs only on some days is not the last train of the others."""

from datetime import date

import pytest

from tests.files import imported, notes, refusal, rows_of, trains, workbook

TUESDAY, FRIDAY = date(2026, 5, 5), date(2026, 5, 8)
TIMES = "Elm,22:30,23:00,23:40\nFort,22:35,23:05,23:45\nQuay,22:41,23:11,23:51\n"
GRID = f"train,1,3,5\n{TIMES}"


def noted(mark, header="notes"):
    return f"train,1,3,5\n{header},,,{mark}\n{TIMES}"


def leaves(table, **more):
    (stops,) = trains(imported(table, **more)).values()
    return stops.removeprefix("Elm ")[:5]


@pytest.mark.parametrize(
    "table",
    [
        *map(noted, ["FO", "FSO", "Fridays only", "Fri and Sat nights", "仅周五", "金曜のみ"]),
        noted("not Sun-Thu"),
        noted("금요일만 운행", "비고"),
        noted("FO", "Hinweis"),
        noted("Fri", "days"),
        noted("A") + "\nA: Runs on Fridays only",
        GRID + "remarks,,,FO",
        GRID.replace(",5\n", ",5 FO\n"),
        GRID.replace(",5\n", ",5*\n") + "* Fridays only",
        GRID.replace("23:40", "23:40†") + "\n†,Friday",
        GRID.replace("23:40", "23:40 (Fri)"),
        workbook(rows_of(noted("FO"))),
        "train,Elm,Fort,Quay,notes\n3,23:00,23:05,23:11,\n5,23:40,23:45,23:51,FO",
        "train,station,time,notes\n3,Elm,23:00,\n3,Quay,23:11,\n5,Elm,23:40,FO\n5,Quay,23:51,",
        "train,station,time\n3,Elm,23:00\n3,Quay,23:11\n5,Elm,23:40FO\n5,Quay,23:51",
    ],
    ids=range(20),
)
def test_a_train_for_fridays(table):
    assert [leaves(table, day=day) for day in (None, TUESDAY, FRIDAY)] == [
        "23:00",
        "23:00",
        "23:40",
    ]
    assert "on times (5). For another night, give --date." in notes(imported(table))


@pytest.mark.parametrize(
    ("mark", "header"),
    [
        ("FX", "notes"),
        ("Fridays excepted", "notes"),
        ("周五除外", "备注"),
        ("Weekdays except Fri", "days"),
    ],
)
def test_a_train_for_the_other_days(mark, header):
    table = noted(mark, header)
    assert [leaves(table, day=day) for day in (None, TUESDAY, FRIDAY)] == [
        "23:40",
        "23:40",
        "23:00",
    ]
    assert f'only on some days, and are taken to run that night: "{mark}"' in notes(imported(table))


@pytest.mark.parametrize("header", ["days", "Hinweis"])
def test_a_mark_is_not_that_of_the_trains_after_it(header):
    assert leaves(f"{header},,Fri,\n{GRID}") == "23:40"


@pytest.mark.parametrize("mark", ["Q", "Meets the Friday ferry", "školní dny"])
def test_any_other_footnote_is_a_warning(mark):
    assert leaves(noted(mark)) == "23:40"
    assert f'taken to run: "{mark}" on times (5)' in notes(imported(noted(mark)))


def test_footnotes_that_leave_no_train():
    table = f"train,1,3,5\nnotes,SO,SO,SO\n{TIMES}"
    assert 'no trains for a typical weekday, only for "SO"' in refusal(table)


@pytest.mark.parametrize(
    "table",
    [
        "train,1,3\nElm,11:30,12:10\nQuay,11:36,12:16",
        "train,1,3,5\nElm,11:30,12:10,1:05\nQuay,11:36,12:16,1:11",
        "train,1,3\nElm,11:30 PM,12:10\nQuay,11:36 PM,12:16",
    ],
)
def test_a_clock_of_twelve_hours_without_pm_is_a_warning(table):
    assert "read as morning or midday" in notes(imported(table))


def test_a_whole_day_on_a_clock_of_24_hours_is_not():
    assert "midday" not in notes(
        imported("train,1,3,5\nElm,6:30,12:10,23:05\nQuay,6:36,12:16,23:11")
    )
