"""Q-DAS's ASCII transfer format (AQDEF): a ``.dfq``, or a ``.dfd`` with the ``.dfx`` beside it."""

import os
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.errors import listing, located, quote
from selective_assembly.files.parts.formats.qdas import document as aqdef
from selective_assembly.files.parts.formats.qdas.entries import VALUE, cut
from selective_assembly.files.parts.formats.qdas.pairs import description_of, others_described_by
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.options import ReadOptions
from selective_assembly.files.parts.readings import NoReadingsError, Readings, Series, Specification
from selective_assembly.files.parts.sources import File
from selective_assembly.limits import MAX_NAMES

_KEY = re.compile(r"K([0-9]{4})", re.IGNORECASE)
_DESCRIPTION = re.compile(r"K010[01]\b|K[12][0-9]{3}(?:/[0-9]+)? ")
_VALUES = re.compile(r"K0001\b|[-+.,0-9Ee]*[\x0f\x14]")
# Some gauges part the characteristics with 0x14 too. Each then ends at its time.
_TIME_THEN_VALUE = re.compile(r"(:[0-9]{1,2})\x14(?=[-+.,0-9Ee]+\x14[0-9]*\x14[0-9./-]+[/ ][0-9]{1,2}:)")


def recognises(file: File) -> bool:
    return bool(_DESCRIPTION.match(file.start) or _VALUES.match(file.start)) or file.path.lower().endswith(".dfx")


def read(file: File, options: ReadOptions) -> Readings:
    notes: list[str] = []
    description, values, files = _texts(file, options, notes)
    text = f"{description}\n{values}" if description else values
    if "\x0f" not in text and "\x14" in text and _TIME_THEN_VALUE.search(text, 0, len(description) + 2**18):
        text = _TIME_THEN_VALUE.sub("\\1\x0f", text)
    document = aqdef.Document(cut(text), description.count("\n") + 1 if description else 0)
    given = options.columns.get("id")
    if given and not _KEY.fullmatch(given):
        raise NoReadingsError(
            f"Q-DAS has keys such as K0014, not a column {quote(given)}. Write --id-column COMPONENT=NAME."
        )
    series = [series for indices in document.part_types() for series in _PartType(document, indices).series(given)]
    if not series:
        raise NoReadingsError(
            "it is a Q-DAS file without measured values. Give a .dfq, or keep a .dfd beside its .dfx."
        )
    fields = [
        f"K{key:04}"
        for key in sorted({*aqdef.FIELD_KEYS[1:], *document.keys_in_use} - {0, VALUE})
        if key < aqdef.NUMBER
    ]
    return Readings("Q-DAS", series, fields, notes=notes, files=files, decimal=".")


def _texts(file: File, options: ReadOptions, notes: list[str]) -> tuple[str, str, list[str]]:
    """The description if it is a file of its own, the rest, and the paths of both."""
    if _DESCRIPTION.match(file.start):
        other = file.companion(".dfd", ".dfx")
        if not options.pooled and (served := others_described_by(file)):
            advice = f"describes {listing(map(os.path.basename, served), 3)}. To read them, give the folder."
            if other is None:
                raise NoReadingsError(f"it has no values, but {advice}")
            notes.append(f"Its .dfd also {advice}")
        if other is None:
            return "", file.text(options.encoding, notes), []
    else:
        other = description_of(file, notes)
    with located(other):
        other_text = File.open(other).text(options.encoding, notes)
    texts, paths = [file.text(options.encoding, notes), other_text], [other, file.path]
    if not _DESCRIPTION.match(file.start):
        texts, paths = texts[::-1], paths[::-1]
    return re.sub(r"\r\n?", "\n", texts[0]), texts[1], paths


class _PartType:
    """Pairs the values of one type's characteristics into parts, before any is dropped as invalid."""

    def __init__(self, document: aqdef.Document, indices: list[int]) -> None:
        self.document = document
        self.values = {index: document.values[index] for index in indices if index in document.values}
        self.is_doubtful = False
        self.numbers = self._part_numbers()
        self._lenders: dict[int, tuple[int, Array] | None] = {}  # by key: the first characteristic with it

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
        """A key's text for each value. A characteristic without the key takes it from another of the same part."""
        if (texts := self.document.field(key, index)) is not None or key >= aqdef.OF_FILES:
            return texts
        return self._borrowed(key, index)

    def _borrowed(self, key: int, index: int) -> Array | None:
        if key not in self._lenders:
            found = ((other, self.document.field(key, other)) for other in self.values)
            self._lenders[key] = next(((other, texts) for other, texts in found if texts is not None), None)
        if (lender := self._lenders[key]) is None:
            return None
        numbers, texts = self.numbers[lender[0]], lender[1]
        positions = np.minimum(np.searchsorted(numbers, self.numbers[index]), len(texts) - 1)
        return np.where(numbers[positions] == self.numbers[index], texts[positions], "")

    def _named_field(self, index: int, name: str) -> list[str] | None:
        texts = self.field(int(found[1]), index) if (found := _KEY.fullmatch(name.strip())) else None
        return None if texts is None else texts.tolist()

    def _id_key(self, given: str | None) -> int | None:
        """The key that holds the parts' ids: K0014, or else the batch if every part has one of its own."""
        if given is not None:
            return int(given[1:]) if given else None
        if aqdef.PART_ID in self.document.keys_in_use:
            return aqdef.PART_ID
        batches = self.field(aqdef.BATCH, next(iter(self.values)))
        is_unique = batches is not None and 1 < len(set(batches.tolist()) - {""}) == len(batches)
        return aqdef.BATCH if is_unique else None

    def series(self, given: str | None) -> Iterator[Series]:
        document, id_key = self.document, self._id_key(given) if self.values else None
        for index, values in self.values.items():
            if document.get(aqdef.KIND, index) in aqdef.COUNTING_KINDS:
                continue
            find_ids = self._borrowed if id_key == aqdef.BATCH and not given else self.field
            ids = None if id_key is None else find_ids(id_key, index)
            if given and ids is None:
                raise NoReadingsError(f"it has no {given}, which --id-column names. Name another key, such as K0006.")
            number, name, part_type = (
                document.get(aqdef.NUMBER, index),
                document.get(aqdef.NAME, index),
                document.type_of[index],
            )
            bare_index = "" if str(index) in document.numbers else str(index)  # a number beats an index
            doubt = (
                "Its characteristics have unequal numbers of values without ids, so they were paired by their order."
            )
            yield Series(
                names=(name or number or f"/{index}",),
                cells=self._cells(index),
                numbers=self.numbers[index],
                places=document.entries.lines[values] - document.lines_before,
                place_form="line {}",
                ids=ids,
                id_source=f"K{id_key or 0:04}",
                part_types=tuple(
                    filter(None, (document.get(key, part_type) for key in (aqdef.TYPE_NUMBER, aqdef.TYPE_NAME)))
                ),
                aliases=(number, document.get(aqdef.SHORT_NAME, index), f"/{index}", bare_index),
                specification=self._specification(index),
                field=partial(self._named_field, index),
                is_listed=document.get(aqdef.KIND, index) not in aqdef.CLASS_KINDS,
                notes=(
                    (doubt,) if self.is_doubtful and (id_key is None or document.field(id_key, index) is None) else ()
                ),
            )

    def _cells(self, index: int) -> list[str]:
        """A characteristic's cells.

        A value whose attribute is not 0 is a placeholder, deleted or barred, whatever number it holds.
        """
        cells = self.document.entries.texts(self.values[index], 0)
        if "," in "".join(cells):
            cells = [cell.replace(",", ".") for cell in cells]
        attributes = self.document.field(aqdef.ATTRIBUTE, index)
        if attributes is None:
            return cells
        return ["" if attribute.lstrip("0") else cell for cell, attribute in zip(cells, attributes, strict=True)]

    def _specification(self, index: int) -> Specification:
        keys = (aqdef.NOMINAL, aqdef.LOWER, aqdef.UPPER, aqdef.BELOW, aqdef.ABOVE)
        nominal, lower, upper, below, above = (as_number(self.document.get(key, index)) for key in keys)
        stated = Specification.of_deviations(nominal, below, above, self.document.get(aqdef.UNIT, index) or None)
        lower, upper = stated.lower if lower is None else lower, stated.upper if upper is None else upper
        # Gauges write 0 for a limit that is of no kind. Some leave the kind at 0 beside a real limit, which stands.
        lower, upper = (
            None if limit == 0 and self.document.get(kind, index) == "0" else limit
            for limit, kind in ((lower, aqdef.LOWER_KIND), (upper, aqdef.UPPER_KIND))
        )
        return Specification(nominal, lower, upper, stated.unit)
