"""Nights when trains run late, in sentences."""

from schemas.lateness import Punctuality

LEVEL_NAMES = {
    Punctuality.NONE: "Never late",
    Punctuality.PUNCTUAL: "Punctual, like Singapore",
    Punctuality.ORDINARY: "Ordinary, like Berlin",
    Punctuality.POOR: "Poor, like Boston",
}
