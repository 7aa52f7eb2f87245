"""Sessions that could not work are refused before the venue starts."""

import pytest
from pydantic import ValidationError

from openbell.config import Config


@pytest.mark.parametrize(
    ("keys", "rulebook", "cause"),
    [
        ({"drop_copy_of": ["AAAB"]}, "nyse", "drop_copy_of names AAAB"),
        ({"dialect": "pillar"}, "nyse-2015", "older than the pillar dialect"),
        ({"dialect": "pillar", "fix_version": "FIX.4.4"}, "nyse", "needs fix_version"),
        ({"dialect": "pillar", "password": "x" * 33}, "nyse", "up to 32 characters"),
        ({"other_mpids": ["BBBB"]}, "nyse", "other_mpids needs dialect"),
        ({"drop_copy_fills_only": True}, "nyse", "needs drop_copy_of"),
        ({"ignore_tags": [44]}, "nyse", "the venue needs 44"),
        ({"comp_id": "@api"}, "nyse", "should not start with @"),
    ],
)
def test_a_bad_session(keys, rulebook, cause):
    sessions = [{"comp_id": "A", "mpid": "AAAA"} | keys]
    with pytest.raises(ValidationError, match=cause):
        Config.model_validate({"venue": {"rulebook": rulebook}, "sessions": sessions})
