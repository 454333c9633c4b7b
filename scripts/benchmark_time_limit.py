"""How late a time limit can be: the longest stretch between two checkpoints of some hard searches.

python scripts/benchmark_time_limit.py [SECONDS]

Each search runs for at most SECONDS (default 30). A limit that fell at the start of a stretch would be late by all of
it. Stretches are in this process's CPU time, so that other work on the machine does not count.
"""

import sys
import time
from types import SimpleNamespace

import designer
from designer.algebra import deadline

SEARCHES = [
    {"moments": 1, "lowpass": "bspline:34", "dilation": 16},
    {"moments": 2, "min_length": 512, "objective": "stopband"},
    {"moments": 2, "min_length": 500, "dilation": 16},
    {"moments": 64},
    {"moments": 12, "generators": 2},
    {"moments": 24, "symmetric": False, "generators": 1, "all": True},
    {"moments": 30, "lowpass": "coif17", "symmetric": False},
    {"bank": "db38", "moments": 38, "symmetric": False},
    {"bank": "dhrs-2.16", "moments": 2, "min_length": 512},
]


def longest_stretch(options: dict[str, object], seconds: float) -> tuple[float, str]:
    last, longest = time.process_time(), 0.0

    def monotonic() -> float:
        nonlocal last, longest
        now = time.process_time()
        last, longest = now, max(longest, now - last)
        return time.monotonic()

    deadline.time = SimpleNamespace(monotonic=monotonic)
    result = (designer.dual if "bank" in options else designer.search)(**options, time_limit=seconds, store=False)
    monotonic()
    return longest, result.status


def main(seconds: float) -> None:
    designer.search(moments=4, store=False)  # Loads the solvers.
    for options in SEARCHES:
        longest, status = longest_stretch(options, seconds)
        print(f"{longest:5.1f} s  {status:<8}  {options}", flush=True)


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 30)
