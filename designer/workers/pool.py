"""Worker processes that can be killed. A thread drives each one, in the coordinator or in a Dask worker alike.

concurrent.futures cannot stop one task or outlive one death, and Dask's workers may not use multiprocessing.
"""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from numbers import Integral
from typing import Any

from designer.errors import InputError, quoted

MAX_WORKERS = 1024
_START_SECONDS = 120
_TASKS_PER_PROCESS = 500
"""A process is then replaced, so that no library's cache can grow with the plan."""

_START = "import sys; sys.path[:] = sys.argv[2:]; from designer.workers.serving import serve; serve(sys.argv[1])"
# The processes share the cores already, and a sum's rounding must not depend on how many there are.
_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "RAYON_NUM_THREADS",
)


def worker_count(workers: Any) -> int:
    """The number that was asked for, checked; by default one for each core."""
    if workers is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if isinstance(workers, bool) or not isinstance(workers, Integral) or not 1 <= int(workers) <= MAX_WORKERS:
        raise InputError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {quoted(workers)}")
    return int(workers)


class _Process:
    def __init__(self, module: str) -> None:
        self.tasks = 0
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, module, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | dict.fromkeys(_ONE_THREAD, "1"),
            start_new_session=True,
        )

    def ask(self, order: dict[str, Any], seconds: float) -> dict[str, Any]:
        """The reply. Raises TimeoutError if it is late, and ChildProcessError if the process dies."""
        if not self.tasks:
            self._exchange(b"", _START_SECONDS)
        self.tasks += 1
        return dict(json.loads(self._exchange(json.dumps(order).encode() + b"\n", seconds)))

    def _exchange(self, line: bytes, seconds: float) -> bytes:
        assert self._process.stdin and self._process.stdout
        late = threading.Event()

        def expire() -> None:
            late.set()
            self.kill()

        timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), expire)
        timer.daemon = True
        timer.start()
        try:
            with suppress(OSError):
                self._process.stdin.write(line)
                self._process.stdin.flush()
            reply: bytes = self._process.stdout.readline()
        finally:
            timer.cancel()
        if reply.endswith(b"\n"):
            return reply
        if late.is_set():
            raise TimeoutError(f"the worker gave no answer in {seconds:.0f} s, and was killed")
        raise ChildProcessError(f"the worker died (status {self._process.wait()})")

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        with suppress(OSError):
            self._process.__exit__(None, None, None)


class Pool:
    """As many processes as there are threads that call `run`. Each hands its orders to the module's `perform`."""

    def __init__(self, module: str) -> None:
        self._module = module
        self._lock = threading.Lock()
        self._idle: list[_Process] = []
        self._busy: set[_Process] = set()
        self._closed = False

    def run(self, order: dict[str, Any], seconds: float) -> dict[str, Any]:
        """The task's outcome. A death may be no fault of the task's, so the task gets a second process."""
        for _ in range(2):
            try:
                return self._attempt(order, seconds)
            except ChildProcessError as error:
                failure = str(error)
            except TimeoutError as error:
                return {"failure": str(error)}
        return {"failure": failure}

    def _attempt(self, order: dict[str, Any], seconds: float) -> dict[str, Any]:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the work was stopped")
            process = self._idle.pop() if self._idle else _Process(self._module)
            self._busy.add(process)
        reply = None
        try:
            return (reply := process.ask(order, seconds))
        finally:
            with self._lock:
                self._busy.remove(process)
                if reply and process.tasks < _TASKS_PER_PROCESS and not self._closed:
                    self._idle.append(process)
                else:
                    process.close()

    def release_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        """Kill every process; the calls to `run` that are under way return failures."""
        with self._lock:
            self._closed = True
            for process in self._busy:
                process.kill()
        self.release_idle()
