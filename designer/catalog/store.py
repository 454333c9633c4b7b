"""The catalog as users hold it, and where their own and the shipped one are."""

from __future__ import annotations

import os
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from designer.catalog.query import Query, columns_of, find
from designer.catalog.tables import Tables, stamped
from designer.errors import InputError, quoted

# Listing must start fast, so the arithmetic and pandas load on use.
if TYPE_CHECKING:
    import pandas as pd

    from designer.banks.bank import Bank
    from designer.pairs.pair import Pair
    from designer.proofs.result import Result


class Catalog:
    """The catalog at a path; by default $DESIGNER_CATALOG, or the user's own. The first write makes the file.

    A folder that `designer catalog dump` wrote opens too, for reading.

    >>> Catalog("mine.sqlite").to_pandas().query("moments >= 4").empty
    True
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        self._tables = Tables(default_path() if path is None else Path(os.path.expanduser(path)))
        self._by_default = path is None

    def __repr__(self) -> str:
        return f"Catalog({str(self.path)!r})"

    @property
    def path(self) -> Path:
        return self._tables.path

    def add_result(self, result: Result) -> str:
        """Store a result with all its banks and proofs, and return its key. Storing it again changes nothing."""
        from designer.catalog.entries import result_entry
        from designer.proofs.result import Result

        if not isinstance(result, Result):
            raise InputError(f"add_result takes a Result, not {quoted(result)}")
        self._tables.add(entry := stamped(result_entry(result)))
        return entry["key"]

    def add_bank(self, bank: Bank, origin: str = "import") -> str:
        """Store a bank, and return its id. The origin is "import" or "construct"."""
        from designer.banks.bank import Bank
        from designer.catalog.entries import bank_entry

        if not isinstance(bank, Bank):
            raise InputError(f"add_bank takes a Bank, such as designer.load gives, not {quoted(bank)}")
        self._tables.add(stamped(bank_entry(bank, origin)))
        return bank.id

    def add_pair(self, pair: Pair, origin: str = "import") -> str:
        """Store a dual tree, and return its id. The origin is "import" or "pair"."""
        from designer.catalog.pairs import pair_entry
        from designer.pairs.pair import Pair

        if not isinstance(pair, Pair):
            raise InputError(f"add_pair takes a Pair, such as designer.pair gives, not {quoted(pair)}")
        self._tables.add(stamped(pair_entry(pair, origin)))
        return pair.id

    def result(self, key: str) -> Result:
        """The stored or shipped result with this key, proofs included."""
        from designer.proofs.result import Result

        for tables in with_shipped(self):
            for row in tables.select("SELECT provenance FROM entries JOIN results USING (key) WHERE key = ?", [key]):
                return Result.from_json(tables.document(key) | row)
        raise InputError(f"no result has the key {quoted(key)}; `designer list --results` shows the keys")

    def to_pandas(self, table: str = "banks") -> pd.DataFrame:
        """The "banks" or the "results", as `designer list` has them: the default catalog includes the shipped one."""
        import pandas as pd

        columns = columns_of(table)
        types = {int: "Int64", bool: "bool", float: "float64"}
        frame = pd.DataFrame(find(visible(self), Query(table)), columns=list(columns))
        dtypes = {name: types[kind] for name, kind in columns.items() if kind in types}
        if frame["symmetric"].isna().any():
            dtypes["symmetric"] = "boolean"
        return frame.astype(dtypes)


CatalogLike = Catalog | str | os.PathLike[str] | None
"""A catalog, its path, or None for the default."""


def default_path() -> Path:
    if named := os.environ.get("DESIGNER_CATALOG"):
        return Path(os.path.expanduser(named))
    from platformdirs import user_data_path

    return user_data_path("framelet-designer", appauthor=False) / "catalog.sqlite"


def shipped_folder() -> Path:
    """catalogs/, which a wheel carries inside the package."""
    package = Path(__file__).resolve().parents[1]
    return package / "_catalogs" if (package / "_catalogs").is_dir() else package.parent / "catalogs"


@cache
def shipped() -> Tables:
    return Tables(shipped_folder() / "shipped", shipped=True)


def opened(place: CatalogLike) -> Catalog:
    return place if isinstance(place, Catalog) else Catalog(place)


def tables_of(place: CatalogLike) -> Tables:
    return opened(place)._tables


def writable(place: CatalogLike) -> Catalog:
    """The catalog, made if need be and known to take writes. Call this before work that must be stored."""
    catalog = opened(place)
    tables_of(catalog).prepare()
    return catalog


def with_shipped(place: CatalogLike) -> list[Tables]:
    """Where ids and names are looked up."""
    return [tables_of(place), shipped()]


def visible(place: CatalogLike) -> list[Tables]:
    """What a query reads: a named catalog alone, or else the user's own and the shipped one."""
    catalog = opened(place)
    return with_shipped(catalog) if catalog._by_default else [tables_of(catalog)]
