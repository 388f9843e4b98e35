"""The key to the words and signs in a run's tables."""

from pfbench.report.page.tables import marks_of
from pfbench.report.table import Table
from pfbench.report.table_html import WRONG_SIGN

_WRONG = (
    "Not a success, and so struck out: the run met the tolerance, but at a wrong solution, or at "
    "one that could not be identified."
)
_WORDS = {
    "diverge": "The mismatch grew without bound.",
    "fail": "The run stopped without meeting the tolerance, or met a singular matrix.",
    "timeout": "The run ran out of time.",
    "error": "The method raised an error.",
    "limit": (
        "The figure is the share of the load that can be served. With ≥, no solution was found and "
        "it is a lower bound. Otherwise it is proved that there is no solution."
    ),
    "n/a": "The method does not apply to this problem.",
    "no data": "The case's file is missing.",
    "unknown": "The method does not report this figure.",
}


def key_to(tables: list[Table]) -> dict[str, str]:
    """The meaning of each word and sign that these tables use."""
    tables = [table.without_empty_columns() for table in tables]
    texts = {table.rows[row][column] for table in tables for row, column in table.info}
    key = {}
    if any(info.ending == "wrong" for table in tables for info in table.info.values()):
        key[WRONG_SIGN] = _WRONG
    for table in tables:
        key |= {mark: meaning for mark, meaning in marks_of(table).items() if mark not in key}
    for word, meaning in _WORDS.items():
        if any(text.startswith(word) for text in texts):
            key[word] = meaning
    return key
