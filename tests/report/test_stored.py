"""Results that earlier releases stored lack the newer fields, and still take every form."""

import json
import re
from pathlib import Path

from formats.results.file import read_result
from formats.results.workbook import result_workbook
from report.compare.comparison import Comparison
from report.page import render_report
from report.rules import in_words
from report.sheets import render_sheets
from report.summary import summary
from schemas.caps import Caps
from schemas.json_input import encode_json
from schemas.result_schema import dump_result
from tests.report.towns import budgeted, checked, solved

STORED = json.loads((Path(__file__).parents[1] / "worker/format-1.json").read_bytes())


def test_a_stored_result_is_drawn_written_and_compared_with_a_new_one():
    new, request = solved(STORED["first_request"])
    old = read_result("old", json.dumps(next(iter(STORED["results"].values()))).encode(), Caps())
    assert old.settings is None
    assert b"Leave at" in render_sheets(old, request)
    assert b'id="diagrams"' in render_report(old, request)
    assert result_workbook(old, summary(old, request), in_words).startswith(b"PK")
    comparison = Comparison(old, new, ("old", "new"))
    assert comparison.limits == []
    assert b"the same plan" in comparison.page()


def test_a_stored_violation_without_facts_is_shown_as_it_was_written():
    result, request = solved(checked(4_000))
    stored = dump_result(result)
    for violation in stored["violations"]:
        del violation["code"], violation["facts"]
    old = read_result("old", encode_json(stored), Caps())
    assert b"runs 4000 s late at Park; max_delay_s is 900." in render_report(old, request)


def test_a_stored_plan_for_journeys_is_told_without_the_newer_figures():
    new, request = solved(budgeted())
    stored = dump_result(new)
    for part, names in (
        (stored, ("late_nights", "connections")),
        (stored["journeys"], ("later", "sooner", "gain_range", "sources")),
        (stored["changes"], ("later_s", "earlier_s", "gaps")),
        (stored["settings"], ("robust",)),
    ):
        for name in names:
            part.pop(name, None)
    old = read_result("old", encode_json(stored), Caps())
    said = summary(old, request)
    assert said[1] == "For 2 minutes of later running in all, 270 more riders get home."
    assert not re.search(
        "stranded|arrive later|ontrollers. sheet<", render_report(old, request).decode()
    )
    assert result_workbook(old, said, in_words).startswith(b"PK")
    assert ("Riders that arrive later", "–", "300", "") in Comparison(old, new, ("a", "b")).headline
