"""Say which of a file's readings each dimension of a study means."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from selective_assembly.errors import InputError, listing, quote
from selective_assembly.files.parts.ids import with_ids_from
from selective_assembly.files.parts.names import closeness, find, fold, without_unit
from selective_assembly.files.parts.options import ReadOptions, column_names
from selective_assembly.files.parts.readings import Readings, Series
from selective_assembly.files.parts.texts import field_as_series
from selective_assembly.files.parts.vocabulary import QUANTITIES, ROLES, is_among, kind_of
from selective_assembly.model.component import Component, Dimension
from selective_assembly.model.study import Study

_ORDINAL = re.compile(r"#([1-9][0-9]{0,5})")
_MOST_OFFERED = 6


class NameIndex:
    """Finds a file's series by their names."""

    def __init__(self, series: Sequence[Series]) -> None:
        self._by_name: dict[str, dict[Series, None]] = defaultdict(dict)
        for entry in series:
            for name in filter(None, (*entry.names, *entry.aliases, *entry.part_types, entry.title)):
                self._by_name[fold(name)][entry] = self._by_name[without_unit(name)][entry] = None

    def matching(self, names: Sequence[str], among: set[Series] | None = None) -> list[Series]:
        """The series that answer best to all the names. A last name "#2" takes the second of them."""
        candidates = min((self._by_name.get(fold(name), {}) for name in names), key=len, default={})
        ranks = {
            entry: rank for entry in candidates if (among is None or entry in among) and (rank := _rank(names, entry))
        }
        if not ranks and len(names) > 1 and (ordinal := _ORDINAL.fullmatch(names[-1])):
            return self.matching(names[:-1], among)[int(ordinal[1]) - 1 : int(ordinal[1])]
        if not ranks and len(names) > 1:
            return self.matching([" ".join(names)], among)  # as "CIR1.D" or "CIR1_D"
        best = min(ranks.values(), default=None)
        return [entry for entry, rank in ranks.items() if rank == best]

    def column_for(self, series: Series) -> tuple[str, ...]:
        """A `column` that selects this series and no other."""
        names = series.names or series.part_types[:1] or series.aliases[:1]
        extras = [
            name for name in dict.fromkeys((*series.part_types[:1], *series.aliases)) if name and name not in names
        ]
        for added in (chosen for count in (0, 1, 2) for chosen in combinations(extras[:_MOST_OFFERED], count)):
            if self.matching([*added, *names]) == [series]:
                return (*added, *names)
        namesakes = self.matching(names)
        return (*names, f"#{namesakes.index(series) + 1}") if series in namesakes else names


def _rank(names: Sequence[str], series: Series) -> tuple[int, ...] | None:
    """How well a series answers to the names, where lower is better.

    Names come before aliases and part types, then closer spellings, then all its names, in order.
    """
    tiered = (series.names, series.aliases, series.part_types)
    labels = dict(enumerate((tier, label) for tier, group in enumerate(tiered) for label in group))
    used: list[tuple[int, int, int]] = []
    for name in dict.fromkeys(names):  # a heading and the row under it may have one same name
        fits = [
            (tier, near, place)
            for place, (tier, label) in labels.items()
            if (near := closeness(name, label)) is not None
        ]
        if not fits:
            is_title = len(names) == 1 and closeness(name, series.title) is not None
            return (0, 1, 0, 0) if is_title else None
        used.append(min(fits))
        del labels[used[-1][2]]
    tiers, nearness, places = zip(*used, strict=True)
    return sum(tiers), max(nearness), tiers.count(0) < len(series.names), list(places) != sorted(places)


def as_toml(column: Sequence[str]) -> str:
    return json.dumps(column[0] if len(column) == 1 else list(column), ensure_ascii=False).replace("\x7f", "\\u007f")


@dataclass(frozen=True)
class Choice:
    component: Component
    dimension: Dimension
    series: Series
    repeats: Sequence[Series]  # the others, whose readings are averaged with its own
    ignores_column: bool  # the study has a `column` for it, but the file has only the study's own name for it

    @property
    def claim(self) -> tuple[Series, str]:
        """What no other dimension may use. A text only describes a part, so it may give numbers to several."""
        return self.series, self.dimension.label if self.dimension in self.component.descriptions else ""


@dataclass(frozen=True)
class Chooser:
    readings: Readings
    study: Study
    options: ReadOptions
    notes: list[str]

    def choose(self, components: Sequence[Component]) -> list[Choice]:
        index = NameIndex(self.readings.series)
        choices = [
            choice
            for component in components
            for dimension in component.dimensions
            for choice in self._choices(index, component, dimension)
        ]
        choices += [choice for component in components for choice in _texts_beside(component, choices)]
        users: dict[tuple[Series, str], Choice] = {}
        # A catalogue may share its column with the dimension that holds the size now fitted.
        for choice in sorted(choices, key=lambda choice: choice.component.catalogue is not None):
            other = users.setdefault(choice.claim, choice)
            if other is not choice and choice.component.catalogue is None:
                raise InputError(
                    f"{quote(choice.series.title)} would serve both {other.dimension.label} and "
                    f"{choice.dimension.label}, so its parts would be used twice. Give each its own `column` or its "
                    "own file (--parts COMPONENT=FILE), or make them one component with per_assembly = 2."
                )
        return [choice for choice in choices if users[choice.claim] is choice]

    def _choices(self, index: NameIndex, component: Component, dimension: Dimension) -> list[Choice]:
        """The series that could be a dimension's: by its `column`, or else by its name, or else all the component's."""
        others = set(self.study.names) - {component.name}  # "D" and "d" may both be components
        owned = [
            series
            for series in self.readings.series
            if find([component.name], series.part_types)
            and not (self.readings.is_ours and series.part_types[0] in others)
        ]
        candidates = owned or self._unowned()
        among, column = set(candidates), column_names(dimension)
        if own := self._written_for(component).get(dimension.key):
            return [Choice(component, dimension, own, (), ignores_column=bool(column or dimension.repeats))]
        if repeats := self._repeats(index, dimension, among):
            return [Choice(component, dimension, repeats[0], repeats[1:], ignores_column=False)]
        column = column or dimension.repeats
        found = by_column = index.matching(column, among) if column else []
        for names in self._names(component, dimension, is_owned=bool(owned)):
            # Where the file names its readings, the component's name alone does not say which is the `column`.
            found = found or [
                series for series in index.matching(names, among) if not column or _is_named(series, names)
            ]
        if len(component.dimensions) == 1 and (owned or self.options.only) and not by_column:
            listed = [series for series in candidates if series.is_listed]
            found = self._of_only_dimension(component, found, listed, has_column=bool(column), is_owned=bool(owned))
        found = _actual_among(found) or found
        if len(rivals := [series for series in found if series.names] or found) > 1:
            raise _ambiguous(dimension, rivals, index, self.readings)
        return [Choice(component, dimension, series, (), bool(column) and not by_column) for series in found]

    def _written_for(self, component: Component) -> dict[str, Series]:
        """A component's series by their dimensions, if the file has them just as this package writes them."""
        own = [series for series in self.readings.series if series.part_types == (component.name,)]
        by_key = {"".join(series.names): series for series in own}
        is_whole = by_key.keys() == {dimension.key for dimension in component.dimensions}
        return by_key if self.readings.is_ours and is_whole else {}

    def _of_only_dimension(
        self, component: Component, by_name: list[Series], own: list[Series], *, has_column: bool, is_owned: bool
    ) -> list[Series]:
        """The series of a component's only dimension, where ``own`` are all the component's.

        They are so by the rows' part type, or because the file was given for it.
        """
        nameless = [series for series in own if not series.names] or _values_among(own)
        if by_name and (has_column or any(series.names for series in by_name)):
            return list(dict.fromkeys([*by_name, *nameless])) if is_owned else by_name
        if has_column:
            return nameless
        if len(own) == 1 and not nameless and not is_owned:
            self.notes.append(f"{component.name} is read from {quote(own[0].title)}, the only one there is.")
        # A component's rows are all its own, whether or not some say what was measured.
        return _values_among(own) or own

    def _repeats(self, index: NameIndex, dimension: Dimension, among: set[Series]) -> list[Series]:
        """The series that a dimension's `repeats` name. A column that no part has a reading in is no fault."""
        found = {name: index.matching([name], among) for name in dimension.repeats}
        for rivals in found.values():
            if len(rivals) > 1:
                raise _ambiguous(dimension, rivals, index, self.readings)
        absent = [name for name, series in found.items() if not series and not find([name], self.readings.fields)]
        if absent and len(absent) < len(found):
            self.notes.append(f"It lacks {listing(absent)}, of the `repeats` of {dimension.label}. The rest are used.")
        return [series[0] for series in found.values() if series]

    def with_own_ids(self, series: Series, component: Component) -> Series:
        """Give series their own component's ids: a column such as "sleeve id" holds those of all its readings."""
        if not self.readings.is_wide or self.options.columns.get("id") == "":
            return series
        if "id" in self.options.columns and series.ids is not None and self.options.only:
            return series
        names = [f"{component.name} {name}" for name in (*ROLES["id"], "no", "nr", "tag")]
        found = find(names, self.readings.fields)
        if not found or series.id_source == quote(name := self.readings.fields[found[0]]):
            return series
        return replace(with_ids_from(series, [name]) or series, notes=())

    def _unowned(self) -> list[Series]:
        """The series of no other component.

        But a gauge's program may be named after one component and measure another.
        """
        is_open = self.options.only is not None and not self.readings.named_by_row
        return [
            series
            for series in self.readings.series
            if is_open or not series.part_types or not find(self.study.names, series.part_types)
        ]

    def _names(self, component: Component, dimension: Dimension, *, is_owned: bool) -> list[tuple[str, ...]]:
        """What the study calls a dimension. "groove" alone will do where it can mean nothing else."""
        if not dimension.key:
            return [(dimension.label,)]
        rivals = [component] if is_owned or self.options.only else self.study.components
        others = [other.key or other.label for rival in rivals for other in rival.dimensions if other is not dimension]
        return [
            (dimension.label,),
            (component.name, dimension.key),
            *([(dimension.key,)] if dimension.key not in others else []),
        ]


def _texts_beside(component: Component, choices: Sequence[Choice]) -> Iterator[Choice]:
    """Find a dimension with `values` beside the readings, since in a long file its text has no rows of its own."""
    found = {choice.dimension.label: choice.series for choice in choices if choice.component is component}
    for dimension in component.dimensions:
        if dimension.values and dimension.label not in found:
            name = " ".join(column_names(dimension)) or dimension.key
            if series := field_as_series(name, list(found.values())):
                yield Choice(component, dimension, series, (), ignores_column=False)


def _values_among(found: Sequence[Series]) -> list[Series]:
    """Among series, the one that is called "Value" or "Actual", which names nothing."""
    values = [series for series in found if len(series.names) == 1 and is_among(series.names[0], ROLES["value"])]
    return values if len(values) == 1 else []


def _actual_among(found: Sequence[Series]) -> list[Series]:
    """Of a feature's "Nominal", "Actual" and "Deviation", the one that was measured."""
    measured = [series for series in found if not any(map(kind_of, series.names))]
    is_actual = len(measured) == 1 and any(is_among(name, ROLES["value"]) for name in measured[0].names)
    return measured if is_actual else []


def _ambiguous(dimension: Dimension, rivals: Sequence[Series], index: NameIndex, readings: Readings) -> InputError:
    titles = listing((series.title for series in rivals), _MOST_OFFERED)
    options = " or ".join(f"column = {as_toml(index.column_for(series))}" for series in rivals[:_MOST_OFFERED])
    rest = " `inspect` lists the rest." if len(rivals) > _MOST_OFFERED else ""
    is_one_column = len({series.place_form for series in rivals}) == 1
    has_ids = any(series.ids is not None for series in rivals)
    has_plain_names = readings.named_by_row and all(len(series.names) == 1 for series in rivals)
    if counts := [name for series in rivals for name in series.names[-1:] if is_among(name, QUANTITIES)]:
        rest += (
            f" If a row stands for many parts, give --quantity-column {quote(counts[0])} instead; and --grade-column, "
            "if the parts are known only by grade."
        )
    elif is_one_column and not has_ids and (readings.is_wide or has_plain_names):
        rest += ' If each row is a part of its own, give --dimension-column "".'
    elif is_one_column and readings.is_wide:
        rest += " If each row is a part of its own, name the columns that tell them apart, as in --id-column Tray,Slot."
    elif readings.is_wide:
        rest += " If every number is a part of its own, give --layout grid."
    return InputError(f"{titles} could each be {dimension.label}. Name the right one in the study: {options}.{rest}")


def _is_named(series: Series, names: Sequence[str]) -> bool:
    return not series.names or bool(find(names[-1:], series.names))
