"""Nights when trains run late, in sentences."""

from report.wording import Tally, plural
from schemas.lateness import Punctuality
from schemas.result import LateNights
from schemas.sentences import listed

LEVEL_NAMES = {
    Punctuality.NONE: "Never late",
    Punctuality.PUNCTUAL: "Punctual, like Singapore",
    Punctuality.ORDINARY: "Ordinary, like Berlin",
    Punctuality.POOR: "Poor, like Boston",
}


def late_night(nights: LateNights, tally: Tally) -> str:
    change = "loss" if nights.gain < 0 and round(nights.gain, 1) else "gain"
    stranded = tally.named(nights.stranded, "is", "are")
    return (
        f"When trains run late, the {change} is {tally.named(nights.gain)}, and {stranded} "
        f"stranded partway, against {tally.figure(nights.stranded_today)} today."
    )


def is_modelled(nights: LateNights) -> bool:
    return set(nights.levels) != {Punctuality.NONE}


def assumption(nights: LateNights) -> str:
    if not is_modelled(nights):
        return "Every train is assumed to run to time, so no late night was tried."
    levels = listed([f"“{level}”" for level in nights.levels])
    return (
        f"Lateness is modelled, not measured: the mean of {plural(nights.nights, 'night')} "
        f"at the level{'s' * (len(nights.levels) > 1)} {levels}. "
        "Riders choose their route knowing the night's times, which understates the stranded."
    )
