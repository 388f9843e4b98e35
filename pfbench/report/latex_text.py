"""Any text as LaTeX that compiles with no package."""

import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby

from pfbench.files.escape import one_line

_MATHS = (
    "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu νnu ξxi πpi "
    "ρrho σsigma ςvarsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi "
    "ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ≤le ≥ge ≠ne ∞infty ±pm ×times ·cdot ÷div →rightarrow ←leftarrow "
    "↔leftrightarrow ↑uparrow ↓downarrow ∂partial ∇nabla √surd ∑Sigma ∈in ∠angle ∼sim ∝propto "
    "‖Vert ′prime ∆Delta ≡equiv •bullet"
)
_LETTERS = "ßss øo ØO łl ŁL æae ÆAE œoe ŒOE ıi …dots ©copyright £pounds"
_CHARACTERS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{pair[0]: f"$\\{pair[1:]}$" for pair in _MATHS.split()},
    **{pair[0]: f"\\{pair[1:]}{{}}" for pair in _LETTERS.split()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοđĐ", "ABEZHIKMNOPTYXodD", strict=True)),
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a row's `\\`, these would be read as its arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "†": r"\textsuperscript{\dag}",
    "‡": r"\textsuperscript{\ddag}",
    "§": r"\textsuperscript{\S}",
    "↺": r"\textsuperscript{R}",
    "¶": r"\textsuperscript{\P}",
    "≈": r"\textsuperscript{$\approx$}",
    "°": r"\textdegree{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    **{"−": "$-$", "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "⁄": "/"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327\u0323\u0331",
        "`'^~=u.\"rHvcdb",
        strict=True,
    )
)
# The places of the capitals in the Cyrillic font of the AMS, which every TeX system has, and how
# much further on their small letters are.
_CYRILLIC = {
    letter: rf"\char{place + offset}"
    for capitals, first, shift in (
        ("ЊЉЏЭІЄЂЋ", 0, 8),
        ("ЮЖЙЁѴѲЅЯ", 16, 8),
        ("АБЦДЕФГХИЈКЛМНОПЧРСТУВЩШЫЗ", 65, 32),
        ("ЬЪ", 94, 32),
    )
    for place, capital in enumerate(capitals, first)
    for letter, offset in ((capital, 0), (capital.lower(), shift))
}
_CYRILLIC |= {
    letter: rf"\accent{accent}{_CYRILLIC[base]}"
    for accent, letters, bases in ((32, "Ї", "І"), (64, "Ўў", "Уу"), (38, "ЃѓЌќ", "ГгКк"))
    for letter, base in zip(letters, bases, strict=True)
} | {"ї": r"\accent32\char61"}
_RAISED = {"<super>": "textsuperscript", "<sub>": "textsubscript"}
_POWER = re.compile(r"(?<![\w./])(\d(?:\.\d+)?)e(?:\+|(-))?0*(\d{1,3})(?![\w/]|\.\w)")
_SETTING = re.compile(r"(?:(?<==)|(?<== )|(?<=[Tt]olerance ))(−?[\d.]+e[-+]?\d+)(?![\w/]|\.\w)")
_MINUS = re.compile(r"(?<![^\s(=])-(?=\d)")
_FINAL_MARKS = re.compile(r"(?<=[\d)])[†‡§¶≈↺±?]+$")
_UNBROKEN = re.compile(r"[^\s_/=,:]{1,14}[_/=,:]?|\S")


def with_powers(text: str) -> str:
    """Text whose numbers are set as in a journal, with 1.2 × 10⁻⁸ for 1.2e-08."""
    written, end = "", 0
    text = _MINUS.sub("−", one_line(text))
    for number in _POWER.finditer(text):
        factor = "" if number[1] == "1" else rf"{number[1]}{{\times}}"
        written += _between(text[end : number.start()])
        written, end = f"{written}${factor}10^{{{number[2] or ''}{number[3]}}}$", number.end()
    return (written + _between(text[end:])).replace(r" \%", r"\,\%")


def in_words(text: str) -> str:
    """A label or a note, which may be a user's. Only a setting's value is taken for a number."""
    pieces = _SETTING.split(_MINUS.sub("−", one_line(text)))
    written = (with_powers(piece) if k % 2 else _between(piece) for k, piece in enumerate(pieces))
    return "".join(written).replace(r" \%", r"\,\%")


def _between(text: str) -> str:
    """As `latex`, but blanks at the ends are kept."""
    return latex(f".{text}.")[1:-1]


def figure_in_latex(text: str) -> str:
    """A table's entry. Its marks are raised, and the last overhangs, so that figures line up."""
    if not (marks := _FINAL_MARKS.search(text)):
        return with_powers(text)
    raised = [latex(m) if m not in "±?" else rf"\textsuperscript{{{latex(m)}}}" for m in marks[0]]
    return with_powers(text[: marks.start()]) + "".join(raised[:-1]) + rf"\rlap{{{raised[-1]}}}"


def breakable(text: str) -> str:
    """Prose for a narrow paragraph, where even a long word, such as a path, may be broken."""
    words = re.findall(r"(?:[Tt]olerance|=) [\d.e+-]+[.,;)]*(?!\S)|\S+(?: %\S*)?", one_line(text))
    pieces = (_UNBROKEN.findall(w) if len(w) > 16 and " " not in w else [w] for w in words)
    return " ".join(r"\allowbreak{}".join(map(in_words, word)) for word in pieces)


def latex(text: str) -> str:
    # Two hyphens would join into a dash.
    pieces = re.split(r"(?<=-)(?=-)", unicodedata.normalize("NFC", one_line(text)))
    return "{}".join(map(_characters, pieces))


def is_spelled_out(character: str) -> bool:
    """Whether LaTeX has no letter for it, so that its code point is printed."""
    return not character.isascii() and "U+" in _characters(character)


def _characters(text: str) -> str:
    runs = groupby(text, _CYRILLIC.__contains__)
    return "".join(_cyrillic(run) if own else "".join(map(_character, run)) for own, run in runs)


def _cyrillic(letters: Iterable[str]) -> str:
    """It uses only primitives, so it also works in a list of tables. The kerns stop ligatures."""
    codes = r"\kern0pt".join(map(_CYRILLIC.__getitem__, letters))
    return rf"\mbox{{\font\/=wncyr10 at1em\/{codes}}}"


def _character(character: str) -> str:
    if character in _CHARACTERS or character.isascii():
        return _CHARACTERS.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    if parts == character:
        code = rf"{{[}}U+{ord(character):04X}{{]}}\allowbreak{{}}"
        return "" if unicodedata.combining(character) else code
    if command := _RAISED.get(unicodedata.decomposition(character).split()[0]):
        return f"\\{command}{{{''.join(map(_character, parts))}}}"
    written = ""
    for part in parts:
        accent = _ACCENTS.get(part) if written.isalpha() else None
        written = f"\\{accent}{{{written}}}" if accent else written + _characters(part)
    return written
