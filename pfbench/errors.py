"""pfbench's own exceptions, and help in wording errors and warnings."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

WARNING = "warning: "
"""What a note begins with if it says that a file may have been misread."""


class InputError(ValueError):
    """A spec, case, results folder or argument cannot be used.

    The message names the file, the place and the cause, and is meant to be shown as it is.

    Example:
        >>> try:
        ...     pfbench.solve("case9", "newton")
        ... except pfbench.InputError as error:
        ...     print(error)
        unknown method 'newton'; did you mean 'nr'?
    """


@contextmanager
def repeating_warnings(notes: Iterable[str]) -> Iterator[None]:
    """Add the warnings among a case's notes to any InputError, since they may be its cause."""
    try:
        yield
    except InputError as error:
        warnings = [note for note in notes if note.startswith(WARNING)]
        error.args = ("\n".join([str(error), *warnings]),)
        raise


def note_about(subject: str, note: str) -> str:
    """Return the note with its subject named in it. A warning remains one."""
    return f"{WARNING * note.startswith(WARNING)}{subject}: {note.removeprefix(WARNING)}"


def nearest(word: object, valid: Iterable[str], cutoff: float = 0.5) -> str | None:
    """Return the valid word that `word` most resembles, or None if none is close.

    `cutoff` is the least similarity that counts as close, from 0 to 1.
    """
    by_lower = {choice.lower(): choice for choice in valid}
    close = difflib.get_close_matches(str(word).lower(), by_lower, n=1, cutoff=cutoff)
    return by_lower[close[0]] if close else None


def unknown(what: str, word: object, valid: Iterable[str]) -> str:
    """Say that `word` is not a known `what`, with the nearest valid word or else the choices."""
    choices = list(valid)
    message = f"unknown {what} {word!r}"
    if close := nearest(word, choices):
        return f"{message}; did you mean {close!r}?"
    if 0 < len(choices) <= 25:
        return f"{message}; choose from {', '.join(choices)}"
    return message


class ToolError(RuntimeError):
    """pfbench could not do its job, for a reason that is not the input and not a bug."""


class NotApplicableError(Exception):
    """A method raises this to decline a problem that does not suit it.

    The solve then has the status `not_applicable`. The message becomes its `detail`, and is
    printed under the table.

    Example:
        >>> @pfbench.black_box("feeders_only")
        ... def feeders_only(problem):
        ...     if len(problem.pv):
        ...         raise pfbench.NotApplicableError("it cannot handle PV buses")
        ...     return problem.v0
    """


class PluginMistakeError(TypeError):
    """A plug-in has misused the interface. The message says how to correct it."""
