"""A worker process: a task in and an outcome out, each a line of JSON."""

import json
import os
import queue
import signal
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any, BinaryIO

from designer.errors import InputError


def serve(module: str) -> None:
    """Answers each order with the module's `perform(order)`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a solver prints must stay out of the replies.
    replies = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    # On Windows a library that loads, such as NumPy's, looks at standard input and hangs while a thread reads that.
    # So the orders move to another descriptor, and the known case is loaded before the thread starts.
    pipe = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    import numpy  # noqa: F401

    perform = import_module(module).perform
    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, orders), daemon=True).start()
    reply: dict[str, Any] = {}
    while True:
        try:
            print(json.dumps(reply), file=replies, flush=True)
        except OSError:
            os._exit(0)
        reply = _outcome(perform, json.loads(orders.get()))


def _listen(pipe: BinaryIO, orders: queue.SimpleQueue[bytes]) -> None:
    for line in pipe:
        if line.endswith(b"\n"):
            orders.put(line)
    # The parent has gone, perhaps by SIGKILL: leave no orphan at work.
    os._exit(0)


def _outcome(perform: Callable[[dict[str, Any]], dict[str, Any]], order: dict[str, Any]) -> dict[str, Any]:
    try:
        return perform(order)
    except InputError as error:
        return {"failure": str(error)}
    except Exception as error:
        return {"failure": f"{type(error).__name__}: {error}"}
