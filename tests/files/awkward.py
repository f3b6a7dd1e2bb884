"""Seeded tables of the kinds that a reader's guesses are likeliest to get wrong. Their truth is known."""

import random
import statistics

from tests.files.generated import Sample

ID_HEADINGS = ("No.", "No", "Nr", "Sample", "Part", "#", "Tag", "Piece", "Part No", "Serial", "id", "Number", "Probe")
REMARKS = (
    *("near max", "mean of 3", "below average", "target met", "average of two", "at min", "over nominal"),
    *("range changed", "total runout", "max", "Min", "nominal", "average", "count checked", "burr", "s", "R"),
)
LEADING = {"Date": ["2024-03-01"], "Lot": ["A", "B"], "Operator": ["JB"], "Machine": ["M1", "M2", "M3"]}
LAST_LABELS = {"Max": max, "Min": min, "Average": statistics.fmean, "Target": None, "Nominal": None, "USL": None}
TRANSLATIONS = {"Serial": "Seriennummer", "No": "Nr", "id": "Teilenummer", "Sample": "Probe", "Part": "Pièce"}


def _sizes(generator):
    """Coarse readings too, which often equal a statistic of those above them."""
    count, decimals = generator.choice([4, 6, 9, 30, 70]), generator.choice([2, 3, 3])
    return {
        name: [f"{generator.gauss(size, 0.01):.{decimals}f}" for _ in range(count)]
        for name, size in (("bore", 12.01), ("pin", 11.98))[: generator.randint(1, 2)]
    }


def _sample(generator, kind, rows, header, first, cells, ids=None, layout="wide", columns=None):
    keys = ids or range(len(cells["bore"]))
    truth = {name: dict(zip(keys, map(float, column), strict=True)) for name, column in cells.items()}
    count = len(keys) * (len(cells) if layout == "long" else 1)
    parts = list(range(first, first + count))
    delimiter = generator.choice([",", ",", ";", "\t"])
    return Sample(layout, rows, header, parts, columns or dict.fromkeys(cells), truth, bool(ids), delimiter, [kind])


def _table(heading, ids, cells):
    return [[heading, *map(str.title, cells)], *map(list, zip(ids, *cells.values(), strict=True))]


def dotted_ids(generator):
    cells, heading = _sizes(generator), generator.choice(ID_HEADINGS)
    form, each = generator.choice(["{}.{}", "{}.{:02}", "10{}.{}"]), generator.choice([2, 3, 8, 12])
    ids = [form.format(number // each + 1, number % each + 1) for number in range(len(cells["bore"]))]
    if generator.random() < 0.7:
        return _sample(generator, "dotted ids", _table(heading, ids, cells), 0, 1, cells, ids)
    heading = generator.choice(["id", "Serial", "Sample", "Part No", "Piece"])
    body = [[key, name, cell] for name, column in cells.items() for key, cell in zip(ids, column, strict=True)]
    return _sample(generator, "dotted ids", [[heading, "component", "value"], *body], 0, 1, cells, ids, "long")


def remarks_on_the_left(generator):
    """Never in the first row or the last, where a remark may as well label a limit or a statistic."""
    cells, leading = _sizes(generator), generator.sample(list(LEADING), generator.choice([0, 1, 1, 2]))
    count = len(cells["bore"])
    remarked = generator.sample(range(1, count - 1), min(generator.randint(1, 3), count - 2))
    rows = [[*leading, generator.choice(["Remark", "Comment", "Note", "Observation", "Info"]), *cells]]
    for number, sizes in enumerate(zip(*cells.values(), strict=True)):
        remark = generator.choice(REMARKS) if number in remarked else ""
        rows.append([*(generator.choice(LEADING[name]) for name in leading), remark, *sizes])
    return _sample(generator, "remarks on the left", rows, 0, 1, cells)


def limits_above(generator):
    cells, heading = _sizes(generator), generator.choice(["Serial", "id", "No", "Sample", None])
    names = list(map(str.title, cells))
    figures = {"Nominal": "12.01", "Lower": "11.95", "Upper": "12.05", "LSL": "11.95", "USL": "12.05", "Tol": "0.05"}
    stated = generator.choice(
        [("Nominal", "Lower", "Upper"), ("LSL", "USL"), ("Nominal", "Tol"), ("Nominal", "LSL", "USL"), ("Nominal",)]
    )
    corner = generator.choice(["Feature", "Characteristic", "Dimension", "Name", ""])
    if generator.random() < 0.6:
        block = [[corner, *stated], *([name, *map(figures.get, stated)] for name in names)]
    else:
        block = [[label, *[figures[label]] * len(names)] for label in stated]
        block = [[corner, *names], *block] if generator.random() < 0.6 else block
    above = [*generator.choice([[], [["Incoming inspection"]]]), *block, *[[]] * generator.randint(0, 1)]
    ids = [f"S{number}" for number in range(1, len(cells["bore"]) + 1)]
    table = [row if heading else row[1:] for row in _table(heading, ids, cells)]
    return _sample(generator, "limits above", above + table, len(above), len(above) + 1, cells, heading and ids)


def header_in_two_languages(generator):
    cells, heading = _sizes(generator), generator.choice(list(TRANSLATIONS))
    ids = [f"S{number}" for number in range(1, len(cells["bore"]) + 1)]
    rows = _table(heading, ids, cells)
    rows.insert(1, [TRANSLATIONS[heading], "Bohrung", "Stift"][: len(rows[0])])
    return _sample(generator, "two languages", rows, 0, 2, cells, ids)


def label_right_of_the_last_row(generator):
    cells = _sizes(generator)
    rows = [[*cells, generator.choice(["", "", "Note"])]]
    rows += [[*sizes, ""] for sizes in zip(*cells.values(), strict=True)]
    for label in generator.sample(list(LAST_LABELS), generator.randint(1, 2)):
        statistic = LAST_LABELS[label] or (lambda sizes: 12)
        rows.append([*(f"{statistic(list(map(float, column))):g}" for column in cells.values()), label])
    return _sample(generator, "labelled last row", rows, 0, 1, cells)


KINDS = (dotted_ids, remarks_on_the_left, limits_above, header_in_two_languages, label_right_of_the_last_row)


def awkward_sample_of(seed):
    return KINDS[seed % len(KINDS)](random.Random(seed))
