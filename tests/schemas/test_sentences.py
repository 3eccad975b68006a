"""The catalogue against the source, since few tests can reach every sentence."""

import ast
import re
import tomllib
from collections import Counter
from pathlib import Path
from string import Formatter

import pytest

from schemas.messages import Message, recalled
from schemas.sentences import Level, Mention, catalogue, label, words

ROOT = Path(__file__).parents[2]
PACKAGES = "formats", "lastlink", "report", "schemas", "service", "solver", "worker"
NODES = [
    (path.relative_to(ROOT), node)
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]
# Where the code stands among the arguments.
TAKE_A_CODE = {"Message": 0, "BadInputError": 0, "notes.add": 0, "warnings.add": 0, "faults.add": 1}
TAKE_A_CODE |= {"refusal": 1, "checked.add": 1}
# By file: the facts that one place there adds to all of its messages.
ADDED_LATER = {"conflicts.py": {"clash"}, "violations.py": {"train", "station"}}


def texts(node):
    if isinstance(node, ast.IfExp):
        return texts(node.body) + texts(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def placeholders(template, in_branches=False):
    for _, name, spec, _ in Formatter().parse(template):
        if name and not spec.startswith("?"):
            yield name
        elif name and in_branches:
            yield from placeholders(spec, in_branches)


def test_every_code_in_the_source_has_a_sentence_that_its_facts_fill():
    wrong, checked = [], 0
    for path, call in (each for each in NODES if isinstance(each[1], ast.Call)):
        called = ast.unparse(call.func).lower().replace("_", "")
        code_at = {at for name, at in TAKE_A_CODE.items() if called.endswith(name.lower())}
        given = {keyword.arg for keyword in call.keywords} | ADDED_LATER.get(path.name, set())
        for at, argument in enumerate(call.args):
            if at in code_at and isinstance(argument, ast.JoinedStr):
                wrong.append(f"{path}:{call.lineno} writes a sentence")
            for code in texts(argument) if at in code_at else ():
                checked += 1
                if code not in catalogue():
                    wrong.append(f"{path}:{call.lineno} has no sentence for {code!r}")
                    continue
                needed = set(filter(str.isidentifier, placeholders(catalogue()[code].template)))
                if None not in given and needed - given:
                    wrong.append(f"{path}:{call.lineno} lacks {needed - given}")
    assert checked > 100
    assert wrong == []


def test_every_sentence_is_used_and_has_a_code_of_its_own():
    written = {text for _, node in NODES for text in texts(node)}
    codes = Counter(
        code
        for path in (ROOT / "schemas/sentences").glob("*.toml")
        for level in tomllib.loads(path.read_text(encoding="utf-8")).values()
        for code in level
    )
    assert [code for code, count in codes.items() if count > 1] == []
    assert {code for code in codes if not code.startswith("label_")} - written == set()


def test_every_setting_that_a_sentence_names_has_a_label():
    named = {
        re.sub("^[-=]+", "", name).replace("-", "_")
        for sentence in catalogue().values()
        for name in placeholders(sentence.template, in_branches=True)
        if not name.isidentifier()
    }
    assert named
    assert all(map(label, named))


def test_a_planner_reads_minutes_and_labels_where_a_program_reads_seconds_and_flags(monkeypatch):
    sentence = catalogue()["stored_note"]._replace(template="Late by {late:s}. Raise {--date}.")
    monkeypatch.setitem(catalogue(), "stored_note", sentence)
    message = Message("stored_note", late=120)
    assert str(message) == "Late by 120 s. Raise --date."
    assert words(message.code, message.facts, for_planner=True) == [
        "Late by 2 min. Raise ",
        Mention("date", "“Day”"),
        ".",
    ]


def test_braces_in_a_users_text_stay_text():
    assert '"{key:q} {0}"' in str(Message("json_repeated_key", key="{key:q} {0}"))


def test_a_stored_message_comes_back_with_its_facts():
    message = Message("repeated_transfers", count=3)
    assert recalled(str(message), message.stored()) == message


@pytest.mark.parametrize(
    "stored", [None, 7, {}, {"code": "gone", "facts": {}}, {"code": "too_late", "facts": {}}]
)
def test_a_stored_text_outlives_facts_that_are_missing_or_damaged(stored):
    message = recalled("As it was.", stored)
    assert (str(message), message.level) == ("As it was.", Level.NOTE)
