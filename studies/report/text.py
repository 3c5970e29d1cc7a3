"""Users' text, made safe for each place where it is shown."""

import re
import unicodedata

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_MATH = {chr(0x3B1 + i): name for i, name in enumerate(_GREEK.split()) if name != "o"} | {
    **{letter: unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΦΨΩ"},
    "±": "pm", "×": "times", "≈": "approx", "≤": "leq", "≥": "geq", "∞": "infty", "·": "cdot",
    "→": "rightarrow", "|": "mid", "Λ": "Lambda", "µ": "mu",
}  # fmt: skip
_LATEX = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    **{character: f"$\\{name}$" for character, name in _MATH.items()},
    **{character: f"{{{character}}}" for character in "[]*`"},  # special after \\, ! or ?
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}",
    "<": r"\textless{}", ">": r"\textgreater{}", '"': "''", "−": "$-$", "–": "--", "—": "---",
    "…": r"\dots{}", "²": "$^2$", "³": "$^3$", "°": r"$^\circ$", "ß": r"\ss{}", "ø": r"\o{}",
    "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}", "Ł": r"\L{}", "’": "'", "‘": "{`}",
    "“": "``", "”": "''", "€": "EUR", "£": r"\pounds{}",
}  # fmt: skip
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))


def plain(text: str) -> str:
    """One line without control characters, which a terminal would obey."""
    return _CONTROL.sub(" ", text)


def shorten(text: str, width: int) -> str:
    """At most `width` characters. The middle goes, since names often differ at their ends."""
    text = plain(text)
    if len(text) <= width:
        return text
    head = width // 2
    return f"{text[:head]}…{text[head - width + 1 :]}"


def latex(text: str) -> str:
    """ASCII that pdflatex sets as `text`. What its standard fonts lack is shown as a code."""
    escaped = "".join(map(_latex_character, unicodedata.normalize("NFC", plain(text))))
    return escaped.replace("--", "-{}-") if "--" in text else escaped


def markdown(text: str) -> str:
    """Text for a Markdown table's cell."""
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", plain(text))


def slug(text: str) -> str:
    """A part of a file name or link that is safe on every system."""
    return re.sub(r"[^a-z0-9]+", "-", text.lower().replace("ε", "epsilon")).strip("-")[:60] or "x"


def _latex_character(character: str) -> str:
    if character in _LATEX:
        return _LATEX[character]
    if character.isascii():
        return character
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def counted(count: int, noun: str, plural: str = "") -> str:
    """Such as "1 run" or "1,000 runs"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
