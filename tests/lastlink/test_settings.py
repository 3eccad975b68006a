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
    ],
)
def test_a_bad_setting_is_named_and_a_secret_is_not(variable, text):
    with pytest.raises(BadInputError, match=variable) as refusal:
        read_settings({variable: text})
    assert "secret" not in str(refusal.value)
