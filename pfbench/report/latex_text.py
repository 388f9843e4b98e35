"""Any text as LaTeX that compiles with no package."""

import re
import unicodedata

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
    "○": r"\textsuperscript{N}",
    "¶": r"\textsuperscript{\P}",
    "≈": r"\textsuperscript{$\approx$}",
    "°": r"\textdegree{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    **{"−": "$-$", "–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "⁄": "/"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_RAISED = {"<super>": "textsuperscript", "<sub>": "textsubscript"}
_POWER = re.compile(r"(?<![\w./])(\d(?:\.\d+)?)e(?:\+|(-))?0*(\d{1,3})(?![\w/]|\.\w)")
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
    words = re.findall(r"\S+(?: %\S*)?", one_line(text))
    pieces = (_UNBROKEN.findall(word) if len(word) > 16 else [word] for word in words)
    return " ".join(r"\allowbreak{}".join(map(with_powers, word)) for word in pieces)


def latex(text: str) -> str:
    # Two hyphens would join into a dash.
    pieces = re.split(r"(?<=-)(?=-)", unicodedata.normalize("NFC", one_line(text)))
    return "{}".join("".join(map(_character, piece)) for piece in pieces)


def _character(character: str) -> str:
    if character in _CHARACTERS or character.isascii():
        return _CHARACTERS.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    if parts == character:
        return "" if unicodedata.combining(character) else f"{{[}}U+{ord(character):04X}{{]}}"
    if command := _RAISED.get(unicodedata.decomposition(character).split()[0]):
        return f"\\{command}{{{''.join(map(_character, parts))}}}"
    written = ""
    for part in parts:
        accent = _ACCENTS.get(part) if written.isalpha() else None
        written = f"\\{accent}{{{written}}}" if accent else written + _character(part)
    return written
