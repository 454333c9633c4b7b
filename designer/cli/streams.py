"""The two output streams, guarded so that one that cannot be written ends no work and changes no answer."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO


class Guarded:
    """A text stream that drops all that follows its first failure, and keeps the `error`."""

    def __init__(self, stream: TextIO | None) -> None:
        # Python has no stream where the shell closed the descriptor.
        self._stream = io.StringIO() if stream is None else stream
        self.error: OSError | None = None

    def write(self, text: str) -> int:
        self._attempt(self._stream.write, text)
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def reconfigure(self, **settings: Any) -> None:
        if isinstance(self._stream, io.TextIOWrapper):
            self._attempt(self._stream.reconfigure, **settings)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @property
    def lost_output(self) -> bool:
        """Whether text was lost that someone wanted. A reader that has gone, as with `| head`, wanted no more."""
        gone = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE, errno.ECONNRESET)
        return self.error is not None and self.error.errno not in gone

    def _attempt(self, action: Callable[..., object], *arguments: str, **settings: Any) -> None:
        if self.error:
            return
        try:
            action(*arguments, **settings)
        except OSError as error:
            self.error = error
            # Python flushes again as it exits, and a failure then would turn the status into 120.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded() -> Iterator[Guarded]:
    """Guards both streams, and gives the standard output."""
    output, errors = Guarded(sys.stdout), Guarded(sys.stderr)
    output.reconfigure(errors="backslashreplace")
    with redirect_stdout(output), redirect_stderr(errors):
        try:
            yield output
        finally:
            output.flush()
            errors.flush()


@contextmanager
def plain_warnings() -> Iterator[None]:
    """A warning is one line, without the line of Python that caused it."""

    def line(message: Warning | str, *place: object, **more: object) -> str:
        return f"designer: {message}\n"

    usual = warnings.formatwarning
    vars(warnings)["formatwarning"] = line
    try:
        yield
    finally:
        warnings.formatwarning = usual


def print_document(text: str) -> None:
    """Prints the text of a file. It is UTF-8 whatever the stream's encoding, in which an escape would corrupt it."""
    if isinstance(sys.stdout, Guarded):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    print(text, end="")
