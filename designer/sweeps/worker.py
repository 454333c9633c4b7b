"""A worker process: a task in and an outcome out, each a line of JSON. It never opens a catalog."""

import json
import os
import queue
import signal
import threading
from typing import Any, BinaryIO

from designer.banks.spec import Spec
from designer.catalog.entries import bank_entry, result_entry, task_of
from designer.catalog.schema import Entry
from designer.errors import InputError
from designer.proofs.result import Result
from designer.version import __version__


def serve() -> None:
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

    orders: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, orders), daemon=True).start()
    reply: dict[str, Any] = {}
    while True:
        try:
            print(json.dumps(reply), file=replies, flush=True)
        except OSError:
            os._exit(0)
        reply = outcome_of(json.loads(orders.get()))


def _listen(pipe: BinaryIO, orders: queue.SimpleQueue[bytes]) -> None:
    for line in pipe:
        if line.endswith(b"\n"):
            orders.put(line)
    # The parent has gone, perhaps by SIGKILL: leave no orphan at work.
    os._exit(0)


def outcome_of(order: dict[str, Any]) -> dict[str, Any]:
    """The entry to store, or the reason that there is none."""
    try:
        return {"entry": _perform(order)}
    except InputError as error:
        return {"failure": str(error)}
    except Exception as error:
        return {"failure": f"{type(error).__name__}: {error}"}


def _perform(order: dict[str, Any]) -> Entry:
    if order["release"] != __version__:
        raise InputError(f"the worker has release {__version__}, and the coordinator {order['release']}")
    if recipe := order.get("recipe"):
        from designer.catalog.recipes import build

        return bank_entry(build(recipe), "construct", recipe)
    from designer.driver.search import solve

    spec = Spec.from_json(order["spec"])
    return result_entry(solve(spec, known=[Result.from_json(known) for known in order["known"]]), task_of(spec))
