"""Q-DAS's ASCII transfer format (AQDEF): a ``.dfq``, or a ``.dfd`` with the ``.dfx`` beside it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import InputError, located, quote
from selective_assembly.files.numbers import as_number
from selective_assembly.files.qdas_entries import VALUE, Entries, cut
from selective_assembly.files.readings import NoReadingsError, Readings, Series, Stated
from selective_assembly.files.request import Request
from selective_assembly.files.sources import File
from selective_assembly.limits import MAX_NAMES

_ATTRIBUTE, _BATCH, _PART_ID = 2, 6, 14
_FIRST_DESCRIBING = 100  # the keys below it belong to single values
_TYPE_NUMBER, _TYPE_NAME = 1001, 1002
_NUMBER, _NAME, _SHORT_NAME, _KIND, _UNIT = 2001, 2002, 2003, 2004, 2142
_NOMINAL, _LOWER, _UPPER, _BELOW, _ABOVE = 2101, 2110, 2111, 2112, 2113
_COUNTING_KINDS = ("1", "5", "6")  # of defects, not sizes; their other fields come two places later
_FIELD_KEYS = (VALUE, _ATTRIBUTE, 4, 5, _BATCH, 7, 8, 10, 11, 12)  # in the order that follows a value
_KEY = re.compile(r"K([0-9]{4})", re.IGNORECASE)
_DESCRIPTION = re.compile(r"K010[01]\b|K[12][0-9]{3}(?:/[0-9]+)? ")
_VALUES = re.compile(r"K0001\b|[-+.,0-9Ee]*[\x0f\x14]")
# Some gauges part the characteristics with 0x14 too. Each then ends at its time.
_TIME_THEN_VALUE = re.compile(r"(:[0-9]{1,2})\x14(?=[-+.,0-9Ee]+\x14[0-9]*\x14[0-9./-]+[/ ][0-9]{1,2}:)")


def recognises(file: File) -> bool:
    return bool(_DESCRIPTION.match(file.start) or _VALUES.match(file.start)) or file.path.lower().endswith(".dfx")


def read(file: File, request: Request) -> Readings:
    notes: list[str] = []
    description, values, files = _texts(file, request, notes)
    text = f"{description}\n{values}" if description else values
    if "\x0f" not in text and "\x14" in text and _TIME_THEN_VALUE.search(text, 0, len(description) + 2**18):
        text = _TIME_THEN_VALUE.sub("\\1\x0f", text)
    document = _Document(cut(text), description.count("\n") + 1 if description else 0)
    given = request.columns.get("id")
    if given and not _KEY.fullmatch(given):
        raise NoReadingsError(
            f"Q-DAS has keys such as K0014, not a column {quote(given)}. Write --id-column COMPONENT=NAME."
        )
    series = [series for indices in document.part_types() for series in _PartType(document, indices).series(given)]
    if not series:
        raise NoReadingsError(
            "it is a Q-DAS file without measured values. Give a .dfq, or keep a .dfd beside its .dfx."
        )
    fields = [f"K{key:04}" for key in sorted({*_FIELD_KEYS[1:], *document.keys_in_use} - {0, VALUE}) if key < _NUMBER]
    return Readings("Q-DAS", series, fields, notes=notes, files=files, decimal=".")


def _texts(file: File, request: Request, notes: list[str]) -> tuple[str, str, list[str]]:
    """The description if it is a file of its own, the rest, and the paths of both."""
    if _DESCRIPTION.match(file.start):
        other = file.companion(".dfd", ".dfx")
        if other is None:
            return "", file.text(request.encoding, notes), []
    elif (other := file.companion(".dfx", ".dfd")) is None:
        raise InputError("it holds Q-DAS values without their names. Put the .dfd of the same name beside it.")
    with located(other):
        other_text = File.open(other).text(request.encoding, notes)
    texts, paths = [file.text(request.encoding, notes), other_text], [other, file.path]
    if not _DESCRIPTION.match(file.start):
        texts, paths = texts[::-1], paths[::-1]
    return re.sub(r"\r\n?", "\n", texts[0]), texts[1], paths


class _Document:
    """The description of each part type and characteristic, and the entries of each characteristic's values."""

    def __init__(self, entries: Entries, lines_before: int) -> None:
        self.entries, self.lines_before = entries, lines_before
        self.keys_in_use: list[int] = np.flatnonzero(np.bincount(np.minimum(entries.keys, 9999))).tolist()
        self.described: dict[tuple[int, int], str] = {}  # by key and index
        self.type_of: dict[int, int] = {}  # by characteristic
        self.first_entries: dict[int, int] = {}  # where each characteristic's description starts
        self._describe()
        self.numbers = {self.get(_NUMBER, index) for index in self.type_of}  # which come before indices, as names
        self._texts: dict[tuple[int, int], Array] = {}  # of the entries of a key and an index
        self._shift_keyless_lines()
        self.values = entries.by_index(VALUE)
        for index, values in self.values.items():  # a characteristic needs no description
            if index and index not in self.type_of and (entries.ends[values] > entries.starts[values]).any():
                self.type_of[index] = self.type_of.get(index - 1, 1)

    def _describe(self) -> None:
        entries, part_type = self.entries, 1
        chosen = np.flatnonzero((entries.keys >= 1000) & (entries.keys < 3000))
        columns = (
            chosen.tolist(),
            entries.keys[chosen].tolist(),
            entries.indices[chosen].tolist(),
            entries.texts(chosen),
        )
        for entry, key, index, text in zip(*columns, strict=True):
            if key < 2000:
                part_type = index or part_type
            elif index:
                self.type_of.setdefault(index, part_type)
                self.first_entries.setdefault(index, entry)
            earlier = self.described.get((key, index))
            if earlier and key in (_TYPE_NUMBER, _NUMBER, _NAME) and earlier != text.strip():
                raise InputError(
                    f"line {entries.lines[entry]}: K{key}/{index} was {quote(earlier)} and is {quote(text.strip())} "
                    "here. If files were joined, give each on its own."
                )
            if text.strip():
                self.described[key, index] = text.strip()

    def _shift_keyless_lines(self) -> None:
        """Where each part type's lines of values follow its own description, they start at its first characteristic."""
        entries = self.entries
        keyless = np.flatnonzero(entries.is_keyless & (entries.keys == VALUE))
        types = self.part_types()
        starts = [self.first_entries[indices[0]] for indices in types]
        for indices, start, end in zip(types[1:], starts[1:], [*starts[2:], len(entries.keys)], strict=False):
            first, last = np.searchsorted(keyless, [start, end])
            block = keyless[first:last]
            filled = block[entries.ends[block] > entries.starts[block]]
            if first and len(filled) and entries.indices[filled].max() <= len(indices):
                entries.indices[block] += indices[0] - 1

    def part_types(self) -> list[list[int]]:
        """The indices of each part type's characteristics."""
        types = defaultdict(list)
        for index, part_type in sorted(self.type_of.items()):
            types[part_type].append(index)
        return list(types.values())

    def get(self, key: int, index: int) -> str:
        """An entry of the description. Index 0 gives a default."""
        return self.described.get((key, index)) or self.described.get((key, 0), "")

    def field(self, key: int, index: int) -> Array | None:
        """A key's text for each of a characteristic's values, or None if it has that key on none."""
        values, entries = self.values[index], self.entries
        if key >= _FIRST_DESCRIBING:
            text = self.get(key, self.type_of[index] if key < 2000 else index)
            return np.full(len(values), text, dtype=object) if text else None
        texts, is_found = np.full(len(values), "", dtype=object), False
        if key in _FIELD_KEYS:
            place = np.full(len(values), _FIELD_KEYS.index(key))
            if self.get(_KIND, index) in _COUNTING_KINDS:
                place += 2 * np.less(*entries.spans(values, place + 2))
            is_written = (
                ~entries.are_zero(values, place) if key == _ATTRIBUTE else np.less(*entries.spans(values, place))
            )
            texts[is_written] = _tidied(key, entries.texts(values[is_written], place[is_written]))
            is_found = bool(is_written.any())
        for owner in (0, index):
            given = entries.by_index(key).get(owner) if key in self.keys_in_use else None
            if given is not None and (is_found or key != _ATTRIBUTE or not entries.are_zero(given, 0).all()):
                if (key, owner) not in self._texts:
                    self._texts[key, owner] = _tidied(key, entries.texts(given))
                positions, sources = entries.attach(given, values)
                texts[positions], is_found = self._texts[key, owner][sources], True
        return texts if is_found else None


def _tidied(key: int, texts: list[str]) -> Array:
    """A batch is marked with #, which is no part of it."""
    stripped = (text.strip().removeprefix("#") for text in texts) if key == _BATCH else map(str.strip, texts)
    return np.fromiter(stripped, object, len(texts))


class _PartType:
    """Pairs the values of one type's characteristics into parts, before any is dropped as invalid."""

    def __init__(self, document: _Document, indices: list[int]) -> None:
        self.document = document
        self.values = {index: document.values[index] for index in indices if index in document.values}
        self.is_doubtful = False
        self.numbers = self._part_numbers()
        self._fields: dict[int, dict[int, Array] | None] = {}

    def _part_numbers(self) -> dict[int, Array]:
        entries = self.document.entries
        if all(entries.readings[values].all() for values in self.values.values()):
            return {index: entries.readings[values] for index, values in self.values.items()}
        if len({len(values) for values in self.values.values()}) > 1:
            every = np.sort(np.concatenate(list(self.values.values())))
            steps = np.diff(entries.indices[every], prepend=MAX_NAMES + 1)
            if entries.is_keyless[every].all() or (steps[1:] < 0).any():  # a part at a time
                numbers = np.cumsum(steps <= 0)
                self.is_doubtful = not entries.is_keyless[every].all()
                return {index: numbers[np.searchsorted(every, values)] for index, values in self.values.items()}
            self.is_doubtful = True
        return {index: np.arange(1, len(values) + 1) for index, values in self.values.items()}

    def field(self, key: int, index: int) -> Array | None:
        """As the document's, but a characteristic without the key takes it from another of the same part."""
        if (texts := self.document.field(key, index)) is not None or key >= _FIRST_DESCRIBING:
            return texts
        if key not in self._fields:
            found = ((other, self.document.field(key, other)) for other in self.values)
            self._fields[key] = next(({other: texts} for other, texts in found if texts is not None), None)
        for other, texts in (self._fields[key] or {}).items():
            positions = np.minimum(np.searchsorted(self.numbers[other], self.numbers[index]), len(texts) - 1)
            return np.where(self.numbers[other][positions] == self.numbers[index], texts[positions], "")
        return None

    def _named_field(self, index: int, name: str) -> list[str] | None:
        texts = self.field(int(found[1]), index) if (found := _KEY.fullmatch(name.strip())) else None
        return None if texts is None else texts.tolist()

    def _id_key(self, given: str | None) -> int | None:
        """K0014, or else the batch if every part has one of its own."""
        if given is not None:
            return int(given[1:]) if given else None
        if _PART_ID in self.document.keys_in_use:
            return _PART_ID
        batches = self.field(_BATCH, next(iter(self.values)))
        is_unique = batches is not None and 1 < len(set(batches.tolist()) - {""}) == len(batches)
        return _BATCH if is_unique else None

    def series(self, given: str | None) -> Iterator[Series]:
        document, id_key = self.document, self._id_key(given) if self.values else None
        for index, values in self.values.items():
            if document.get(_KIND, index) in _COUNTING_KINDS:
                continue
            ids = None if id_key is None else self.field(id_key, index)
            if given and ids is None:
                raise NoReadingsError(f"it has no {given}, which --id-column names. Name another key, such as K0006.")
            number, name, part_type = document.get(_NUMBER, index), document.get(_NAME, index), document.type_of[index]
            doubt = "Its characteristics have unequal numbers of values and no ids, so they were paired by their order."
            yield Series(
                names=(name or number or f"/{index}",),
                cells=self._cells(index),
                numbers=self.numbers[index],
                places=document.entries.lines[values] - document.lines_before,
                place_form="line {}",
                ids=ids,
                id_source=f"K{id_key or 0:04}",
                owners=tuple(filter(None, (document.get(key, part_type) for key in (_TYPE_NUMBER, _TYPE_NAME)))),
                aliases=(
                    number,
                    document.get(_SHORT_NAME, index),
                    f"/{index}",
                    str(index) * (str(index) not in document.numbers),
                ),
                stated=self._stated(index),
                field=partial(self._named_field, index),
                notes=(doubt,) * (self.is_doubtful and ids is None),
            )

    def _cells(self, index: int) -> list[str]:
        """A value whose attribute is not 0 is a placeholder, deleted or barred, whatever number it holds."""
        cells = self.document.entries.texts(self.values[index], 0)
        if "," in "".join(cells):
            cells = [cell.replace(",", ".") for cell in cells]
        attributes = self.document.field(_ATTRIBUTE, index)
        if attributes is None:
            return cells
        return ["" if attribute.lstrip("0") else cell for cell, attribute in zip(cells, attributes, strict=True)]

    def _stated(self, index: int) -> Stated:
        keys = (_NOMINAL, _LOWER, _UPPER, _BELOW, _ABOVE)
        nominal, lower, upper, below, above = (as_number(self.document.get(key, index)) for key in keys)
        stated = Stated.of_deviations(nominal, below, above, self.document.get(_UNIT, index) or None)
        return Stated(
            nominal, stated.lower if lower is None else lower, stated.upper if upper is None else upper, stated.unit
        )
