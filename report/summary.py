"""A result as a few lines of text, for the terminal and the workbook."""

from report import answer, journey_words, notice, rules, service_words
from report.findings import findings
from report.tradeoff import plot_tradeoff
from schemas.messages import Message
from schemas.request import Request
from schemas.result import Result, Violation


def summary(result: Result, request: Request, for_planner: bool = False) -> list[str]:
    journeys, say = result.journeys, Message.for_planner if for_planner else Message.__str__
    doubt, start = rules.doubt_of_demand(result), result.started_from

    def broken(violation: Violation) -> str:
        return f"{rules.RULE_NAMES[violation.rule]}: {say(violation.message)}"

    lines = [
        answer.title(result, request),
        answer.answer(result),
        doubt and f"Warning: {say(doubt)}",
        answer.verdict(result) if result.is_check else None,
        *(f"- {broken(each)}" for each in result.violations or ()),
        *map(str, findings(result)),
        *(f"- Mended. {broken(each)}" for each in (start.mended if start else ())),
        *service_words.trains(result),
        notice.stations_told(result),
        journeys and journey_words.largest_loss(journeys),
        _other_budgets(result, request),
        journeys and journey_words.assumption(journeys, request),
        " ".join(rules.kept(result, request)),
        None if result.is_check else answer.verdict(result),
        answer.run(result),
        *(f"Warning: {say(each)}" for each in rules.warnings(result, request) if each != doubt),
    ]
    return [line for line in lines if line]


def _other_budgets(result: Result, request: Request) -> str | None:
    curve = plot_tradeoff(result, request)
    if curve is None:
        return None
    points = (f"{point.gain} for {point.cost}" for point in curve.points)
    return f"{curve.title}, by budget: {', '.join(points)}."
