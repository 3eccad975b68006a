from pathlib import Path

import pytest

from lastlink import files
from lastlink.files import Output
from schemas.faults import BadInputError
from schemas.messages import Message


@pytest.mark.parametrize(
    ("holds", "name"),
    [
        *[("CSV", name) for name in ("a.xlsx", "A.XLS", "a.tsv", "a.json", "a.csv.gz")],
        *[("HTML", "a.pdf"), ("JSON", "a.html"), ("XLSX", "a.csv"), ("XLSX", "a.txt")],
        *[("XLSX", "a.xls"), ("ZIP", "a.tar")],
    ],
)
def test_a_name_that_promises_another_format_is_refused(holds, name):
    with pytest.raises(BadInputError, match=f"writes {holds}, and {name} promises another"):
        Output(holds).convert(name, None, None)


@pytest.mark.parametrize("name", ["a.CSV", "a.txt", "/dev/stdout", "-", "plan", "v1.2", "a.tmp"])
def test_a_name_that_promises_nothing_else_is_taken(name):
    assert Output("CSV").convert(name, None, None) == Path(name)


def test_warnings_are_told_as_such_and_last(capsys):
    files.tell([Message("no_riders"), Message("stored_note", text="Assumed.")], "Next, solve it.")
    told = capsys.readouterr().err.splitlines()
    assert told == ["- Assumed.", "Next, solve it.", f"Warning: {Message('no_riders')}"]
