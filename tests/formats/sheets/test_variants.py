"""Tables as people really save them give the same request as the clean ones."""

import re
from datetime import datetime, time, timedelta
from io import BytesIO

import pytest
from openpyxl import load_workbook

from formats.importing.inputs import Sources
from tests.files import (
    FLOWS,
    TIMETABLE,
    content,
    imported,
    notes,
    refusal,
    rows_of,
    trains,
    workbook,
)

CLEAN = content(imported(TIMETABLE, FLOWS))
NAMES = ("Red", "Blue", "east", "north", "Mill", "Cross", "Port", "Park", "Hill")


def translated(text, names):
    return re.sub("|".join(NAMES), lambda name: names.split(",")[NAMES.index(name[0])], text)


def test_the_clean_files():
    lines, transfers = CLEAN
    assert [line["id"] for line in lines] == ["Red", "Blue"]
    cross = {"station": "Cross", "arrival": "23:55:00", "departure": "23:55:30"}
    assert lines[0]["directions"][0]["stops"][1] == cross
    assert [(row["passengers"], row.get("walk_s"), row.get("required")) for row in transfers] == [
        (120.5, 150, True),
        (1200, None, None),
    ]


def reordered(text):
    return "\n".join(",".join(["note", *row[::-1]]) for row in rows_of(text))


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=;\n" + text.replace(",", ";"),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace("\n", ",,\n,,,\n\n"),
        lambda text: "Last trains, winter\n\n" + text,
        lambda text: text + text.splitlines()[0],
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>" ', text),
        lambda text: re.sub(".*", lambda top: top[0].upper().replace("_", " "), text, count=1),
        lambda text: text.translate(str.maketrans("0123456789:", "０１２３４５６７８９：")),
        lambda text: workbook([["Title"], [], *rows_of(text)], [["Remarks"]]),
        lambda text: text.replace("Red,east,Port", "RED.,East\xa0,Port"),
        lambda text: text.replace("Red,east,Port", "〃,同上,Port"),
        reordered,
    ],
)
def test_both_tables(change):
    assert content(imported(change(TIMETABLE), change(FLOWS))) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gb18030", "1号线,2号线,东行,北行,苹果园,复兴门,四惠东,西直门,积水潭"),
        ("big5", "板南線,淡水信義線,東行,北行,頂埔,台北車站,南港展覽館,象山,淡水"),
        ("shift_jis", "銀座線,丸ノ内線,東行,北行,渋谷,赤坂見附,浅草,荻窪,池袋"),
        ("euc_kr", "1호선,2호선,상행,하행,서울역,시청,청량리,신도림,왕십리"),
        ("cp1252", "Métro 1,Métro 4,est,nord,La Défense,Châtelet,Château,Opéra,Gare de l’Est"),
        ("cp1251", "Красная,Синяя,восток,север,Сокол,Арбатская,Динамо,Курская,Выхино"),
    ],
)
def test_code_pages(encoding, names):
    texts = translated(TIMETABLE, names), translated(FLOWS, names)
    request = imported(*(text.encode(encoding) for text in texts))
    assert content(request) == content(imported(*texts))
    assert "times.csv was read as" in notes(request)


def test_a_code_page_that_cannot_be_told_is_asked_for():
    table = TIMETABLE.replace("Mill", "大望").encode("gb18030")
    doubtful = table.replace("大望".encode("gb18030"), b"\xb0\xa1")
    assert re.search("times.csv, row 2: .* or .*--encoding", refusal(doubtful))
    assert content(imported(table, encoding="gbk")) == content(imported(table.decode("gbk")))
    assert "no encoding" in refusal(table, encoding="rot13")


def test_one_stray_byte_does_not_garble_a_utf8_file():
    table = (
        translated(TIMETABLE, "一,二,东,北,甲,乙,丙,丁,Hill").encode().replace(b"Hill", b"H\xe9ll")
    )
    assert "row 7: The file mixes UTF-8" in refusal(table)


@pytest.mark.parametrize("encoding", ["utf-8", "gb18030"])
def test_chinese_headers(encoding):
    def headed(header, text):
        return (header + text[text.index("\n") :]).encode(encoding)

    timetable = headed("线路,方向,车站,到达时间,出发 Departure", TIMETABLE)
    flows = headed(
        "换乘站,换出线路,换出方向,换入线路,换入方向,换乘客流（人）,走行时间(秒),必须", FLOWS
    )
    assert content(imported(timetable, flows)) == CLEAN


@pytest.mark.parametrize(
    ("before_midnight", "after"),
    [
        ("11:40 PM", "12:10 AM"),
        ("11:40:00p.m.", "0:10"),
        ("下午11:40", "次日00:10"),
        ("晚上11:40", "晚上12:10"),
        ("23:40発", "次00:10(到达)"),
        ("'23:40'", "0:10（次日）"),
        ("dep 23:40", "arr. 12:10 AM +1"),
        ("“23:40”", "翌0:10着"),
        ("23h40", "24时10分"),
        ("2026-05-06 23:40:00", "2026-05-07 00:10:00"),
        (time(23, 40), time(0, 10)),
        (timedelta(hours=23, minutes=40), timedelta(hours=24, minutes=10)),
        (datetime(2026, 5, 6, 23, 40), datetime(1900, 1, 1, 0, 10)),
        (1420 / 1440, 1450 / 1440),
    ],
)
def test_times(before_midnight, after):
    swaps = {"23:40": before_midnight, "24:10": after}
    rows = [[swaps.get(cell, cell) for cell in row] for row in rows_of(TIMETABLE)]
    assert content(imported(workbook(rows), FLOWS)) == CLEAN


def test_one_time_implies_the_other():
    table = TIMETABLE.replace("Mill,23:40", "Mill,--").replace("24:10,24:10", "24:10,")
    assert content(imported(table, FLOWS)) == CLEAN


def test_merged_cells_and_the_blanks_that_they_leave_in_csv():
    merged = workbook(rows_of(TIMETABLE), merges=["A2:A4", "B2:B4", "A5:A7", "B5:B7"])
    assert content(imported(merged, FLOWS)) == CLEAN
    blanked = imported(re.sub(r"\w+,\w+,(?=Cross|Port|Hill)", ",,", TIMETABLE), FLOWS)
    assert content(blanked) == CLEAN
    assert "A blank line or direction repeats the one above" in notes(blanked)
    walks = imported(TIMETABLE, workbook(rows_of(FLOWS), merges=["A2:A3", "G2:G3"]))["transfers"]
    assert [row["walk_s"] for row in walks] == [150, 150]


def test_a_sequence_column_orders_the_rows():
    header, *rows = TIMETABLE.splitlines()
    numbered = [f"{row},{number}" for row, number in zip(rows, [2, 9, 10] * 2, strict=True)]
    table = "\n".join([f"{header},sequence", *(numbered[at] for at in (2, 4, 0, 5, 3, 1))])
    assert content(imported(table, FLOWS)) == CLEAN


@pytest.mark.parametrize(
    ("first", "second", "more"),
    [
        ("120.5", '"1,200"', {}),
        ('"120,5"', "1.200", {}),
        ("120.5", "1 200", {}),
        ("1.205e2", "1200.0", {}),
        ('"120,500"', "1200", {"decimal": "comma"}),
    ],
)
def test_numbers(first, second, more):
    flows = FLOWS.replace("1200", second).replace("120.5", first)
    assert content(imported(TIMETABLE, flows, **more)) == CLEAN


def test_a_header_repeated_in_a_second_language_is_no_train():
    assert content(imported("线路,方向,车站,到达,出发\n" + TIMETABLE, FLOWS)) == CLEAN


def test_what_else_a_workbook_holds_is_said():
    book = load_workbook(BytesIO(workbook(rows_of(TIMETABLE), [["line", "towards", "station"]])))
    book.active.row_dimensions[3].hidden = True
    book.save(saved := BytesIO())
    said = notes(imported(saved.getvalue()))
    assert 'for lack of its headers: times.csv, sheet "Sheet1"' in said
    assert "Hidden rows count too: 3" in said


def test_a_number_that_could_be_read_otherwise_is_said():
    assert '"1.200" is read as 1.2' in notes(imported(TIMETABLE, FLOWS.replace("1200", "1.200")))


def test_walks_in_minutes():
    flows = FLOWS.replace("walk_s", "Walk (min)").replace("150", "2.5")
    assert content(imported(TIMETABLE, flows)) == CLEAN


@pytest.mark.parametrize("header", ["walk_s", "walk_min", "walk"])
def test_a_walk_that_carries_its_unit(header):
    typed = ["2:30", "0:02:30", "02:30:00", "150 s", "2.5 min", "2分30秒", "2m30s", "'2:30'"]
    for walk in (*typed, time(2, 30), timedelta(seconds=150)):
        rows = rows_of(FLOWS.replace("walk_s", header))
        rows[1][6] = walk
        assert content(imported(TIMETABLE, workbook(rows))) == CLEAN, walk


def test_columns_names_any_header():
    flows = FLOWS.replace("from_line", "Entry_Line").replace("passengers", '"Riders, mean"')
    assert '--columns "Their name=from_line"' in refusal(TIMETABLE, flows)
    given = Sources.of({}, {"columns": ["entry line=from_line,Riders, mean=passengers"]})
    assert content(imported(TIMETABLE, flows, columns=given.columns)) == CLEAN


def test_a_named_column_beats_one_of_that_name_and_can_be_ignored():
    table = TIMETABLE.replace("departure", "departure,new").replace(":40\n", ":40,23:42\n")
    named = imported(table, columns=(("new", "departure"), ("departure", "ignore")))
    assert trains(named)["Red east"].startswith("Mill 23:42, Cross 23:55,")


def test_flows_may_spell_names_loosely():
    assert (
        content(imported(TIMETABLE, FLOWS.replace("Cross,Red,east", "CROSS,ｒｅｄ,East"))) == CLEAN
    )


def test_one_workbook_holds_both_tables():
    book = workbook(rows_of(FLOWS), rows_of(TIMETABLE))
    assert content(imported(book, book)) == CLEAN
