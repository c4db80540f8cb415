"""Sums of floats that do not depend on their order, and so not on threads or executors.

Amounts become whole numbers of a unit, a power of two, and are added in 128 bits.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from relaxpq._support.aliases import Array

_BITS = 126
_FLOAT_BITS = 53


class Band(NamedTuple):
    """The amounts that are near enough in size to share a unit."""

    chosen: Array
    units: Array
    """Of the chosen ones: whole numbers, as floats."""
    exponent: int
    """Of the unit."""


def bands(amounts: Array) -> Iterator[Band]:
    """Largest first. One is enough unless the amounts span over 14 orders of magnitude."""
    sizes = np.abs(amounts)
    while (largest := sizes.max(initial=0)) > 0:
        exponent = math.frexp(largest)[1] + len(amounts).bit_length() - _BITS
        chosen = (sizes > 0) & (sizes >= np.ldexp(1.0, exponent + _FLOAT_BITS - 1))
        yield Band(chosen, _scaled(amounts[chosen], -exponent), exponent)
        sizes[chosen] = 0


def _scaled(values: Array, exponent: int) -> Array:
    """`np.ldexp`, which is several times slower than a product."""
    scaled: Array = values * 2.0**exponent if abs(exponent) < 1000 else np.ldexp(values, exponent)
    return scaled


def merged(units: Array, groups: Array) -> tuple[Array, Array]:
    """Adds up the `units` of each group. A sum that one float cannot hold comes in a few parts.

    Gives the group of each part, and the part.
    """
    bits = _FLOAT_BITS - 1 - len(units).bit_length()
    owners = []
    parts = []
    while (largest := np.abs(units).max(initial=0)) > 0:
        grain = np.ldexp(1.0, int(np.frexp(largest)[1]) - bits)
        coarse = np.trunc(units / grain) * grain
        sums = np.bincount(groups, coarse)
        owners.append(np.flatnonzero(sums))
        parts.append(sums[owners[-1]])
        units = units - coarse
    return np.concatenate(owners), np.concatenate(parts)


def unit_for(most: int) -> int:
    """The exponent of the least unit in which a sum of up to `most` fits."""
    return most.bit_length() - _BITS


def zeros(count: int) -> Array:
    """A row for each sum: its low word, and its high one."""
    return np.zeros((count, 2), np.uint64)


def nonzero(sums: Array) -> tuple[Array, Array]:
    """The rows that are not zero, and their sums."""
    rows = ((sums[:, 0] | sums[:, 1]) != 0).nonzero()[0]
    return rows, sums.take(rows, axis=0)


def add(sums: Array, rows: Array | slice, more: Array) -> None:
    """No row may be given twice."""
    total = sums[rows] + more
    total[:, 1] += total[:, 0] < more[:, 0]
    sums[rows] = total


def by_group(sums: Array, groups: Array) -> tuple[Array, Array]:
    """The groups that occur, ascending, and the sum of each one's rows."""
    distinct, which = np.unique(groups, return_inverse=True)
    # In halves of 32 bits, the low word cannot overflow.
    low, middle, high = np.zeros((3, len(distinct)), np.uint64)
    half = np.uint64(32)
    np.add.at(low, which, sums[:, 0] << half >> half)
    np.add.at(middle, which, sums[:, 0] >> half)
    np.add.at(high, which, sums[:, 1])
    middle += low >> half
    return distinct, np.column_stack(
        [middle << half | low << half >> half, high + (middle >> half)]
    )


def to_floats(sums: Array, exponent: int) -> Array:
    low, high = sums[:, 0], sums[:, 1]
    negative = high.view(np.int64) < 0
    if np.count_nonzero(negative):
        low, high = np.where(negative, -low, low), np.where(negative, ~high + (low == 0), high)
        return _magnitudes(low, high, exponent) * np.where(negative, -1, 1)
    return _magnitudes(low, high, exponent)


def _magnitudes(low: Array, high: Array, exponent: int) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        return _scaled(high * 2.0**64 + low, exponent)
