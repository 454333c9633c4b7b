"""What differs between NumPy's arrays and PyTorch's tensors. Whoever has a tensor has already imported torch."""

import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from designer.errors import InputError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def is_tensor(x: object) -> bool:
    return isinstance(x, getattr(sys.modules.get("torch"), "Tensor", ()))


def is_in_main_memory(x: Any) -> bool:
    return not is_tensor(x) or x.device.type == "cpu"


def shape_of(x: Any) -> tuple[int, ...]:
    """As plain numbers, which a tensor's sides are not while it is traced or exported."""
    return tuple(map(int, x.shape))


def uncompiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Makes `torch.compile` call the function as it is. The compiler cannot follow a plan's exact arithmetic."""

    @wraps(function)
    def call(*arguments: Arguments.args, **options: Arguments.kwargs) -> Returned:
        if "torch._dynamo" not in sys.modules:
            return function(*arguments, **options)
        disabled = sys.modules["torch"].compiler.disable(function)
        return disabled(*arguments, **options)

    return call


def library(x: Any) -> Any:
    """NumPy or torch, for the functions that have one name in both."""
    return sys.modules["torch"] if is_tensor(x) else np


def fourier(x: Any) -> Any:
    """The module of x's FFTs. Both take the array, the sizes and the axes, in that order."""
    if is_tensor(x):
        return library(x).fft
    from scipy import fft

    return fft


def numbers(values: Any, role: str) -> Any:
    """A tensor as it is, and anything else as an array of numbers."""
    if is_tensor(values):
        if values.layout != library(values).strided or values.is_quantized or values.is_nested:
            raise InputError(f"{role} must be a dense tensor, and not a quantised or nested one")
        return values
    try:
        x = np.asarray(values)
    except ValueError:
        raise InputError(f"{role} is not a rectangular array of numbers") from None
    except RuntimeError:
        raise InputError(f"{role} is a list of tensors; stack them into one") from None
    if x.dtype.kind not in "biufc":
        raise InputError(f"{role} must hold numbers, not values of type {x.dtype}")
    return x


def is_complex(x: Any) -> bool:
    return bool(x.is_complex() if is_tensor(x) else x.dtype.kind == "c")


def floating(arrays: Sequence[Any]) -> list[Any]:
    """The arrays in one floating-point type: single precision if none needs more. Integers need double."""
    kinds = {x.dtype: x for x in arrays}.values()
    inexact = [x for x in kinds if is_complex(x) or (x.is_floating_point() if is_tensor(x) else x.dtype.kind == "f")]
    double = not inexact or any(x.itemsize > (8 if is_complex(x) else 4) for x in inexact)
    names = ("complex64", "complex128") if any(map(is_complex, kinds)) else ("float32", "float64")
    return [cast(x, getattr(library(x), names[double])) for x in arrays]


def cast(x: Any, dtype: Any) -> Any:
    return x.to(dtype) if is_tensor(x) else x.astype(dtype, copy=False)


def widened(x: Any) -> Any:
    """In double precision, which Apple's GPUs alone lack."""
    return x if is_tensor(x) and x.device.type == "mps" else cast(x, library(x).float64)


def as_real(x: Any) -> Any:
    """Complex numbers as pairs along a new last axis."""
    if is_tensor(x):
        return library(x).view_as_real(x.resolve_conj())
    return np.ascontiguousarray(x)[..., None].view(x.real.dtype)


def as_complex(pairs: Any) -> Any:
    if is_tensor(pairs):
        return library(pairs).complex(pairs[..., 0], pairs[..., 1])
    return np.ascontiguousarray(pairs).view(np.result_type(pairs, np.complex64))[..., 0]


def constant(values: Any, like: Any) -> Any:
    """NumPy's values in the type of `like`, and on its device."""
    if is_tensor(like):
        return library(like).tensor(np.ascontiguousarray(values), dtype=like.dtype, device=like.device)
    return values.astype(like.dtype, copy=False)


def zeros(shape: Sequence[int], like: Any) -> Any:
    return like.new_zeros(tuple(shape)) if is_tensor(like) else np.zeros(shape, like.dtype)


def zeros_for_sum(shape: Sequence[int], terms: Sequence[Any]) -> Any:
    """Zeros to which parts of any of the terms can be added in place, though `torch.vmap` maps only some of them."""
    if not is_tensor(terms[0]):
        return zeros(shape, terms[0])
    nothing_of_each = library(terms[0]).stack([term[:0] for term in terms])
    return zeros(shape, nothing_of_each)


def combined(matrix: Any, arrays: Sequence[Any]) -> Any:
    """For each row of the matrix, the sum of the arrays weighted by it, stacked along a new first axis."""
    if is_tensor(matrix):
        from designer.transform import tensors

        return tensors.combined(matrix, arrays)
    stack = np.stack(arrays)
    return (matrix @ stack.reshape(len(arrays), -1)).reshape(len(matrix), *stack.shape[1:])


def pinned(x: Any, axes: Sequence[int]) -> Any:
    """x itself. Under `torch.jit.trace` it records a step that fails on any other length along these axes.

    A plan's lengths are constants in the trace, which would otherwise cut a larger signal short in silence.
    """
    if is_tensor(x) and library(x).jit.is_tracing():
        sides = shape_of(x)
        for axis in axes:
            [x] = x.split_with_sizes([sides[axis]], axis)
    return x


def copied(x: Any) -> Any:
    return x.clone() if is_tensor(x) else x.copy()


def add_at(x: Any, axis: int, places: Any, values: Any) -> None:
    """x[places] += values along an axis, where a place may come several times."""
    if is_tensor(x):
        x.index_add_(axis, library(x).as_tensor(places, device=x.device), values)
    elif len(set(places.tolist())) == len(places):
        x.swapaxes(0, axis)[places] += values.swapaxes(0, axis)
    else:
        np.add.at(x.swapaxes(0, axis), places, values.swapaxes(0, axis))


def along(axes: Sequence[int], keys: Sequence[Any]) -> tuple[Any, ...]:
    """The index that applies each key to its axis."""
    return tuple(resized([slice(None)] * (max(axes) + 1), axes, keys))


def resized(shape: Sequence[Any], axes: Sequence[int], sides: Sequence[Any]) -> tuple[Any, ...]:
    changed = list(shape)
    for axis, side in zip(axes, sides, strict=True):
        changed[axis] = side
    return tuple(changed)
