"""Whether there is memory enough, and one spare block of it.

The system clears each fresh page, which takes longer than filtering into it, so the last large block is kept.
"""

import math
import os
import weakref
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from designer.errors import InputError
from designer.transform.boundaries import Array

_KEPT = range(2**20, 2**28 + 1)
"""The sizes in bytes of a block that is worth keeping, and not too much to keep."""
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

spare: deque[Array] = deque(maxlen=1)


def recycled(shape: Sequence[int], dtype: np.dtype) -> Array:
    """As `np.empty`. When the array and all its views are gone, its memory waits for the next call of that size."""
    size = math.prod(shape) * dtype.itemsize
    if size not in _KEPT:
        return np.empty(shape, dtype)
    try:
        block = spare.pop()
    except IndexError:
        block = None
    if block is None or block.size != size:
        del block
        block = np.empty(size, np.uint8)
    # Through a memoryview, so that views name this array as their base, and not the block.
    owner = np.frombuffer(block.data, dtype)
    weakref.finalize(owner, spare.append, block)
    return owner.reshape(shape)


def require_room(coefficients: int, itemsize: int) -> None:
    """Refuses at once a transform whose coefficients alone would not fit in memory."""
    needed = coefficients * itemsize
    if needed < _KEPT.stop:
        return
    limit = memory_limit()
    if needed > limit:
        raise InputError(
            f"the coefficients would need {needed / 1e9:.3g} GB, and there are {limit / 1e9:.3g} GB of memory; "
            "take fewer levels or axes, a decimated transform, or periodic mode"
        )


def memory_limit() -> float:
    """The bytes that this process could have at most: the machine's, or less under a limit. Infinite if unknown."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            limits.append(int(Path(path).read_bytes()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)
