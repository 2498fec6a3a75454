"""An exception for each of the library's statuses."""


class Error(Exception):
    """The library refused. `line` and `column` count from 1, and are 0 where there is no place."""

    def __init__(self, message: str, line: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.line = line
        self.column = column


class ArgumentError(Error, ValueError):
    """A setting or an argument is out of range."""


class ParseError(Error, ValueError):
    """A text cannot be understood."""


class NotFoundError(Error, LookupError):
    """Nothing has that name or address."""


class LimitError(Error, ValueError):
    """A stated limit was passed."""


class AmbiguousError(Error, ValueError):
    """A text has more than one meaning."""
