"""What goes wrong through no fault of the program."""

from collections.abc import Iterable
from difflib import get_close_matches


class FretwireError(ValueError):
    """A mistake or a missing part. The message names the cause and the cure, one problem to a line."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """The sentence that follows an unknown name."""
    names = sorted(choices)
    if close := get_close_matches(str(word)[:80], names, n=1):
        return f"Did you mean {close[0]}?"
    return f"Choose from {', '.join(names)}." if names else "There are none."


def reason(error: BaseException) -> str:
    """An error in a few words, without the path that the caller names anyway."""
    return (
        getattr(error, "strerror", None) or getattr(error, "error_string", None) or str(error) or type(error).__name__
    )
