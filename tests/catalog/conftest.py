from dataclasses import replace

import pytest

from designer.catalog.load import load
from designer.catalog.store import Catalog
from designer.constructions.methods import construct


@pytest.fixture
def path(tmp_path):
    return tmp_path / "odd name?#%.sqlite"


@pytest.fixture
def splines(path):
    """A catalog of Ron and Shen's frames of orders 1 to 4, and the papers' OEP frames of orders 2 to 4."""
    catalog = Catalog(path)
    for order in range(1, 5):
        catalog.add_bank(construct("ron-shen", order=order), "construct")
    for order, name in enumerate(("dhrs-2.18", "dhrs-A.1b", "dhrs-2.19"), 2):
        catalog.add_bank(replace(load(name), name=f"oep {order}"))
    return catalog
