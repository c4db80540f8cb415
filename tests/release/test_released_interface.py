"""Nothing that a release offered is gone or changed. Additions are free."""

import json
from pathlib import Path

import interface
import pytest

RECORDS = sorted(Path(__file__).parent.glob("*/interface.json"))


@pytest.mark.parametrize("part", ["python", "commands", "viewer", "package"])
def test_the_interface_only_grows(part):
    current = getattr(interface, part)()
    assert RECORDS
    for record in RECORDS:
        released = json.loads(record.read_text(encoding="ascii"))[part]
        assert list(interface.breaks(released, current, record.parent.name)) == []


@pytest.mark.parametrize(
    ("function", "is_broken"),
    [
        (lambda a, b=1, *, c=2: 0, False),
        (lambda a, b=1, new=0, *, other=0, c=2: 0, False),
        (lambda a=0, b=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, True),
        (lambda a, b=1: 0, True),
        (lambda a, b=2, *, c=2: 0, True),
        (lambda a, *, b=1, c=2: 0, True),
        (lambda a, new=0, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=2, new: 0, True),
        (lambda renamed, b=1, *, c=2: 0, True),
    ],
)
def test_what_counts_as_a_break(function, is_broken):
    old = interface._described(lambda a, b=1, *, c=2: 0)
    assert any(interface.breaks(old, interface._described(function))) == is_broken


def test_choices_may_only_be_added():
    assert not any(interface.breaks({"choices": ["a"]}, {"choices": ["b", "a"]}))
    assert any(interface.breaks({"choices": ["a", "b"]}, {"choices": ["a"]}))
