"""Long calls into compiled code, which has no checkpoints. They run in a process that can be watched and stopped."""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from designer.algebra.deadline import checkpoint

T = TypeVar("T")

_START = "import sys; sys.path[:] = sys.argv[1:]; from designer.algebra.apart import serve; serve()"
_POLL_SECONDS = 0.2


def apart(call: Callable[[], T], is_long: bool) -> T:
    """What the call returns. It must pickle, as a `partial` of a module's function does.

    Starting a process takes about a tenth of a second, so it is done only for a call that may be long.
    """
    checkpoint()
    # In a frozen application `sys.executable` is no Python.
    if is_long and sys.executable and not hasattr(sys, "frozen") and (reply := _ask(call)):
        value, error = pickle.loads(reply)  # noqa: S301  Our own process wrote it.
        if error:
            raise error
        return value
    return call()


def _ask(call: Callable[[], Any]) -> bytes | None:
    """The process's reply, or None if it did not start or died."""
    command = [sys.executable, "-c", _START, *map(str, sys.path)]
    try:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
    except OSError:
        return None
    # A thread serves the pipes, which leaves this one free for the checkpoints.
    with ThreadPoolExecutor(1) as helper:
        try:
            exchange = helper.submit(process.communicate, pickle.dumps(call))
            while not wait([exchange], _POLL_SECONDS).done:
                checkpoint()
        finally:
            process.kill()
    return exchange.result()[0] if process.returncode == 0 else None


def serve() -> None:
    # Whatever the call prints must stay out of the reply.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    call = pickle.load(sys.stdin.buffer)  # noqa: S301
    try:
        outcome: tuple[Any, Exception | None] = call(), None
    except Exception as error:
        outcome = None, error
    with replies:
        pickle.dump(outcome, replies)
