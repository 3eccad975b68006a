"""A result as a few lines of text, for the terminal and the workbook."""

from report import answer, journey_words, rules
from schemas.request import Request
from schemas.result import Result


def summary(result: Result, request: Request) -> list[str]:
    lines = [
        result.name,
        answer.answer(result),
        answer.verdict(result),
        *(f"- {rules.broken(each)}" for each in result.violations or ()),
        answer.movement(result),
        answer.side_effects(result),
        result.journeys and journey_words.assumption(result.journeys, request),
        *rules.kept(result, request),
        *rules.cautions(result, request),
        answer.run(result),
        *(f"Warning: {each}" for each in result.warnings),
    ]
    return [line for line in lines if line]
