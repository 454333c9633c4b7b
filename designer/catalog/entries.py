"""A result or a bank, with every row that the catalog derives from it. All plain JSON, so that workers can make it."""

from __future__ import annotations

import hashlib
import json
from dataclasses import fields
from typing import Any

from designer.algebra.lattice import Matrix
from designer.banks.bank import Bank, summary_of
from designer.banks.demands import DEMANDS
from designer.banks.dilations import matrix_text
from designer.banks.filter import Filter
from designer.banks.masks.lattice import name_of, named_lattice_mask
from designer.banks.measures.zeros import FINEST
from designer.banks.spec import DERIVED, Spec
from designer.banks.summary import least
from designer.catalog.schema import TABLES, Entry, Row
from designer.proofs.result import Result


def result_entry(result: Result, asked: str | None = None) -> Entry:
    """Results with the same question and the same answer share a key, whatever their proofs and timings.

    `asked` labels the question as a plan put it: the driver restates some, as when it polishes a rounded bank.
    """
    task, document = task_of(result.spec), result.to_json()
    if asked not in (None, task):
        task = document["task"] = str(asked)
    answer = {name: document[name] for name in _ANSWER}
    key = digest([task, answer, [bank.id for bank in result.banks]])
    counts = {"banks": len(result.banks), "generators_bound": document.get("generators_bound")}
    return Entry(
        key=key,
        task=task,
        origin="dual" if result.spec.synthesis else "search",
        provenance=document.pop("provenance"),
        document=document,
        banks=[bank_row(bank) | {"shortest": result.length_of(bank) == result.lower_bound} for bank in result.banks],
        result={"key": key, **spec_row(result.spec), **answer, **counts},
    )


_ANSWER = ("status", "length", "lower_bound", "every_length", "searched", "existence", "id")


def bank_entry(bank: Bank, origin: str, recipe: dict[str, Any] | None = None) -> Entry:
    """A lone bank; the recipe is the construction's method and parameters, where a sweep made it."""
    task = digest(recipe) if recipe else None
    return Entry(
        key=digest([task, bank.id, bank.name, bank.source, bank.note]),
        task=task,
        origin=origin,
        provenance={},
        document=bank.to_json() | ({"recipe": recipe} if recipe else {}),
        banks=[bank_row(bank) | {"shortest": False}],
        result=None,
    )


def entry_of(document: dict[str, Any], origin: str) -> Entry:
    """The entry of a stored document, measured afresh."""
    if "spec" in document:
        return result_entry(Result.from_json(document), document.get("task"))
    return bank_entry(Bank.from_json(document), origin, document.get("recipe"))


def bank_row(bank: Bank) -> Row:
    measured = bank.properties
    tight = bank.analysis == bank.synthesis
    lengths = measured["lengths"]
    dual_lengths = [] if tight else measured["dual_lengths"]
    row = {
        "id": bank.id,
        "name": bank.name,
        "source": bank.source,
        **summary_of(bank),
        # Forms of one bank share its row, whatever the order of their high-pass filters.
        "lengths": [lengths[0], *sorted(lengths[1:])],
        "total_length": sum(lengths + dual_lengths),
        "lowpass_length": lengths[0],
        "synthesis_moments": least(measured["vanishing_moments"]),
        "dual_moments": None if tight else least(measured["dual_vanishing_moments"]),
        "dual_length": max(dual_lengths, default=None),
        "lowpass_group": measured.get("group"),
    }
    row |= {name: None if tight else measured[name] for name in ("dual_sum_rules", "dual_sobolev")}
    return row | {name: measured[name] for name in ("sobolev", "approximation_order")}


def spec_row(spec: Spec) -> Row:
    asked = _question(spec)
    given = {name: asked[name] for name in _GIVEN if name in asked}
    lowpass = spec.lowpass
    if isinstance(lowpass, Filter):
        lowpass = f"taps:{digest(asked['lowpass'])}"
    elif lowpass and spec.matrix:
        lowpass = lowpass_name(lowpass, spec.matrix)
    return {name: getattr(spec, name) for name in _ASKED} | {
        "kind": "dual" if spec.synthesis else "biframe" if spec.is_biframe else "tight",
        "lowpass": lowpass,
        "given": digest(given) if given else None,
        "matrix": matrix_text(spec.matrix) if spec.matrix else None,
        "lowpass_group": spec.group,
        "demands": str(spec.demands) or None,
        "dual_moments": None if spec.lowpass else spec.dual_moments,
    }


def lowpass_name(name: str, matrix: Matrix) -> str:
    """The name by which a bank's row knows a mask in several variables: boxspline:2,2,0 is bspline:2."""
    return name_of(named_lattice_mask(name, matrix), matrix, FINEST) or name


_ASKED = [field.name for field in fields(Spec) if field.name in TABLES["results"]]
_GIVEN = ("synthesis", "dual_lowpass", "dual_moments", "properties", "filter_bank")


def task_of(spec: Spec) -> str:
    """The label of a question. The time allowed is no part of it."""
    return digest(_question(spec))


def _question(spec: Spec) -> dict[str, Any]:
    # Defaults are left out, so that an option added in a later release changes no label.
    data = spec.to_json()
    stated = [field.name for field in fields(spec) if getattr(spec, field.name) != field.default]
    asked: dict[str, Any] = {name: data.get(name) for name in stated}
    if spec.matrix:
        asked["dilation"] = data["dilation"]
    for name in ("time_limit", *DERIVED):
        asked.pop(name, None)
    if spec.synthesis:
        asked["synthesis"] = {k: v for k, v in asked["synthesis"].items() if k not in ("name", "source", "note")}
    return asked


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def question_text(spec: Spec) -> str:
    """A spec in a few words, such as "search moments=4 generators=2"."""
    asked = {name: value for name, value in _question(spec).items() if name not in ("synthesis", *DEMANDS)}
    if spec.matrix:
        asked["dilation"] = matrix_text(spec.matrix)
    words = [f"{name}={'(taps)' if isinstance(value, dict) else str(value).lower()}" for name, value in asked.items()]
    words += str(spec.demands).split()
    if bank := spec.synthesis:
        return " ".join(["dual of", bank.name if bank.name and bank.name.isprintable() else bank.id, *words])
    return " ".join(["search", *words])
