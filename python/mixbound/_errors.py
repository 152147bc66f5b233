"""Errors and warnings."""

import re


class Error(ValueError):
    """A failure, with its place, its cause and its cure. `str` joins them."""

    __module__ = "mixbound"

    kind: str = "usage"
    """Such as `invalid`, `unbounded`, `contradictory`, `check_failed` or `time_limit`."""
    message: str = ""
    """The cause alone."""
    cure: str | None = None
    file: str | None = None
    """Data in memory is called `the table`."""
    key: str | None = None
    """In a problem from a dict, the key at fault, such as `sensor[0].noise`."""
    line: int | None = None
    """From 1. In a frame or an array, it is the row."""
    column: int | None = None


class FileError(Error, OSError):
    """A file could not be read or written."""

    __module__ = "mixbound"


class MixboundWarning(UserWarning):
    """What the command prints as a warning."""

    __module__ = "mixbound"


def from_parts(
    text: str,
    kind: str,
    message: str,
    cure: str | None,
    file: str | None,
    key: str | None,
    line: int | None,
    column: int | None,
) -> Error:
    """The compiled module calls this, with `kind` as Rust spells it."""
    error = FileError(text) if kind == "Io" else Error(text)
    error.kind = re.sub(r"\B(?=[A-Z])", "_", kind).lower()
    error.message, error.cure = message, cure
    error.file, error.key, error.line, error.column = file, key, line, column
    return error


def usage(message: str, cure: str) -> Error:
    error = Error(f"{message}\nhelp: {cure}")
    error.message, error.cure = message, cure
    return error
