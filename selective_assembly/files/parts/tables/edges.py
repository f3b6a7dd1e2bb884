"""Judge the rows without an id: are they limits, statistics, or parts after all?"""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, takewhile

import numpy as np

from selective_assembly.arrays import Array
from selective_assembly.files.parts.names import text_of
from selective_assembly.files.parts.numbers import as_number
from selective_assembly.files.parts.tables.statistics import (
    Evidence,
    evidence_of,
    is_finer,
    is_named_in,
    is_rounder,
    is_unlike,
)
from selective_assembly.files.parts.tables.table import END_ROWS, Table
from selective_assembly.files.parts.vocabulary import (
    PEOPLE,
    STATUSES,
    SYMBOLS,
    Kind,
    is_among,
    kind_in_remark,
    kind_of,
    may_be_grade,
)

_MOST_IN_A_BLOCK = 8  # rows of statistics without labels


@dataclass(frozen=True)
class Label:
    text: str = ""
    kind: Kind | None = None  # None for a word that is not known
    column: int | None = None
    is_in_place: bool = False  # it stands where a part's id would, and not in a side column
    is_plain: bool = False  # it can mean nothing else
    is_alone: bool = False  # it follows the readings, in a column that holds no other remark

    @property
    def is_whole(self) -> bool:
        """Whether the text is a known label and no more: "Max", but not "near max"."""
        return kind_of(self.text) is not None or self.text in SYMBOLS

    def is_proven_by(self, pairs: Sequence[tuple[float, Array]], follows_gap: bool) -> bool:
        """Whether the row's figures, each with the readings above it, sum those up."""
        figures, columns = zip(*pairs, strict=True)
        if self.kind == "statistic" and not (self.is_in_place and self.is_whole):
            # Among other remarks, "max" may well be said of the largest part.
            is_telling = self.is_in_place or self.is_alone or evidence_of(figures, columns) >= Evidence.COARSE
            return is_telling and is_named_in(self.text, figures, columns, or_beyond=self.is_whole)
        return evidence_of(figures, columns) >= self._evidence_needed(follows_gap)

    def _evidence_needed(self, follows_gap: bool) -> Evidence:
        if not self.text and not self.is_in_place:
            return Evidence.FINE if follows_gap else Evidence.SURE
        if self.kind == "statistic":
            return Evidence.SLIGHT
        return Evidence.ROUNDED if self.is_in_place else Evidence.SURE

    def is_borne_out_by(self, pairs: Sequence[tuple[float, Array]]) -> bool:
        """Whether a row's figures bear its label out. Unless the label is plain, they must be unlike a part's."""
        if self.kind is None or self.is_plain:
            return self.kind is not None
        is_stating = kind_of(self.text) not in (None, "statistic")
        return bool(pairs) and all(is_unlike(*pair) or (is_stating and is_rounder(*pair)) for pair in pairs)


@dataclass(frozen=True)
class Verdict:
    position: int
    label: Label
    is_proven: bool  # to be no part; or else it is read, with a warning


@dataclass
class Edges:
    """Judges the rows above and below the parts, in columns of ``readings`` that share their ``ids`` or have none."""

    table: Table
    readings: Sequence[int]
    ids: int | None
    naming: Collection[int]
    labelled: Collection[int]  # the rows that are known by their labels to be no parts

    def judge(self, rows: list[int], unsettled: Collection[int]) -> Iterator[Verdict]:
        """Decide which rows are no parts.

        ``rows`` are those of one name under one header, of which the ``unsettled`` lack an id.
        """
        labels = self._labels(rows, unsettled)

        def is_marked(position: int) -> bool:
            label = labels.get(position)
            return label is not None and (self.ids is not None or bool(label.text) or not self.figures(position))

        first = list(takewhile(is_marked, rows[:END_ROWS]))
        last = list(takewhile(is_marked, rows[: -END_ROWS - 1 : -1]))[::-1]
        if self.ids is None and not last and len(rows) > len(first) + 2 and rows[-1] in labels:
            gaps = (
                count for count in range(1, min(_MOST_IN_A_BLOCK, len(rows) // 2) + 1) if self._has_gap(rows, -count)
            )
            last = rows[-next(gaps, 1) :]
        inner = rows[len(first) : len(rows) - len(last)]
        subtotals = list(self._judge_subtotals(inner, labels, closing={labels[position] for position in last}))
        yield from subtotals
        taken = {verdict.position for verdict in subtotals if verdict.is_proven}
        parts = [position for position in inner if position not in taken]
        if not parts or not (first or last):
            return
        run = [position for position in parts if position > max(taken)] if taken else []
        yield from self._judge_edge(first, labels, [parts], follows_gap=False, is_last=False)
        follows_gap = bool(last) and self._has_gap(rows, -len(last))
        yield from self._judge_edge(last, labels, [parts, run], follows_gap=follows_gap, is_last=True)

    def _has_gap(self, rows: list[int], index: int) -> bool:
        """Whether an empty row stands above this one."""
        above, position = rows[index - 1], rows[index]
        return bool(self.table.rows[position] - self.table.rows[above] > position - above)

    def _judge_subtotals(self, rows: list[int], labels: dict[int, Label], closing: set[Label]) -> Iterator[Verdict]:
        """Find the blocks of statistics among the parts.

        Each sums up the parts since the one before, and ``closing`` labels end them all.
        """
        marked = {position for position, label in labels.items() if label.kind}
        if marked.isdisjoint(rows):
            return
        parts = [position for position in rows if position not in marked]
        every = {column: self._sizes(column, parts) for column in self.readings}
        run: list[int] = []
        for is_marked, group in groupby(rows, marked.__contains__):
            block = list(group)
            if not is_marked:
                run += block
                continue
            block = [position for position in block if labels[position].is_in_place]
            if any(self._is_no_remark(position, labels[position], run, every, closing) for position in block):
                yield from self._judge_edge(block, labels, [run], follows_gap=False, is_last=True)
                run = []
            else:
                run += block
                doubtful = (position for position in block if labels[position].is_whole)
                yield from (Verdict(position, labels[position], is_proven=False) for position in doubtful)

    def _is_no_remark(
        self, position: int, label: Label, run: list[int], every: dict[int, Array], closing: set[Label]
    ) -> bool:
        """Whether a labelled row between parts may be a subtotal of the ``run`` above it.

        Its label must displace an id or a lot, or close the table too; or else its figures must be no part's.
        """
        displaces = self.ids is not None or not self._holds_remarks(label.column or 0)
        if label.column == self.ids or (label.is_whole and displaces) or not self.figures(position):
            return True
        figures = {column: figure for column, figure in self.figures(position).items() if len(every[column])}
        above = [self._sizes(column, run) for column in figures]
        if evidence_of(list(figures.values()), above) < Evidence.COARSE:
            return False
        is_set_apart = label in closing or self._has_gap([position, min(position + 1, len(self.table.rows) - 1)], 1)
        is_no_reading = (is_unlike(size, every[at]) or is_finer(size, every[at]) for at, size in figures.items())
        return (label.is_whole and is_set_apart) or any(is_no_reading)

    def _holds_remarks(self, column: int) -> bool:
        """Whether a column holds remarks: it is headed so, or some of the parts have nothing in it."""
        blank = (position for position in self.table.ends if not text_of(self.table.columns[column][position]))
        return is_among(self.table.header[column], STATUSES) or any(map(self.figures, blank))

    def figures(self, position: int) -> dict[int, float]:
        numbers = {column: as_number(self.table.columns[column][position]) for column in self.readings}
        return {column: number for column, number in numbers.items() if number is not None}

    def _labels(self, rows: list[int], unsettled: Collection[int]) -> dict[int, Label]:
        """Without ids, a column describes the parts if a word that may be a grade repeats, or stands among them."""
        labels = {position: self._label(position) for position in rows if position in unsettled}
        if self.ids is not None:
            return labels
        bare = [position for position in rows if position not in labels or not labels[position].text] or [0]
        grades = {row: label for row, label in labels.items() if may_be_grade(label.text) and not label.is_plain}
        times = Counter(grades.values())
        side = {label.column for row, label in grades.items() if times[label] > 1 or bare[0] < row < bare[-1]}
        return {row: Label() if label.column in side and not label.is_plain else label for row, label in labels.items()}

    def _label(self, position: int) -> Label:
        """The text in place of the id, or else a remark that names a statistic or a limit."""
        header, cells = self.table.header, list(map(text_of, self.table.row(position)))
        if self.ids is not None and cells[self.ids]:
            return Label(cells[self.ids], kind_in_remark(cells[self.ids]), self.ids, is_in_place=True)
        is_number = [*(as_number(text) is not None for text in cells), False]
        for column, text in enumerate(cells):
            labels_the_next = is_number[column + 1] and not header[column + 1]  # in a block beside the parts
            if column in self.naming or labels_the_next or self._is_person(position, column) or is_number[column]:
                continue
            kind = "statistic" if text in SYMBOLS else kind_in_remark(text)
            if kind and not self.table.has_gap(column, self.readings[0]):
                return self._known_label(text, kind, column)
        usual = self._usual_text(0) if self.ids is None and not is_among(header[0], STATUSES) else None
        if cells[0] and usual is not None and len(usual) != len(cells[0]):  # B is one more lot after A
            return Label(cells[0], None, 0, is_in_place=True)
        return Label(is_in_place=self.ids is not None)

    def _is_person(self, position: int, column: int) -> bool:
        """Whether a label is a person's name, as Max is unless it stands under "Average"."""
        above, text = (text_of(self.table.columns[column][row]) for row in (max(position - 1, 0), position))
        is_under_label = kind_of(above) is not None and not may_be_grade(above)
        return is_among(self.table.header[column], PEOPLE) and len(text) <= len("Max") and not is_under_label

    def _known_label(self, text: str, kind: Kind, column: int) -> Label:
        """A row's known label, if it has one.

        A blank id gives way to any label. Without ids, a label must lead its row, or be alone in its column.
        """
        is_whole, usual = Label(text).is_whole, self._usual_text(column)
        if self.ids is None and column > self.readings[0]:
            is_plain = is_whole and usual == "" and not may_be_grade(text)
            return Label(text, kind, column, is_plain, is_plain, is_alone=usual == "" and self._is_alone(text, column))
        # Beside lots A and B, "Average" may be one more, so it takes its numbers. A limit has none to show.
        is_sure = not may_be_grade(text) and (usual is not None or kind != "statistic" or column == self.readings[0])
        return Label(text, kind, column, is_in_place=True, is_plain=is_whole and (usual == "" or is_sure))

    def _is_alone(self, text: str, column: int) -> bool:
        others = {text_of(self.table.columns[column][position]) for position in self.table.ends} - {"", text}
        return all(map(kind_of, others))

    def _usual_text(self, column: int) -> str | None:
        """What all the parts have in a column that could hold labels; None if it could not, or if they differ."""
        if self.ids is not None:
            return ""
        if column in self.readings or column in self.naming:
            return None
        texts = Counter(text_of(self.table.columns[column][position]) for position in self.table.ends)
        words = [text for text in texts if not text or not (kind_of(text) or text == self.table.header[column])]
        usual = [text for text in words if not text or texts[text] > 1] or words
        return usual[0] if len(usual) == 1 and len(words) <= texts[usual[0]] else None

    def _sizes(self, column: int, positions: Iterable[int]) -> Array:
        cells = list(map(self.table.columns[column].__getitem__, positions))
        try:
            return np.array([cell for cell in cells if cell != ""], dtype=float)
        except ValueError:
            return np.array([size for size in map(as_number, cells) if size is not None])

    def _judge_edge(
        self, edge: list[int], labels: dict[int, Label], runs: list[list[int]], *, follows_gap: bool, is_last: bool
    ) -> Iterator[Verdict]:
        """Judge a row at an end of the parts.

        ``runs`` are the parts that it may sum up. A row that is proven no part speaks for those beside it.
        """
        sizes = [{column: self._sizes(column, run) for column in self.readings} for run in runs if edge]
        proven, likely, evidence = set(), set(), {}
        for position in edge:
            label, figures = labels[position], self.figures(position).items()
            pairs = [[(figure, run[column]) for column, figure in figures if len(run[column])] for run in sizes]
            found = (evidence_of(*zip(*run, strict=True)) for run in pairs if run and is_last)
            evidence[position] = max(found, default=Evidence.NONE)
            sums_up = is_last and any(label.is_proven_by(run, follows_gap) for run in pairs if run)
            states_limit = is_last and label.is_alone and label.is_whole and label.kind != "statistic"
            if sums_up or states_limit or label.is_borne_out_by(pairs[0]):
                proven.add(position)
            elif evidence[position] or label.kind or not is_last or all(is_unlike(*pair) for pair in pairs[0]):
                likely.add(position)
        suggestive = Evidence.FINE
        if follows_gap:
            suggestive = Evidence.SLIGHT if len(edge) > 1 else Evidence.ROUNDED
        for position in edge:
            label = labels[position]
            is_beyond = bool(proven) and (position > min(proven)) == is_last
            is_in_block = bool(proven) or position + (-1 if is_last else 1) in self.labelled
            stands_for_id = label.is_in_place and bool(label.text or evidence[position])
            if position in proven or (position in likely and (is_beyond or (is_in_block and stands_for_id))):
                yield Verdict(position, label, is_proven=True)
            elif evidence[position] >= suggestive or label.kind or (label.is_in_place and label.text):
                yield Verdict(position, label, is_proven=False)
