"""A construction as plain JSON, with its files and banks written out, so that any worker can build it."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from designer.banks.bank import Bank
from designer.banks.filter import Filter
from designer.catalog.load import beside, load, mask_of
from designer.catalog.store import Catalog
from designer.constructions.methods import METHODS, construct, read_parameters
from designer.errors import InputError, naming, quoted


def parameters_of(method: object) -> dict[str, str]:
    """Each parameter's name and kind."""
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {quoted(method)}")
    return {parameter.name: parameter.kind for parameter in METHODS[method].parameters}


def planned_bank(reference: object, catalog: Catalog, folder: Path, **reading: Any) -> Bank:
    if not isinstance(reference, str | Bank | PathLike):
        raise InputError(f"bank must be a file, an id or a name in quotes, not {quoted(reference)}")
    with naming("bank"):
        return load(beside(reference, folder), catalog, **reading)


def recipe_of(options: Mapping[str, Any], catalog: Catalog, folder: Path, **reading: Any) -> dict[str, Any]:
    """The recipe of a [[construct]] table's options, checked as far as it can be without building."""
    parameters = dict(options)
    method = parameters.pop("method")
    for key, kind in parameters_of(method).items():
        if key in parameters and kind == "mask":
            mask = beside(parameters[key], folder)
            parameters[key] = mask_of(key, mask, parameters.get("dilation", 2), catalog, **reading)
        elif key in parameters and kind == "bank":
            parameters[key] = planned_bank(parameters[key], catalog, folder, **reading)
    read_parameters(method, parameters)
    written = {key: part.to_json() if isinstance(part, Bank | Filter) else part for key, part in parameters.items()}
    return {"method": method, "parameters": written}


def build(recipe: Mapping[str, Any]) -> Bank:
    kinds, given = parameters_of(recipe["method"]), recipe["parameters"].items()
    return construct(recipe["method"], **{k: Bank.from_json(part) if kinds[k] == "bank" else part for k, part in given})
