"""A search that starts from the planner's plan says what that scored, and what was mended."""

from report.page import render_report
from report.summary import summary
from schemas.result_schema import dump_result, load_result
from tests.networks import two_lines
from tests.report.test_findings import told
from tests.report.test_journeys import rows
from tests.report.towns import budgeted, checked, solved


def started(shift_s, request):
    return request | {"proposal": checked(shift_s)["proposal"]}


def test_a_plan_that_broke_a_rule(page, visit):
    result, request = solved(started(180, budgeted()))
    as_checked, start = solved(checked(180))[0], result.started_from
    assert (start.connected, start.mended) == (as_checked.journeys.home, as_checked.violations)
    assert load_result(dump_result(result)).started_from == start
    assert told(result)["start"] == (
        "Against today, the plan that you gave scores +270 riders home, at a cost of 3 minutes. "
        "It breaks 1 rule (budget), which this plan keeps. "
        "This one scores +270 for 2 minutes, and differs from yours in Blue (north)."
    )
    assert any(line.startswith("- Mended. Budget:") for line in summary(result, request))
    visit(render_report(result, request))
    assert page.inner_text("#violations h2") == "What was mended in your plan"
    assert rows(page, "#violations")[0][0] == "Budget"
    assert page.locator(".alarm").count() == 0


def test_a_plan_for_transfers_that_cannot_be_bettered():
    assert told(solved(started(210, two_lines()))[0])["start"].endswith(
        "+120 passengers connected, at a cost of 3.5 minutes. "
        "It keeps every rule, and the search left it as it is."
    )


def test_only_a_search_from_a_plan_has_a_start():
    for document in (budgeted(), checked(120), started(0, budgeted())):
        assert solved(document)[0].started_from is None
