"""Cut the text of a Q-DAS file into entries, with array operations, since it may have millions of lines.

A line is ``Kkkkk/index/reading text`` or, without a key, a part's values. In either, 0x0F goes on to the next
characteristic, and 0x14 parts a value from its attribute, time, batch and other fields.
"""

import dataclasses
import re
from functools import cached_property

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError
from selective_assembly.files.parts.tables.table import check_size
from selective_assembly.limits import MAX_NAMES

VALUE = 1  # K0001
_NEXT_CHARACTERISTIC, _NEXT_FIELD, _NEXT_LINE = 0x0F, 0x14, 0x0A
_LONE_RETURN = re.compile("\r[^\n]")
_MOST_DIGITS = 9
_PADDING = "\n" * 32  # so that a look ahead never leaves the text


@dataclasses.dataclass(frozen=True)
class Entries:
    """The entries of a Q-DAS text. The arrays have one element for each entry, in the order of the text."""

    text: str
    codes: Array  # of the text's characters, one byte each
    keys: Array
    indices: Array  # of the characteristic or part type; 0 is all of them
    readings: Array  # the number of the reading that it is about, or 0 for the latest
    lines: Array  # from 1
    is_keyless: Array
    starts: Array
    ends: Array
    _by_key: dict[int, dict[int, Array]] = dataclasses.field(default_factory=dict)

    def texts(self, entries: Array, field: int | Array | None = None) -> list[str]:
        """The text of each entry, or of one field of each."""
        starts, ends = (self.starts[entries], self.ends[entries]) if field is None else self.spans(entries, field)
        text = self.text
        return [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def spans(self, entries: Array, field: int | Array) -> tuple[Array, Array]:
        """Where a field of each entry starts and ends. One that is absent has no length."""
        starts, ends = self.starts[entries], self.ends[entries]
        if not self._has_fields:
            return starts, np.where(field == 0, ends, starts)
        marks = self._field_marks
        following: Array = self._first_marks[entries] + field
        stops = np.minimum(marks.take(following, mode="clip"), ends)
        return np.where(field == 0, starts, np.minimum(marks.take(following - 1, mode="clip") + 1, stops)), stops

    def are_zero(self, entries: Array, field: int | Array) -> Array:
        """Whether a field of each entry is 0 or absent, without making its text."""
        starts, ends = self.spans(entries, field)
        is_zero: Array = (ends == starts) | ((ends == starts + 1) & (self.codes[starts] == ord("0")))
        return is_zero

    def by_index(self, key: int) -> dict[int, Array]:
        """A key's entries, for each index that has any."""
        if key not in self._by_key:
            chosen = np.flatnonzero(self.keys == key)
            indices = self.indices[chosen]
            if (highest := indices.max(initial=0)) > MAX_NAMES:
                raise InputError(f"it has an index above the limit of {MAX_NAMES:,} characteristics. Export it again.")
            order = np.argsort(indices.astype(np.min_scalar_type(highest)), kind="stable")
            groups = np.split(chosen[order], np.cumsum(np.bincount(indices))[:-1])
            self._by_key[key] = {index: group for index, group in enumerate(groups) if len(group)}
        return self._by_key[key]

    def attach(self, given: Array, values: Array) -> tuple[Array, Array]:
        """Which of a characteristic's ``values`` the ``given`` entries of a key are about, and the entry of each."""
        if (numbers := self.readings[given]).any():
            written = self.readings[values]
            ordinals = written if written.all() else np.arange(1, len(values) + 1)
            return np.intersect1d(ordinals, numbers, return_indices=True)[1:]
        following = np.searchsorted(given, values)
        if given[0] < (values[0] if self.indices[given[0]] else self._first_value):
            return np.arange(len(values)), following - 1  # here the key comes first, and holds until it comes again
        end = len(self.keys)
        positions = np.flatnonzero(np.append(given, end)[following] < np.append(values[1:], end))
        return positions, following[positions]

    @cached_property
    def _first_value(self) -> int:
        return int(np.argmax(self.keys == VALUE))

    @cached_property
    def _has_fields(self) -> bool:
        return chr(_NEXT_FIELD) in self.text

    @cached_property
    def _first_marks(self) -> Array:
        return np.searchsorted(self._field_marks, self.starts)

    @cached_property
    def _field_marks(self) -> Array:
        is_mark = self.codes == _NEXT_FIELD
        check_size(int(np.count_nonzero(is_mark)), 1)
        return np.append(np.flatnonzero(is_mark), len(self.codes))


def cut(text: str) -> Entries:
    if _LONE_RETURN.search(text, 0, 2**16):
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text += _PADDING
    codes = np.frombuffer(text.encode("latin-1", "replace"), dtype=np.uint8)
    is_end = codes == _NEXT_LINE
    if chr(_NEXT_CHARACTERISTIC) in text:
        is_end |= codes == _NEXT_CHARACTERISTIC
    check_size(int(np.count_nonzero(is_end)), 1)
    ends = np.flatnonzero(is_end[: 1 - len(_PADDING)])
    starts = np.append(0, ends[:-1] + 1)
    opens_line = np.append(True, codes[ends[:-1]] == _NEXT_LINE)
    ends = ends - ((codes[ends - 1] == ord("\r")) & (ends > starts))
    firsts, line_of = np.flatnonzero(opens_line), np.cumsum(opens_line) - 1
    keys, indices, readings, starts[firsts] = _keys(codes, starts[firsts], ends[firsts])
    is_keyless = keys < 0
    keys[is_keyless] = VALUE
    if len(firsts) < len(starts):
        steps = np.arange(len(starts)) - firsts[line_of]
        keys, readings, is_keyless = keys[line_of], readings[line_of], is_keyless[line_of]
        indices = np.maximum(indices[line_of], steps > 0) + steps
    # A blank line is no part.
    is_alone = opens_line & np.append(opens_line[1:], True)
    keys[is_keyless & is_alone & (starts >= ends)] = 0
    return Entries(text, codes, keys, indices, readings, line_of + 1, is_keyless, starts, ends)


def _keys(codes: Array, starts: Array, ends: Array) -> tuple[Array, Array, Array, Array]:
    """Each line's key (-1 for none), index and reading, and where its text starts."""
    starts = starts.copy()
    padded = np.flatnonzero(_is_space(codes[starts]) & (starts < ends))
    while len(padded):
        starts[padded] += 1
        padded = padded[_is_space(codes[starts[padded]]) & (starts[padded] < ends[padded])]
    keys, indices, readings = np.full(len(starts), -1), np.ones(len(starts), int), np.zeros(len(starts), int)
    keyed = np.flatnonzero(codes[starts] == ord("K"))
    keys[keyed], starts[keyed] = _numbers(codes, starts[keyed] + 1)
    for numbers in (indices, readings):
        keyed = keyed[codes[starts[keyed]] == ord("/")]
        numbers[keyed], starts[keyed] = _numbers(codes, starts[keyed] + 1)
    starts += (keys >= 0) & _is_space(codes[starts])
    return keys, indices, readings, np.minimum(starts, ends)


def _is_space(codes: Array) -> Array:
    is_space: Array = (codes == ord(" ")) | (codes == ord("\t"))
    return is_space


def _numbers(codes: Array, positions: Array) -> tuple[Array, Array]:
    """The whole number at each position, and where it ends."""
    numbers = np.zeros(len(positions), np.int32)
    for _ in range(_MOST_DIGITS):
        digits = codes[positions] - np.uint8(ord("0"))
        is_digit = digits < 10
        if not is_digit.any():
            break
        numbers = np.where(is_digit, numbers * 10 + digits, numbers)
        positions = positions + is_digit
    return numbers, positions
