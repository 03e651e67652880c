"""What was released keeps working: no recorded name, parameter, option or JSON key may go."""

import json

import pytest

from tests.surface import PARTS, RECORD


@pytest.mark.parametrize("part", PARTS)
def test_the_public_surface_is_the_recorded_one(part):
    recorded, current = set(json.loads(RECORD.read_text("utf-8"))[part]), set(PARTS[part]())
    assert sorted(recorded - current) == [], "These were released, and programs depend on them"
    assert sorted(current - recorded) == [], "Make these private, or run: python -m tests.surface"
