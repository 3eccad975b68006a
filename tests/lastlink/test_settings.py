import re
from dataclasses import asdict
from pathlib import Path

import pytest

from lastlink.settings import read_settings
from schemas.faults import BadInputError


def test_variables_override_defaults_and_empty_ones_do_not():
    settings = read_settings(
        {"LASTLINK_LEASE_S": "2.5", "LASTLINK_API_KEYS": "a, b,", "LASTLINK_MAX_TRANSFERS": ""}
    )
    assert (settings.queue.lease_s, settings.api.api_keys) == (2.5, ("a", "b"))
    assert settings.caps.max_transfers == 200_000


@pytest.mark.parametrize(
    ("variable", "text"),
    [
        ("LASTLINK_LEASE_S", "soon"),
        ("LASTLINK_LEASE_S", "nan"),
        ("LASTLINK_LEASE_S", "0"),
        ("LASTLINK_MAX_TRANSFERS", "1.5"),
        ("LASTLINK_API_KEYS", ","),
        ("LASTLINK_API_KEYS", "secret\x07"),
        ("LASTLINK_REDIS_URL", "http://:secret@localhost"),
        ("LASTLINK_REDIS_URL", "redis://:secret@localhost:port"),
        ("LASTLINK_REDIS_URL", "redis://:secret@localhost?foo=1"),
        ("LASTLINK_REDIS_URL", "rediss://:secret@localhost?ssl_ca_certs=missing.pem"),
        ("LASTLINK_TRUSTED_PROXIES", "the balancer"),
        ("LASTLINK_PATH_PREFIX", "plans"),
    ],
)
def test_a_bad_setting_is_named_and_a_secret_is_not(variable, text):
    with pytest.raises(BadInputError, match=variable) as refusal:
        read_settings({variable: text})
    assert "secret" not in str(refusal.value)


def test_the_manual_gives_every_setting_with_its_default():
    manual = (Path(__file__).parents[2] / "docs/deploying.md").read_text()
    rows = dict(re.findall(r"^\| `([A-Z_]+[A-Z])` \| (\w+) \|", manual, re.MULTILINE))
    for part in asdict(read_settings({})).values():
        for name, default in part.items():
            written = rows.pop(name.upper())
            assert float(written) == default if default else not written.isdigit()
    assert not rows
