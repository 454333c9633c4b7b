"""SciPy's linear operator, with the little more that PyLops' solvers ask of an operator."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator


class Stackable(LinearOperator):
    """Its adjoint, and whatever arithmetic makes of it, are stackable too."""

    clinear, explicit, forceflat, name = True, False, None, "W"

    def __init__(self, dtype: np.dtype, shape: tuple[int, int]) -> None:
        super().__init__(dtype, shape)
        self.dimsd, self.dims = shape[:1], shape[1:]

    def dot(self, x: Any) -> Any:
        if _is_of_pylops(x):
            return self._in_pylops() @ x
        return _kept(super().dot(x))

    def __rmul__(self, x: Any) -> Any:
        return _kept(super().__rmul__(x))

    def __truediv__(self, x: Any) -> Any:
        return _kept(super().__truediv__(x))

    def __neg__(self) -> Any:
        return _kept(super().__neg__())

    def __pow__(self, exponent: Any) -> Any:
        return _kept(super().__pow__(exponent))

    def __add__(self, x: Any) -> Any:
        if _is_of_pylops(x):
            return self._in_pylops() + x
        return _kept(super().__add__(x))

    def eigs(self, *arguments: Any, **options: Any) -> Any:
        """PyLops' method of that name, by which its solvers choose their step."""
        return self._in_pylops().eigs(*arguments, **options)

    def _in_pylops(self) -> Any:
        import pylops

        return pylops.aslinearoperator(self)

    def _adjoint(self) -> LinearOperator:
        return _Wrapped(super()._adjoint())

    def _transpose(self) -> LinearOperator:
        return _Wrapped(super()._transpose())


class _Wrapped(Stackable):
    def __init__(self, inner: LinearOperator) -> None:
        super().__init__(inner.dtype, inner.shape)
        self._inner = inner

    def _matvec(self, x: Any) -> Any:
        return self._inner._matvec(x)

    def _rmatvec(self, x: Any) -> Any:
        return self._inner._rmatvec(x)

    def _matmat(self, x: Any) -> Any:
        return self._inner._matmat(x)

    def _rmatmat(self, x: Any) -> Any:
        return self._inner._rmatmat(x)


def _is_of_pylops(x: object) -> bool:
    return hasattr(x, "dimsd") and not isinstance(x, LinearOperator)


def _kept(result: Any) -> Any:
    return _Wrapped(result) if isinstance(result, LinearOperator) else result
