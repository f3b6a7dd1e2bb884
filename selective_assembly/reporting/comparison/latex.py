"""Users' text as LaTeX that compiles with no package, and prints as it was written."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lamda mu nu xi pi rho sigma tau upsilon phi chi psi omega"
)
_GREEK_CAPITALS = "gamma delta theta lamda xi pi sigma upsilon phi psi omega"  # the others look like Latin letters
_MATHEMATICS = {"PLUS-MINUS SIGN": "pm", "LESS-THAN OR EQUAL TO": "leq", "GREATER-THAN OR EQUAL TO": "geq"}
_MATHEMATICS |= {"MICRO SIGN": "mu", "MULTIPLICATION SIGN": "times", "INFINITY": "infty", "RIGHTWARDS ARROW": "to"}
_MATHEMATICS |= {f"GREEK SMALL LETTER {name.upper()}": name for name in _GREEK.split()}
_MATHEMATICS |= {f"GREEK CAPITAL LETTER {name.upper()}": name.title() for name in _GREEK_CAPITALS.split()}

_ESCAPES = (
    {special: "\\" + special for special in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': r"\texttt{\char34}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\textasciigrave{}"}
    # After the end of a row, LaTeX reads [ and * as its options.
    | {"[": "{[}", "*": "{*}"}
    | {unicodedata.lookup(name): f"$\\{macro.replace('amda', 'ambda')}$" for name, macro in _MATHEMATICS.items()}
)
# What pdfLaTeX's default fonts have: most of Latin-1 and Latin Extended-A, dashes, and curly quotes.
_PRINTABLE = re.compile("[\x20-\x7e\xa0-\u017e\u2013\u2014\u2018\u2019\u201c\u201d\u20ac]")
_LACKING = "«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų"


def latex_text(text: str) -> str:
    """Escape the text. A character that pdfLaTeX lacks shows there as its code point; XeLaTeX and LuaLaTeX get it."""
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text)))
    return re.sub("-(?=-)", "-{}", escaped)  # two hyphens would become a dash


def _character(character: str) -> str:
    if character in _ESCAPES:
        return _ESCAPES[character]
    if _PRINTABLE.match(character) and character not in _LACKING:
        return character
    return rf"\ifdefined\Umathchar {character}\else{{[U+{ord(character):04X}]}}\fi{{}}"
