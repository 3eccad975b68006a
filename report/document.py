"""What every page shares: its templates, its one script and the policy that allows only that."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from inspect import getmembers, isfunction
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from report import answer, journey_words, notice, rules, service_words, wording
from schemas.sentences import label

_ASSETS = files("report") / "templates"
_SCRIPT = "".join(
    (_ASSETS / f"{name}.js").read_text(encoding="utf-8")
    for name in ("report", "stations", "diagrams", "map", "router", "journey", "latest")
)
_SCRIPT_HASH = b64encode(sha256(_SCRIPT.encode()).digest()).decode()
CONTENT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    f"script-src 'sha256-{_SCRIPT_HASH}'"
)
"""Even if a name escaped as markup, the page could run and fetch nothing for it."""

_MARK = "\0"


def _stressed(sentence: str) -> Markup:
    """With the figures that `stress` has marked in bold."""
    parts = sentence.split(_MARK)
    return Markup().join(
        Markup("<b>%s</b>") % part if nth % 2 else part for nth, part in enumerate(parts)
    )


_TEMPLATES = Environment(
    loader=PackageLoader("report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
_TEMPLATES.filters |= dict(getmembers(wording, isfunction))
_TEMPLATES.filters["stressed"] = _stressed
_TEMPLATES.globals |= {
    "answer": answer,
    "journey_words": journey_words,
    "notice": notice,
    "rules": rules,
    "service_words": service_words,
    "wording": wording,
    "label": label,
    "stress": lambda figure: f"{_MARK}{figure}{_MARK}",
    "policy": CONTENT_POLICY,
    "script": _SCRIPT,
}


def render(template: str, **values: Any) -> bytes:
    return _TEMPLATES.get_template(template).render(values).encode()
