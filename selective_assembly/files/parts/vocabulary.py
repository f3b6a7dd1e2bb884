"""The words that gauges and people put on columns and rows."""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

from selective_assembly.files.parts.names import fold, lower, without_unit

# Names that can only mean one part's id, so they count above a table too.
SERIALS = (
    *("serial", "serial number", "serial no", "serial #", "s/n", "sn", "part id", "part serial", "ser no"),
    *("serial nr", "ser number", "part serial number", "sample id", "seriennummer", "seriennr", "teile id"),
    *("identnummer", "barcode", "dmc", "serial id", "teil id", "werkstück id", "bauteil id", "workpiece id"),
    "piece id",
)
# Columns that name the reading in each row of a long table, unless another holds the study's names.
CHARACTERISTICS = (
    *("dimension", "dimension name", "characteristic", "characteristic name", "feature", "feature name", "features"),
    *("characteristics", "merkmal", "merkmale", "merkmalsname", "prüfmerkmal", "measurement item", "prüfmaß"),
)
AXES = ("axis", "ax", "achse")
# With those that may as well describe the part.
NAMING = (*CHARACTERISTICS, "parameter", "dim", "char", "dimensions", "element", "element name", *AXES, "maß")
# Each role's usual column names, the most telling first.
ROLES = {
    "component": (
        *("component", "component name", "komponente", "bauteil", "part type", "part name", "part", "item", "type"),
        "name",
    ),
    "dimension": (*NAMING, "name", "description", "measurement", "label", "bezeichnung", "beschreibung"),
    "id": (
        *("partnb", "id", *SERIALS, "part no", "part number", "part #", "piece", "piece no", "identifier"),
        *("teilenummer", "teilenr", "part"),
    ),
    "value": (
        *("value", "actual", "actual value", "measured", "measured value", "reading", "measurement", "meas", "act"),
        *("result", "istwert", "istmaß", "ist", "messwert", "wert", "gemessen"),
    ),
}
# Columns that are ids only if no entry repeats. The row numbers among them are ids only with a part to a row.
COUNTERS = ("serial counter", "counter", "serienzähler", "zähler")
LIKELY_IDS = ("tag", *COUNTERS, "sample", "sample no", "specimen", "probe", "teil", "teil nr", "werkstück", "workpiece")
ROW_NUMBERS = ("no", "nr", "#", "number", "nummer", "lfd nr")
# Columns of ids that may instead be those of the drawing, or start again in each file.
WEAK_IDS = (*ROW_NUMBERS, *COUNTERS, "sample", "sample no", "part", "part no", "part number", "part #", "teilenummer")
ID_NAMES = (*ROLES["id"], *LIKELY_IDS, *ROW_NUMBERS)
ELAPSED = ("time", "seconds", "minutes", "t", "elapsed", "elapsed time", "test time", "zeit")  # in the log of a test
PEOPLE = ("operator", "inspector", "appraiser", "user", "prüfer", "bediener")  # Max is a name too
# What a gauge records with each part, beside its readings.
RECORDS = (
    *(*PEOPLE, *COUNTERS, "date", "time", "date/time", "lot", "lot no", "lot number", "batch", "batch no"),
    *("batch number", "machine", "shift", "datum", "zeit", "uhrzeit", "los", "losnummer", "charge", "maschine"),
    *("schicht", "cavity", "nest"),
)
QUANTITIES = (
    *("qty", "quantity", "count", "pcs", "pieces", "stock", "in stock", "on hand", "qty on hand", "quantity on hand"),
    *("amount", "number of parts", "anzahl", "menge", "stück", "stückzahl", "stk", "bestand"),
)
STATUSES = (
    *("status", "state", "result", "judgment", "judgement", "disposition", "eligible", "usable", "valid", "ok"),
    *("bewertung", "ergebnis", "beurteilung", "remark", "comment", "note", "bemerkung"),
)
BAD_STATUSES = (
    *("scrap", "scrapped", "reject", "rejected", "fail", "failed", "false", "ng", "nok", "blocked", "hold"),
    *("quarantine", "ausschuss", "gesperrt", "nio", "falsch", "oot", "out of tol", "out of tolerance"),
)

SUMMARIES = ("statistic", "statistics", "stats", "summary", "statistik", "kennwert", "kennwerte", "auswertung")
TOTALS = ("total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "gesamtsumme")
SYMBOLS = ("n", "N", "s", "S", "R", "Ø", "ø", "x̄", "μ", "µ")  # of statistics, where an id should be

# "minus" is a lower deviation that may be written without its sign.
Kind: TypeAlias = Literal["nominal", "upper", "lower", "minus", "tolerance", "unit", "statistic"]

# Labels that may as well be a part's grade, or someone's initials.
_GRADES = (
    *("nominal", "nom", "nennmaß", "basic", "target", "spec", "design", "upper", "lower", "ot", "ut"),
    *("std", "sd", "mw", "cv", "cp", "pp", "max", "min", "dev", *SYMBOLS),
)
# Labels that may as well be grades, so they count only among ids that are unlike them.
AMONG_IDS: dict[str, Kind] = {"high": "upper", "hi": "upper", "low": "lower", "lo": "lower", "reference": "nominal"}

# Each pattern is for a label in lower case, without its spaces and dots.
_LIMIT = (
    "(?:spec(?:ification)?s?|tol(?:erances?|eranz)?|lim(?:its?)?|bound|dev(?:iation)?|grenze|grenzwert|"
    "(?:grenz)?abmass|grenzmass|spezifikations|eingriffs|warn)+(?:value)?"
)
_HIGH = r"(?:upper|up|high|hi|max(?:imum)?|plus|\+|obere?[rs]?|oben|ob?)"
_LOW = "(?:lower|low|lo|min(?:imum)?|untere?[rs]?|unten|unt|u)"
_KINDS: dict[Kind, tuple[str, ...]] = {
    "nominal": (
        "(?:nom(?:inal[es]?)?|design|target|theo(?:retical)?|basic|spec(?:ification)?|drawing|setpoint|soll|nenn|ziel|"
        "zeichnungs|vorgabe|konstruktions|cad)(?:val(?:ue)?|size|dim(?:ension)?|wert|mass)?",
        "(?:standard|ref(?:erence)?|print|design|nominal)(?:val(?:ue)?|size|dim(?:ension)?)|referenzwert|toleranzmitte",
        "val(?:eur|ore?)nominale?|consigne|[設设][計计][値值]|基準値",
    ),
    "upper": (_HIGH + _LIMIT, _LIMIT + _HIGH, "upper|u[st]l|o[st]g|ogw|ot|(?:höchst|grösst)mass|上限(?:公差|[値值])?"),
    "lower": (_LOW + _LIMIT, _LIMIT + _LOW, "lower|l[st]l|u[st]g|ugw|ut|(?:mindest|kleinst)mass|下限(?:公差|[値值])?"),
    "minus": ("minus" + _LIMIT, _LIMIT + "minus"),
    "tolerance": (r"(?:±|\+/minus)?tol(?:erances?|eranz)?(?:range|width|breite|feld|±|\+/minus)?|±|\+/minus|公差",),
    "unit": ("units?|uom|(?:mass)?einheit|[単单]位",),
    "statistic": (
        "(?:mean|average|avg|ave|median|min(?:imum|imal)?|max(?:imum|imal)?|largest|smallest|range|spread|variance|"
        "(?:grand|sub)?totals?|sum|count|skewness|kurtosis)(?:val(?:ue)?|wert)?",
        "(?:mittel|durchschnitts?|spannweite|summe|gesamt|anzahl|varianz|streuung|kleinst|grösst|höchst)(?:w|wert)?",
        "mw|cv|yield|moyenne|écarttype|media|promedio|平均[値值]?|最[大小][値值]?",
        "(?:std?|standard)(?:d?ev(?:iation)?|abw(?:eichung)?)[nsp]?|std|sd|[xr](?:bar|quer)|maxmin",
        r"(?:mean|average)?(?:[+±]|minus)?[346]?(?:sigma|\u03c3)|(?:mean|average)?(?:[+±]|minus)?[36]s",
        "[cp]p[kmul]?|c[mg]k|[ul]cl|[ou]eg|(?:upper|lower)(?:control|warning)limit",
        "%?(?:out(?:of)?tol(?:erance)?|oot)|dev(?:iation)?|abw(?:eichung)?",
        "(?:number|no|count|anzahl)(?:of)?(?:samples|parts|ok|ng|measurements|readings|teile|messungen|werte)",
        "limits?|grenzen?|grenzwerte?",  # which do not say of which side
        "samples(?:ize|(?:in|outof)tol)|(?:ok|ng)count",
    ),
}
_POINTER = re.compile(r"^(?:<[-=\u2013\u2014]+|[←⇐]|= |\*+) ?")  # as in "<- mean"
_PATTERNS = {kind: re.compile("|".join(patterns)) for kind, patterns in _KINDS.items()}


@lru_cache(maxsize=2**14)
def kind_of(label: str) -> Kind | None:
    """What a row or column with this label holds, if it is not a part."""
    signed = re.sub(r"^\(?-\)?|(?<=/)-|\(?-\)?$", "minus", _POINTER.sub("", lower(label)).replace("(+)", "+"))
    for spelling in (fold(signed), without_unit(signed), fold(signed.partition("(")[0])):
        word = spelling.replace("(", "").replace(")", "")
        for kind, pattern in _PATTERNS.items():
            if pattern.fullmatch(word):
                return kind
    return None


def kind_in_remark(text: str) -> Kind | None:
    """What a row with this remark holds, by the whole remark or by one word of it, as in "mean of all"."""
    if is_among(text, BAD_STATUSES):
        return None
    words = [word for word in re.findall(r"[^\W\d]+", lower(text)) if len(word) > 2]
    return kind_of(text) or next((kind for kind in map(kind_of, words) if kind in ("statistic", "nominal")), None)


def may_be_grade(label: str) -> bool:
    return is_among(label, _GRADES)


def is_among(cell: object, words: tuple[str, ...]) -> bool:
    return isinstance(cell, str) and not _folded(words).isdisjoint((fold(cell), without_unit(cell)))


@lru_cache
def _folded(words: tuple[str, ...]) -> frozenset[str]:
    return frozenset(map(fold, words))
