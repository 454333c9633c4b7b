"""The functions of each language that are understood."""

import re
from collections.abc import Callable
from functools import partial, reduce
from itertools import accumulate
from operator import add
from typing import Any

import numpy as np

from designer.formats.code.brackets import stacked
from designer.formats.code.indexing import key_of
from designer.formats.code.numbers import Scalar, Unclear, Z, literal, number_of, pi
from designer.formats.code.operators import as_real, check_products, equal, numeric, remainder, root
from designer.formats.code.values import (
    Library,
    array_of,
    check_size,
    filled,
    integer_of,
    mapped,
    padded,
    scalar_of,
    steps,
    trimmed,
)

_ONE = number_of(1)
_FLOATS = re.compile(r"(numpy\.)?(float(32|64|_)?|double|longdouble|f[48]?|d)")


def _entrywise(function: Callable[[Scalar], Scalar]) -> Callable[[Any], Any]:
    def apply(value: Any) -> Any:
        if isinstance(value, list | tuple):
            raise Unclear("a cell or a list takes no arithmetic")
        return mapped(function, value)

    return apply


def _vector(value: Any) -> np.ndarray:
    array = array_of(value)
    if not array.size or array.size != max(array.shape, default=1):
        raise Unclear("a vector is needed here")
    return array.ravel()


def _total(value: Any) -> Scalar:
    return reduce(add, _vector(value))


def _norm(value: Any) -> Scalar:
    return root(_total(_vector(value) * _vector(value)))


def _convolved(left: np.ndarray, right: np.ndarray, mode: str = "full") -> np.ndarray:
    if mode != "full":
        raise Unclear("only the full convolution is understood")
    check_products(left.size * right.size)
    result = filled(tuple(np.add(left.shape, right.shape) - 1), number_of(0))
    for corner, tap in np.ndenumerate(left):
        result[tuple(map(slice, corner, np.add(corner, right.shape)))] += right * tap
    return result


def _convolve(a: Any, b: Any, mode: str = "full") -> np.ndarray:
    return _convolved(_vector(a), _vector(b), mode)


def _count(value: Any) -> Scalar:
    return number_of(len(value) if isinstance(value, list | tuple | dict) else array_of(value).size)


def _floor(number: Scalar) -> Scalar:
    if not number.exact:
        raise Unclear("the result depends on rounding")
    return number_of(int(number.value.floor()))


def _reversed(value: Any) -> Any:
    return value[::-1] if isinstance(value, list | tuple) else _vector(value)[::-1].reshape(array_of(value).shape)


_MATHS: dict[str, Callable[[Scalar], Scalar]] = {
    "sqrt": root,
    "abs": abs,
    **{name: partial(Scalar.through, function=name) for name in ("cos", "sin", "tan", "exp")},
}
_COMMON: dict[str, Any] = {name: _entrywise(function) for name, function in _MATHS.items()}
_COMMON |= {"sum": _total, "floor": _entrywise(_floor), "pi": pi()}


def _matrix(value: Any) -> np.ndarray:
    if isinstance(value, list | tuple):
        raise Unclear("an array is needed here, not a cell")
    if (array := np.atleast_2d(array_of(value))).ndim > 2:
        raise Unclear("a matrix is needed here, and this has more than two axes")
    return array


def _convolve_2d(a: Any, b: Any, mode: str = "full") -> np.ndarray:
    return _convolved(_matrix(a), _matrix(b), mode)


def _sized(product: Any, a: Any, b: Any) -> np.ndarray:
    """An outer product, if it is not too large."""
    check_size(array_of(a).size * array_of(b).size)
    return product(array_of(a), array_of(b))


def _matlab_cat(axis: Any, *values: Any) -> np.ndarray:
    if not 1 <= (last := integer_of(axis)) <= 4 or any(isinstance(value, list | tuple) for value in values):
        raise Unclear("cat is understood for arrays of up to four axes")
    depth = max(2, last, *(array_of(value).ndim for value in values))
    return trimmed(np.concatenate([padded(array_of(value), depth) for value in values], last - 1))


def _matlab_sum(value: Any) -> Any:
    is_vector = array_of(value).size == max(array_of(value).shape, default=1)
    return _total(value) if is_vector else stacked([[_total(column) for column in _matrix(value).T]])


def _matlab_conv(a: Any, b: Any) -> np.ndarray:
    lying = {_matrix(value).shape[0] == 1 for value in (a, b) if _matrix(value).size > 1}
    if len(lying) > 1:
        raise Unclear("MATLAB and Octave disagree on the shape of conv of a row and a column")
    return _convolve(a, b)[:, None] if lying == {False} else _convolve(a, b)[None, :]


def _matlab_flip(value: Any, axis: Any = None) -> np.ndarray:
    array = _matrix(value)
    return np.flip(array, int(len(array) == 1) if axis is None else {1: 0, 2: 1}[integer_of(axis)])


def _matlab_filled(value: int, *sides: Any) -> np.ndarray:
    shape = [entry.integer() for side in sides for entry in _matrix(side).flat]
    if not 1 <= len(shape) <= 4:
        raise Unclear("an array may have up to four axes")
    return trimmed(filled(tuple(shape * 2 if len(shape) == 1 else shape), number_of(value)))


def _matlab_size(value: Any, axis: Any = None) -> Any:
    sides = [number_of(side) for side in _matrix(value).shape]
    return stacked([sides]) if axis is None else {1: sides[0], 2: sides[1]}[integer_of(axis)]


def _matlab_struct(*pairs: Any) -> dict[str, Any]:
    if any(isinstance(value, list) for value in pairs):
        raise Unclear("an array of structures is not understood")
    return {key_of([key]): value for key, value in zip(pairs[::2], pairs[1::2], strict=True)}


def _mat2cell(value: Any, heights: Any, widths: Any) -> list[np.ndarray]:
    array = _matrix(value)
    down, across = (list(accumulate(entry.integer() for entry in _vector(sides))) for sides in (heights, widths))
    if (down[-1], across[-1]) != array.shape or min(len(down), len(across)) > 1:
        raise Unclear("the blocks do not fit the matrix")
    return [block for strip in np.vsplit(array, down[:-1]) for block in np.hsplit(strip, across[:-1])]


def _num2cell(value: Any, axis: Any = None) -> list[Any]:
    array = _matrix(value)
    if axis is None:
        return list(_vector(array))
    return {1: [column[:, None] for column in array.T], 2: [row[None, :] for row in array]}[integer_of(axis)]


def _cell(*sides: Any) -> list[np.ndarray]:
    return [np.empty((0, 0), object)] * _vector(_matlab_filled(0, *sides)).size


_MATLAB = _COMMON | {
    "conv": _matlab_conv,
    "conv2": _convolve_2d,
    "kron": lambda a, b: _sized(np.kron, _matrix(a), _matrix(b)),
    "rot90": lambda value, turns=_ONE: np.rot90(_matrix(value), integer_of(turns)),
    "cat": _matlab_cat,
    "sum": _matlab_sum,
    "flip": _matlab_flip,
    "fliplr": lambda value: _matrix(value)[:, ::-1],
    "flipud": lambda value: _matrix(value)[::-1],
    "wrev": _reversed,
    "transpose": lambda value: _matrix(value).T,
    "reshape": lambda value, *sides: numeric(value, "matlab").reshape(_matlab_filled(0, *sides).shape, order="F"),
    "horzcat": lambda *values: stacked([list(values)]),
    "vertcat": lambda *values: stacked([[value] for value in values]),
    "zeros": partial(_matlab_filled, 0),
    "ones": partial(_matlab_filled, 1),
    "size": _matlab_size,
    "numel": _count,
    "isempty": lambda value: not _count(value).value,
    "length": lambda value: _count(value) if isinstance(value, list) else number_of(max(_matrix(value).shape)),
    "norm": _norm,
    "mod": lambda value, modulus: mapped(lambda entry: remainder(entry, scalar_of(modulus)), _matrix(value)),
    "double": _matrix,
    "struct": _matlab_struct,
    "cell": _cell,
    "mat2cell": _mat2cell,
    "num2cell": _num2cell,
    "strcmp": equal,
    "strcmpi": lambda left, right: str.lower(left) == str.lower(right),
    "true": True,
    "false": False,
}


def _r_combine(*values: Any) -> np.ndarray:
    if any(isinstance(value, list) for value in values):
        raise Unclear("c of lists is not understood")
    return np.array([entry for value in values for entry in array_of(value).ravel("F")], object)


def _r_list(*values: Any, **named: Any) -> Any:
    return {str(i): value for i, value in enumerate(values, 1)} | named if named else list(values)


def _r_bind(axis: int, /, *values: Any, **named: Any) -> Any:
    array = array_of([_vector(value) for value in (*values, *named.values())])
    return _r_list(*values, **named) if named else array.T if axis else array


def _r_matrix(data: Any, nrow: Any = None, ncol: Any = None, byrow: bool = False) -> np.ndarray:
    shape = [-1 if side is None else integer_of(side) for side in (nrow, ncol)]
    if not isinstance(byrow, bool):
        raise Unclear("byrow must be TRUE or FALSE")
    return _vector(data).reshape(shape, order="C" if byrow else "F")


def _repeated(value: Any, times: Any) -> np.ndarray:
    check_size(_vector(value).size * integer_of(times))
    return np.tile(_vector(value), integer_of(times))


_R = _COMMON | {
    "c": _r_combine,
    "rev": _reversed,
    "list": _r_list,
    "rbind": partial(_r_bind, 0),
    "cbind": partial(_r_bind, 1),
    "matrix": _r_matrix,
    "t": lambda value: _matrix(value).T if array_of(value).ndim == 2 else _matrix(value),
    "outer": lambda a, b: _sized(np.outer, _vector(a), _vector(b)),
    "rep": _repeated,
    "nrow": lambda value: number_of(np.size(array_of(value)[:, 0])),
    "length": _count,
    "as.numeric": _r_combine,
    **{"TRUE": True, "T": True, "FALSE": False, "F": False},
}


def _dictionary(*pairs: Any) -> dict[str, Any]:
    if not all(isinstance(pair, tuple) for pair in pairs):
        raise Unclear("a dictionary is made of pairs")
    return {key_of([key]): value for key, value in pairs}


def _julia_filled(value: str, *sides: Any) -> np.ndarray:
    return filled(tuple(map(integer_of, sides)), literal(value))


_JULIA = _COMMON | {
    "reverse": _reversed,
    "conv": _convolve,
    "norm": _norm,
    "length": _count,
    "collect": array_of,
    "copy": lambda value: array_of(value).copy(),
    "vcat": lambda *values: np.concatenate([_vector(value) for value in values]),
    "hcat": lambda *values: array_of([_vector(value) for value in values]).T,
    "zeros": partial(_julia_filled, "0."),
    "ones": partial(_julia_filled, "1."),
    "Dict": _dictionary,
    **{"\u03c0": pi(), "true": True, "false": False},
}
_JULIA |= {f"{name}.": _COMMON[name] for name in _MATHS}


def _numpy_array(value: Any, dtype: Any = None) -> np.ndarray:
    if dtype is None:
        return array_of(value).copy()
    name = dtype.name if isinstance(dtype, Library) else dtype
    if not isinstance(name, str) or not _FLOATS.fullmatch(name):
        raise Unclear("only a dtype of floating point is understood")
    return mapped(as_real, array_of(value))


def _numpy_asarray(value: Any, dtype: Any = None) -> np.ndarray:
    """As `_numpy_array`, but an array stays the same one: changing either in place changes both."""
    array = _numpy_array(value, dtype)
    same = isinstance(value, np.ndarray) and (dtype is None or not all(entry.whole for entry in value.flat))
    return value if same else array


def _numpy_convolve(a: Any, b: Any, mode: str = "full") -> np.ndarray:
    if max(array_of(a).ndim, array_of(b).ndim) > 1:
        raise Unclear("only the convolution of two vectors is understood")
    return _convolve(a, b, mode)


def _numpy_filled(value: str, shape: Any, dtype: Any = None) -> np.ndarray:
    return _numpy_array(filled(tuple(side.integer() for side in _vector(shape)), literal(value)), dtype)


def _numpy_joined(join: Any, values: Any, axis: Any = None) -> np.ndarray:
    return join([array_of(value) for value in values], *([] if axis is None else [integer_of(axis)]))


def _range(*ends: Any) -> np.ndarray:
    numbers = [scalar_of(end) for end in ends]
    first, last, step = ([number_of(0), *numbers] if len(numbers) == 1 else numbers) + [_ONE] * (len(numbers) < 3)
    if not all(number.whole for number in (first, last, step)):
        raise Unclear("only a range of integers is understood")
    return steps(first, step, last - _ONE if step.value > 0 else last + _ONE)


def items_of(value: Any) -> list[Any]:
    """What a Python loop would go through."""
    if isinstance(value, np.ndarray):
        return [array_of(item) for item in value]
    if not isinstance(value, list | tuple):
        raise Unclear("this is no list")
    return list(value)


def _fraction(numerator: Any, denominator: Any = _ONE) -> Scalar:
    return scalar_of(numerator) / scalar_of(denominator)


def _symbol(name: Any) -> Any:
    if name != "z":
        raise Unclear("the only symbol that is understood is z")
    return Z


def _of_scalar(function: Callable[[Scalar], Scalar]) -> Callable[[Any], Scalar]:
    return lambda value: function(scalar_of(value))


def _of_array(function: Callable[[Scalar], Scalar]) -> Callable[[Any], np.ndarray]:
    return lambda value: mapped(function, array_of(value))


_JOINS = ("concatenate", "stack", "vstack", "hstack", "dstack", "column_stack")
_NUMPY: dict[str, Any] = {name: _of_array(function) for name, function in _MATHS.items()} | {
    "array": _numpy_array,
    "asarray": _numpy_asarray,
    "astype": _numpy_array,
    "copy": lambda value: list(value) if isinstance(value, list) else _numpy_array(value),
    "float64": _of_array(as_real),
    "convolve": _numpy_convolve,
    "flip": lambda value, axis=None: np.flip(array_of(value), None if axis is None else integer_of(axis)),
    "flipud": lambda value: np.flipud(array_of(value)),
    "fliplr": lambda value: np.fliplr(array_of(value)),
    "transpose": lambda value: array_of(value).T,
    "ravel": lambda value: array_of(value).ravel(),
    "flatten": lambda value: array_of(value).flatten(),
    "reshape": lambda value, *shape: array_of(value).reshape([side.integer() for side in array_of(shape).flat]),
    "tolist": lambda value: array_of(value).tolist(),
    "zeros": partial(_numpy_filled, "0."),
    "ones": partial(_numpy_filled, "1."),
    "arange": _range,
    "sum": lambda value: array_of(_total(array_of(value).ravel())),
    "linalg.norm": lambda value: array_of(_norm(value)),
    "pi": pi(),
    "outer": lambda a, b: _sized(np.outer, a, b),
    "kron": lambda a, b: _sized(np.kron, a, b),
    "rot90": lambda value, k=_ONE: np.rot90(array_of(value), integer_of(k)),
    **{name: partial(_numpy_joined, getattr(np, name)) for name in _JOINS},
}
_PYTHON: dict[str, Any] = {f"numpy.{name}": function for name, function in _NUMPY.items()}
_PYTHON |= {f"{module}.{name}": _of_scalar(f) for module in ("math", "sympy") for name, f in _MATHS.items()}
_PYTHON |= {
    "math.pi": pi(),
    "fractions.Fraction": _fraction,
    "sympy.Rational": _fraction,
    "sympy.Symbol": _symbol,
    "sympy.symbols": _symbol,
    "sympy.expand": lambda value: value,
    "scipy.signal.convolve": _numpy_convolve,
    "scipy.signal.convolve2d": _convolve_2d,
    "len": lambda value: number_of(len(items_of(value))),
    "sum": lambda value: reduce(add, map(scalar_of, items_of(value))),
    "abs": _COMMON["abs"],
    "float": _of_scalar(as_real),
    "list": items_of,
    "tuple": lambda value: tuple(items_of(value)),
    "dict": lambda **named: named,
    "range": lambda *ends: tuple(_range(*ends)),
    "reversed": lambda value: tuple(items_of(value)[::-1]),
    "enumerate": lambda value: tuple((number_of(i), item) for i, item in enumerate(items_of(value))),
    "zip": lambda *values: tuple(zip(*map(items_of, values), strict=False)),
    **{"True": True, "False": False, "None": None, "__name__": "__main__"},
}

_C: dict[str, Any] = {
    name + size: _of_scalar(_MATHS[name]) for name in _MATHS if name != "abs" for size in ("", "f", "l")
}
_C |= {"pow": lambda base, exponent: as_real(scalar_of(base) ** scalar_of(exponent)), "M_PI": pi()}
_C |= {"M_SQRT2": root(literal("2")), "M_SQRT1_2": root(literal("0.5")), "M_SQRT3": root(literal("3"))}

KNOWN: dict[str, dict[str, Any]] = {
    "matlab": _MATLAB,
    "plain": _MATLAB | {"Sqrt": _COMMON["sqrt"], "\u03c0": pi(), "np.array": _matrix, "array": _matrix},
    "r": _R,
    "julia": _JULIA,
    "python": _PYTHON,
    "c": _C,
}
"""Each language's functions and constants, by their full names."""
