"""Two results side by side."""

from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from report.compare.comparison import Comparison
from report.page import render_report
from schemas.faults import BadInputError
from tests.networks import two_lines
from tests.report.test_journeys import rows
from tests.report.towns import HOSTILE, budgeted, checked, crossing, renamed, solved


def compared(a, b, names=("a.json", "b.json")):
    return Comparison(solved(a)[0], solved(b)[0], names)


def test_figures_limits_trains_and_riders(page, visit):
    page.set_viewport_size({"width": 360, "height": 740})
    visit(compared(budgeted(0), budgeted(120) | {"limits": {"step_s": 30}}).page())
    assert page.inner_text(".headline") == "In B, 270 more riders get home than in A."
    assert ["Riders home", "361", "631", "+270"] in rows(page, ".figures")
    assert rows(page, "#limits") == [
        ["Budget for all trains together", "0 min", "2 min"],
        ["Blue", "may run up to 15 min later", "may run up to 15 min later, in steps of 30 s"],
    ]
    assert rows(page, "#differing") == [
        ["Blue north", "Park", "23:01", "23:01", "23:03", "2 min later"]
    ]
    journeys = rows(page, ".journeys")
    assert journeys[0] == ["Mill → Hill", "22:30", "23:00", "30 min later"]
    assert journeys[-1] == ["Park → Port", "23:01", "22:31", "30 min earlier"]
    assert "Made only in B: 1 connection, 120 passengers" in page.inner_text("#outcomes")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_users_text_stays_text(page, visit):
    a, b = (renamed(budgeted(s), HOSTILE, "Park", "Crossing", "Blue", "north") for s in (0, 120))
    visit(compared(a, b, (HOSTILE, HOSTILE)).page())
    page.select_option("#origin", label="Mill")
    expect(page.locator("#destinations")).to_contain_text(HOSTILE)
    assert page.locator("img").count() == 0


def test_a_plan_and_its_check_are_the_same_plan():
    comparison = compared(budgeted(), checked(120))
    assert comparison.answer() == ["A and B are the same plan: no train differs."]
    assert comparison.headline[-1].b == "checked; keeps the rules"
    assert comparison.caveats == []


def test_what_makes_the_figures_unlike_is_said():
    other = checked(1_000)
    other["demand"][0]["periods"][0]["share"] = 2
    other["lines"][0]["directions"][0]["stops"][0] |= {"arrival": "22:59", "departure": "22:59"}
    comparison = compared(budgeted(), other)
    assert "riders" not in comparison.answer()[0]
    assert comparison.caveats == [
        "They start from different timetables: today's times differ for Red (east).",
        "Their demand differs, so the numbers of riders are not alike.",
        "B cannot run as it stands: it breaks 2 rules.",
    ]


def test_a_line_that_one_request_fixed_is_still_the_same_network():
    fixed = budgeted(0) | {"transfers": []}
    red = fixed["lines"][0]
    red["fixed_trains"] += red.pop("directions")
    assert [pair.b.line for pair in compared(fixed, budgeted()).trains] == ["Blue"]


@pytest.mark.parametrize(
    ("old", "why"),
    [
        ("Blue", 'only the first has trains of "Blue"'),
        ("north", 'no train in common on "Blue"'),
        ("Hill", r"Blue \(north\) calls at other stations"),
    ],
)
def test_different_networks_are_refused(old, why):
    with pytest.raises(BadInputError, match=f"different networks: .*{why}"):
        compared(two_lines(), renamed(two_lines(), "Other", old))


def test_a_result_without_demand_is_compared_by_its_transfers():
    plain = crossing(model="timetable") | {"demand": []}
    comparison = compared(budgeted(0), plain)
    assert comparison.answer()[0] == "B connects 120 more passengers than A."
    assert b"Only A has demand" in comparison.page()


def test_runs_are_named_in_the_readers_time_zone(browser):
    made = datetime(2026, 3, 1, 23, 30, tzinfo=UTC)
    html = compared(checked(0), checked(120), (made, made)).page().decode()
    assert "2026-03-01 23:30:00 UTC" in html
    with browser.new_context(timezone_id="Asia/Singapore") as context:
        (page := context.new_page()).set_content(html)
        assert page.locator(".side").first.inner_text() == "A the run of 2 Mar 2026, 07:30:00"


LEFT_EDGES = """(cell, names) => names.map((name) => {
  const texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
  while (texts.nextNode() && !texts.currentNode.data.includes(name));
  const [range, at] = [new Range(), texts.currentNode.data.indexOf(name)];
  range.setStart(texts.currentNode, at);
  range.setEnd(texts.currentNode, at + name.length);
  return range.getBoundingClientRect().left;
})"""


def test_names_that_run_right_to_left_keep_their_side_of_an_arrow(page, visit):
    def in_order(selector, *names):
        edges = page.locator(selector).first.evaluate(LEFT_EDGES, list(names))
        return edges == sorted(edges)

    a, b = checked(0), checked(120)
    names = {"Park": "حديقة", "Port": "ميناء", "Blue": "כחול", "north": "צפון", "Red": "אדום"}
    for old, new in names.items():
        a, b = renamed(a, new, old), renamed(b, new, old)
    pair = names["Park"], names["Port"]
    visit(render_report(*solved(b)))
    assert in_order(".pairs tbody th", *pair)
    assert in_order(".pairs .small", names["Blue"], names["north"], names["Red"])
    page.select_option("#origin", label=pair[0])
    page.select_option("#destination", label=pair[1])
    expect(page.locator("#journey")).to_be_visible()
    assert in_order("#journey h3", *pair)
    visit(compared(a, b).page())
    assert in_order(f".journeys th:has-text('{pair[0]} → {pair[1]}')", *pair)
