"""Finds the source, the target and the weight among a table's columns, or says what to pass."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from relaxpq._support import arguments

_END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("tail", "head"))
WEIGHT_NAMES = ("weight", "cost", "length", "distance")
# Numbers that are never weights: row labels, and what Gephi and OSMnx add.
_LABELS = ("", "unnamed:0", "indexlevel0", "id", "index", "key", "label")
# In a narrow table, the first word of a name still tells which end it is.
_END_WORDS = ("source|from|src|origin|start", "target|to|dst|dest|destination|end")

_TOTALS = re.compile(
    r"((grand |sub ?)?totals?|sum|all|average|mean|summe|gesamt|totale|totaal)( \(.*\))?:?",
    re.IGNORECASE,
)

Choice = str | int | None


@dataclass(frozen=True)
class ColumnOptions:
    source_column: Choice = None
    target_column: Choice = None
    weight_column: Choice = None
    weighted: bool | None = None

    def __post_init__(self) -> None:
        for option in ("source_column", "target_column", "weight_column"):
            if not isinstance(value := getattr(self, option), str | None):
                arguments.integer(option, value, 0, 1 << 30)
        if self.weighted is not None:
            object.__setattr__(self, "weighted", arguments.flag("weighted", self.weighted))
        if self.weighted is False and self.weight_column is not None:
            raise ValueError("weight_column contradicts weighted=False")

    def names(self) -> list[str]:
        chosen = self.source_column, self.target_column, self.weight_column
        return [name for name in chosen if isinstance(name, str)]


class Columns(NamedTuple):
    source: int
    target: int
    weight: int | None


def plain(name: str) -> str:
    return re.sub(r"[\s_.\-]", "", name).casefold()


def named_ends(names: Sequence[str]) -> list[tuple[int, int]]:
    """Every pair of columns that is named like a source and a target, as `FromNodeId` is too."""
    stems = [re.sub("(?<=.)(node|vertex)?(id)?$", "", plain(name)) for name in names]
    places = [[at for at, stem in enumerate(stems) if stem == end] for end in sum(_END_NAMES, ())]
    pairs = zip(places[::2], places[1::2], strict=True)
    found = [
        (source, target) for sources, targets in pairs for source in sources for target in targets
    ]
    return [pair for pair in found if all(plain(names[at]) == stems[at] for at in pair)] or found


def is_total(name: object) -> bool:
    """Whether it is what a spreadsheet calls a row or column of sums."""
    return isinstance(name, str) and _TOTALS.fullmatch(name.strip()) is not None


def is_end_word(name: str) -> bool:
    return any(_starts_with(words, name) for words in _END_WORDS)


def _starts_with(words: str, name: str) -> bool:
    return re.match(rf"(?i:{words})(?![a-z])", name) is not None


@dataclass
class Table:
    labels: Sequence[str]
    """The header, or else the first row."""
    has_header: bool
    is_numeric: Callable[[int], bool]
    ends_come_first: bool = False
    """Whether the format says so."""
    ends_need_names: bool = False
    """Whether the order of the columns says nothing."""
    reserved: tuple[int | None, ...] = ()
    """Columns that have another use, and so are not taken for an end or the weight."""
    has_lines: bool = False

    def show(self, columns: Sequence[int] | None = None) -> str:
        form = "{} {!r}" if self.has_header else "{} (such as {!r})"
        chosen = range(len(self.labels)) if columns is None else columns
        return ", ".join(form.format(at, self.labels[at][:30]) for at in chosen[:30])

    def find(self, option: str, choice: Choice) -> int | None:
        return None if choice is None else self.position(option, choice)

    def position(self, option: str, choice: str | int) -> int:
        if not isinstance(choice, str):
            found = [int(choice)] if choice < len(self.labels) else []
        elif not self.has_header:
            found = []
        else:
            found = [at for at, name in enumerate(self.labels) if name == choice]
            found = found or [
                at for at, name in enumerate(self.labels) if plain(name) == plain(choice)
            ]
        if len(found) != 1:
            fault = "more than one column" if found else "no column"
            raise ValueError(f"{option} {choice!r} is {fault}; the columns are {self.show()}")
        return found[0]

    def called(self, names: Sequence[str]) -> list[int]:
        return [
            at for at, name in enumerate(self.labels) if self.has_header and plain(name) in names
        ]

    def choose(self, options: ColumnOptions) -> Columns:
        weight = self.find("weight_column", options.weight_column)
        source, target = self._ends(options, weight)
        if len({source, target, weight}) < 3:
            raise ValueError("source_column, target_column and weight_column must differ")
        if weight is None and options.weighted is not False:
            weight = self.weight_among(
                [at for at in range(len(self.labels)) if at not in (source, target)], options
            )
        return Columns(source, target, weight)

    def _ends(self, options: ColumnOptions, weight: int | None) -> tuple[int, int]:
        source = self.find("source_column", options.source_column)
        target = self.find("target_column", options.target_column)
        if source is not None and target is not None:
            return source, target
        pairs = named_ends(self.labels) if self.has_header else []
        if not pairs and (len(self.labels) <= 3 or self.ends_come_first):
            pairs = self._likely_ends(weight)
        if len(pairs) == 1:
            first, second = pairs[0]
            if source is not None:
                return source, first if source == second else second
            return (second if target == first else first), second if target is None else target
        raise ValueError(f"pass source_column and target_column; the columns are {self.show()}")

    def _likely_ends(self, weight: int | None) -> list[tuple[int, int]]:
        taken = (weight, *self.reserved, *self.called((*WEIGHT_NAMES, *_LABELS[:3])))
        free = [at for at in range(len(self.labels)) if at not in taken]
        sources, targets = (
            [at for at in free if self.has_header and _starts_with(words, self.labels[at])]
            for words in _END_WORDS
        )
        if len(sources) == len(targets) == 1:
            return [(sources[0], targets[0])]
        # The `id` of `id,a,b` may be the row's or the source's.
        is_unclear = len(free) > 2 and (self.ends_need_names or free[0] in self.called(_LABELS))
        return [] if len(free) < 2 or is_unclear else [(free[0], free[1])]

    def weight_among(self, others: list[int], options: ColumnOptions) -> int | None:
        others = [at for at in others if at not in self.reserved]
        if not self.has_header and others == [2]:
            return 2
        named = [at for at in self.called(WEIGHT_NAMES) if at in others]
        unlabelled = [at for at in others if at not in self.called(_LABELS)]
        candidates = named or list(filter(self.is_numeric, unlabelled))
        if len(candidates) == 1 and (named or options.weighted):
            return candidates[0]
        if candidates:
            length = ", or 'geometry' for the length" * self.has_lines
            raise ValueError(
                "pass weight_column or weighted=False; the weight may be "
                f"{self.show(candidates)}{length}"
            )
        if options.weighted:
            raise ValueError(f"weighted is True, but no other column has numbers: {self.show()}")
        return None


def is_direction(values: set[str]) -> bool:
    """Whether a `Type` column is Gephi's."""
    return bool({value.strip().lower() for value in values} & {"directed", "undirected", "mutual"})
