"""One spare block of memory. The system clears each fresh page, which takes longer than filtering into it."""

import math
import weakref
from collections import deque
from collections.abc import Sequence

import numpy as np

from designer.transform.boundaries import Array

_KEPT = range(2**20, 2**28 + 1)
"""The sizes in bytes of a block that is worth keeping, and not too much to keep."""

spare: deque[Array] = deque(maxlen=1)


def recycled(shape: Sequence[int], dtype: np.dtype) -> Array:
    """As `np.empty`. When the array and all its views are gone, its memory waits for the next call of that size."""
    if (size := math.prod(shape) * dtype.itemsize) not in _KEPT:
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
