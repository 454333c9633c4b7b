"""From a user's reference (a file, an id, a name, an object) to banks, and from a search's options to its spec."""

import difflib
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from designer.algebra.deadline import Progress, reporting
from designer.banks.bank import Bank, dilation_of
from designer.banks.dilations import check_dimension, is_integer, matrix_of, read_dilation
from designer.banks.masks.lattice import named_lattice_mask
from designer.banks.masks.line import (
    NAMES,
    is_mask_name,
    is_plane_mask_name,
    is_rational_mask_name,
    named_mask,
    named_rational_mask,
)
from designer.banks.spec import MAX_DILATION, Spec
from designer.catalog.database import damaged
from designer.catalog.pairs import pair_ids, pair_names, raise_if_pair
from designer.catalog.schema import Row
from designer.catalog.store import CatalogLike, with_shipped
from designer.catalog.tables import Tables
from designer.errors import InputError, PairGiven, naming, quoted
from designer.proofs.result import Result

if TYPE_CHECKING:
    from designer.pairs.pair import Pair

BankLike = Bank | str | os.PathLike[str]

# Four digits or more, but PyWavelets' db10 to db38 are names.
_ID_PREFIX = re.compile(r"(?!db[0-9]{2}$)[0-9a-f]{4,12}")


def load(reference: object, catalog: CatalogLike = None, **read_options: Any) -> Bank:
    """The one bank that a reference stands for, as `designer.load` describes. A dual tree raises PairGiven."""
    return load_all(reference, catalog, single=True, **read_options)[0]


def load_any(reference: object, catalog: CatalogLike = None, **read_options: Any) -> "Bank | Pair":
    """One bank, or a dual tree."""
    try:
        return load(reference, catalog, **read_options)
    except PairGiven as given:
        return pair_of(given, read_options.get("listener"))


def pair_of(given: PairGiven, listener: Callable[[Any], None] | None = None) -> "Pair":
    from designer.pairs.files import pair_reading

    reading = pair_reading(given)
    if listener:
        listener(reading)
    return reading.pair


def load_all(reference: object, catalog: CatalogLike = None, **read_options: Any) -> list[Bank]:
    """Every bank that a reference stands for. A file goes before a name, and the user's catalog before the shipped."""
    if isinstance(reference, Bank):
        return [reference]
    if hasattr(type(reference), "leakage") and hasattr(reference, "trees"):
        raise PairGiven(found=reference)
    reference, read_options = _with_pick(reference, read_options)
    if isinstance(reference, str) and not _is_file(reference):
        catalogs = with_shipped(catalog)
        if bank := _stored(reference, catalogs):
            return [bank]
        from designer.formats.banks.wavelets import is_wavelet_name

        if not is_wavelet_name(reference):
            raise_if_pair(reference, catalogs)
            raise _unknown(reference, catalogs)
    from designer.formats.read import read_banks

    return read_banks(reference, **read_options)


def reading_for(options: Mapping[str, Any], progress: Progress) -> dict[str, Any]:
    """The reading options, checked, with a listener that passes on what was read and assumed, a line at a time."""
    from designer.formats.banks.reading import Options

    def tell(reading: Any) -> None:
        with reporting(progress) as say:
            for line in reading.lines() if reading.source else ():
                say(line)

    Options(**options)
    return {**options, "listener": tell if progress else None}


def _with_pick(reference: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """FILE#NAME is the file, with NAME as its own pick."""
    if isinstance(reference, str | os.PathLike) and not _is_file(text := os.fspath(reference)):
        file, _, pick = text.rpartition("#")
        if _is_file(file):
            return file, options | {"pick": pick}
    return reference, options


def _is_file(text: str) -> bool:
    # Pipes count, and a folder must not hide a bank of the same name.
    return os.path.exists(text) and not os.path.isdir(text)


def _stored(reference: str, catalogs: list[Tables]) -> Bank | None:
    tests = [("id = ?", [reference]), ("name = ?", [reference])]
    if _ID_PREFIX.fullmatch(reference):
        tests.append(("id BETWEEN ? AND ?", [reference, reference + "z"]))
    for test, values in tests:
        # A bank's entries may differ in signs and shifts; the first stored stands for it.
        sql = f"SELECT min(rowid), key, position, id FROM members WHERE {test} GROUP BY id LIMIT 6"
        found = [(tables, row) for tables in catalogs for row in tables.select(sql, values)]
        rivals = sorted({row["id"] for tables, row in found if test != "name = ?" or tables is found[0][0]})
        if len(rivals) > 1:
            raise InputError(f"{quoted(reference)} fits several banks; give one id: {', '.join(rivals[:5])}")
        if found:
            return _member(*found[0])
    return None


def ids_named(name: str, catalog: CatalogLike) -> set[str]:
    """Of all the banks and pairs that have the name: stored, shipped or in PyWavelets."""
    from designer.formats.banks.wavelets import is_wavelet_name, wavelet_reading

    catalogs = with_shipped(catalog)
    ids = pair_ids(name, catalogs)
    for tables in catalogs:
        ids |= {row["id"] for row in tables.select("SELECT id FROM members WHERE name = ?", [name])}
    if is_wavelet_name(name):
        ids.add(wavelet_reading(name).bank.id)
    return ids


def _member(tables: Tables, member: Row) -> Bank:
    bank = Bank.from_json(tables.bank_in(tables.document(member["key"]), member))
    if bank.id != member["id"]:
        raise damaged(tables.path, f"the taps of the bank {member['id']} have changed")
    labels = [] if bank.name else tables.select("SELECT name, source FROM banks WHERE id = ? AND name > ''", [bank.id])
    return replace(bank, **labels[0]) if labels else bank


def results_of(bank_id: str, catalog: CatalogLike = None) -> dict[str, Result]:
    """The stored and shipped results that hold a bank, by key; each has that bank alone, and no certificates."""
    found: dict[str, Result] = {}
    sql = "SELECT key, position, provenance FROM members JOIN entries USING (key) JOIN results USING (key)"
    for tables in with_shipped(catalog):
        for row in tables.select(f"{sql} WHERE members.id = ? ORDER BY shortest DESC, position, key", [bank_id]):
            if not tables.holds(row["key"]):
                continue
            document = tables.document(row["key"])
            alone: dict[str, Any] = {
                "bank": tables.bank_in(document, row),
                "alternatives": [],
                "certificates": [],
                "family": None,
            }
            if row["position"]:
                # These are said of a result's first bank only.
                alone |= {"existence": None, "witness": None, "optimum": None}
            found.setdefault(row["key"], Result.from_json(document | alone | {"provenance": row["provenance"]}))
    return found


def _unknown(reference: str, catalogs: list[Tables]) -> InputError:
    if os.path.isdir(reference):
        return InputError(f"{reference} is a folder, not a bank")
    if is_mask_name(reference):
        makers = "construct tight" if is_rational_mask_name(reference) else "search"
        return InputError(f"{quoted(reference)} is a low-pass filter, not a bank; give it to {makers} as --lowpass")
    sql = "SELECT DISTINCT name FROM members WHERE name IS NOT NULL LIMIT 2000"
    names = [row["name"] for tables in catalogs for row in tables.select(sql)]
    close = difflib.get_close_matches(reference[:100], names + pair_names(catalogs), 1, 0.75)
    hint = f"; did you mean {quoted(close[0], 80)}?" if close else ""
    return InputError(f"no such file, and no bank with that id or name in the catalog: {quoted(reference, 200)}{hint}")


def spec_of(
    options: Mapping[str, Any], catalog: CatalogLike = None, folder: Path | None = None, **reading: Any
) -> Spec:
    """The spec of options that may name files and banks. Files are looked for in `folder`, if one is given.

    The other arguments say how to read the files, as for `load`.
    """
    parts = {key: value for key, value in options.items() if value is not None}
    if "moments" not in parts:
        raise InputError("moments is missing")
    if "dilation" in parts:
        parts["dilation"] = read_dilation(parts["dilation"])
    if "synthesis" in parts:
        bank = parts["synthesis"] = load(beside(parts["synthesis"], folder), catalog, **reading)
        parts.setdefault("dilation", dilation_of(bank))
        parts.setdefault("principle", "oep" if bank.theta else "uep")
    if "dimension" in parts:
        check_dimension(parts["dimension"])
        reading["dimension"] = parts["dimension"]
    for key in ("lowpass", "dual_lowpass"):
        if key in parts:
            parts[key], matrix = _mask(key, beside(parts[key], folder), parts.get("dilation"), catalog, reading)
            parts |= {"dilation": matrix} if matrix else {}
    return Spec.from_json({key: part.to_json() if isinstance(part, Bank) else part for key, part in parts.items()})


def beside(reference: object, folder: Path | None) -> object:
    """A plan's file names are relative to the plan."""
    if folder and isinstance(reference, str) and _is_file(_with_pick(str(folder / reference), {})[0]):
        return folder / reference
    return reference


def mask_of(key: str, reference: object, dilation: Any, catalog: CatalogLike, /, **reading: Any) -> object:
    """A mask's name or a Filter. What can name no file or bank comes back as it is, for its reader to refuse."""
    return _mask(key, reference, dilation, catalog, reading)[0]


def _mask(key: str, reference: Any, dilation: Any, catalog: CatalogLike, reading: dict[str, Any]) -> tuple[object, Any]:
    """The same, and the dilation matrix that a file or a bank states where none is given."""
    from designer.formats.banks.plain_filters import filter_of_array, is_plain

    if not isinstance(dilation, tuple | None) and not (is_integer(dilation) and 2 <= dilation <= MAX_DILATION):
        return reference, None
    reference, reading = _with_pick(reference, {key: part for key, part in reading.items() if key != "dilation"})
    dimension = len(dilation) if isinstance(dilation, tuple) else reading.get("dimension")
    with naming(key):
        if isinstance(reference, str) and is_mask_name(reference):
            if is_rational_mask_name(reference):
                named_rational_mask(reference, dilation if is_integer(dilation) else 2)
            elif (dimension or 1) > 1 or is_plane_mask_name(reference):
                named_lattice_mask(reference, matrix_of(dilation or 2, max(dimension or 2, 2)))
            else:
                named_mask(reference, dilation or 2)
        elif isinstance(reference, os.PathLike) or (isinstance(reference, str) and _is_file(reference)):
            from designer.formats.read import filter_reading

            found = filter_reading(reference, dilation, **reading)
            return found.filter, found.matrix
        elif is_plain(reference):
            return filter_of_array(reference, dilation or 2, dimension), None
        elif isinstance(reference, str | Bank) or hasattr(reference, "filter_bank"):
            try:
                bank = load(reference, catalog)
            except PairGiven:
                raise
            except InputError as error:
                raise InputError(f"it is not {NAMES}: {error}") from None
            from designer.formats.banks.reading import matrix_to_take

            matrix = matrix_to_take("the bank has", dilation_of(bank), bank.lowpass, dilation, dimension)
            return bank.lowpass, matrix
    return reference, None
