"""Which posing a spec needs."""

from designer.banks.spec import Spec
from designer.driver.posing.lattice import LatticePosing, named_spec, tensor_spec
from designer.driver.posing.line import LinePosing
from designer.driver.posing.posed import Posed
from designer.errors import InputError


def posed(spec: Spec, settle: bool = True) -> Posed:
    """The exact spec. Without `settle` nothing is restored: that is for a search that ends before it is posed."""
    if settle and spec.principle == "oep" and {3, 4} & set(spec.properties):
        raise InputError("properties 3 and 4 are those of theta = 1; use principle uep")
    given = spec.lowpass
    posing: LinePosing | LatticePosing
    if given is None and spec.synthesis is None:
        return Posed(spec)
    if given is None or not spec.matrix:
        posing = LinePosing(spec)
    elif isinstance(given, str):
        return named_spec(spec, given)
    elif given.dimension == 1:
        return tensor_spec(spec, given, settle)
    else:
        posing = LatticePosing(spec, given)
    if settle:
        return posing.settled()
    return posing.unsettled()
