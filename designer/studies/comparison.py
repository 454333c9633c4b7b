"""Banks side by side: their measures, their truncation errors and their denoising."""

from __future__ import annotations

import html
import json
import os
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from designer.algebra.deadline import Progress, reporting
from designer.banks.bank import Bank
from designer.catalog.load import load_all, pair_of, reading_for
from designer.catalog.store import CatalogLike, opened
from designer.errors import InputError, PairGiven
from designer.formats.raw.files import write_atomically
from designer.mending.validity import is_valid
from designer.pairs.pair import Pair
from designer.studies import figures, tables
from designer.studies.approximation import Truncation, truncation
from designer.studies.baselines import wavelets
from designer.studies.charts import comparison_figure
from designer.studies.denoising import Denoising, flaw_of
from designer.studies.measures import expense, measure, shown
from designer.studies.pairs import pair_note
from designer.studies.signals import IMAGES, STANDARD, Signal, assumptions, distinct, signals_of

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1
BASELINES = ("db4", "bior4.4")
SUFFIXES = (".txt", ".csv", ".tex", ".json", *figures.FORMATS)


@dataclass(frozen=True)
class Comparison:
    """One row a bank, as in `designer compare --json`. Printing it gives the table."""

    banks: tuple[Bank | Pair, ...] = field(repr=False)
    rows: tuple[dict[str, Any], ...] = field(repr=False)
    settings: dict[str, Any]
    notes: tuple[str, ...]

    def __str__(self) -> str:
        # A bank with no name heads its column by its id.
        labels = [f"{bank.id}: {bank.label}" for bank in self.banks if not bank.name]
        return tables.text(self.rows, self.settings, [*self.notes, *labels])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, "settings": self.settings, "banks": list(self.rows), "notes": list(self.notes)}

    def to_pandas(self) -> pd.DataFrame:
        """One row a bank, indexed by name."""
        import pandas as pd

        return pd.DataFrame(map(tables.flat, self.rows)).set_index("name")

    def figure(self) -> Figure:
        return comparison_figure(self.banks, self.rows)

    def save(self, path: str | os.PathLike[str]) -> None:
        """The table as .txt, .csv, .tex or .json; or the figure as .png, .svg or .pdf."""
        writers: dict[str, Callable[[], str]] = {
            ".txt": lambda: f"{self}\n",
            ".csv": lambda: tables.csv_text(self.rows),
            ".tex": lambda: tables.latex(self.rows, self.settings, self.notes),
            ".json": lambda: json.dumps(self.to_json(), indent=1) + "\n",
        }
        if (suffix := figures.suffix_of(path, SUFFIXES)) in writers:
            write_atomically(path, writers[suffix]().encode())
        else:
            figures.save(self.figure(), path)


def compare(
    *banks: object,
    baselines: Sequence[object] = BASELINES,
    signals: Any = None,
    column: str | int | None = None,
    snr: float = Denoising.snr,
    rule: str = Denoising.rule,
    octaves: int = Denoising.octaves,
    undecimated: bool = False,
    trials: int | None = None,
    seed: int = 0,
    catalog: CatalogLike = None,
    progress: Progress = None,
    **reading: Any,
) -> Comparison:
    """Measure banks side by side, and let each denoise the same noisy signals.

    Parameters
    ----------
    *banks : Bank, str, path, or lists of them
        The banks and dual trees, or their files, ids or names.
    baselines : sequence of str, optional
        Wavelets of PyWavelets to compare with. The default is "db4" and "bior4.4".
    signals : str, path, array, or a list of them, optional
        The clean signals: standard names such as "doppler", files or arrays. The default is five standard signals, or
        the image "camera" if a bank has several variables. An empty list skips denoising.
    column : str or int, optional
        The column that holds the signal, in a table.
    snr : float, default 15
        The signal-to-noise ratio of the noisy signals, in dB.
    rule : {"hard", "soft", "bivariate"}, default "hard"
        How the coefficients shrink. The bivariate rule is that of `denoise`, with its factor tuned.
    octaves : int, default 5
        The depth of the transform. At dilation 2 it is the number of levels; the quincunx matrix takes twice that.
    undecimated : bool, default False
        Whether to use the undecimated transform.
    trials : int, optional
        How many draws of noise each score averages. By default there are up to 64, and fewer for a large signal.
    seed : int, default 0
        The seed of the noise.
    catalog : Catalog or path, optional
        Where ids and names are looked up, besides the shipped catalog. The default is your own catalog.
    progress : bool or callable, optional
        True prints progress to standard error, and a function is called with each line. By default nothing is shown.
    **reading : optional
        How to read a file where it does not say so itself, as for `load`.

    Returns
    -------
    Comparison
        It prints as a table, and has `to_pandas()`, `to_json()`, `figure()` and `save(path)`.

    Examples
    --------
    >>> compare("dhrs-2.19", baselines=["haar"], signals=[]).to_pandas()["truncation_slope"].round().tolist()
    [4.0, 1.0]
    """
    experiment, catalog = Denoising(snr, rule, octaves, bool(undecimated), trials, seed), opened(catalog)
    reading = reading_for(reading, progress)
    references = [item for group in banks for item in _listed(group)]
    given = [bank for reference in references for bank in _loaded(reference, catalog, reading)]
    if not given:
        raise InputError("there is no bank to compare")
    others = [bank for bank in wavelets(baselines) if bank not in given]
    variables = max(bank.dimension for bank in given)
    tests = signals_of((STANDARD if variables == 1 else IMAGES[:1]) if signals is None else signals, column)

    everyone, rows, notes = (*given, *others), [], assumptions(tests)
    names = distinct([bank.name or bank.id for bank in everyone])
    with reporting(progress) as say:
        for position, (name, bank) in enumerate(zip(names, everyone, strict=True)):
            say(f"[{position + 1}/{len(everyone)}] {name}")
            outcome, obstacle = _experiments(bank, experiment, tests)
            identity = {"name": name, "id": bank.id, "label": bank.label, "baseline": position >= len(given)}
            rows.append(identity | measure(bank) | outcome)
            notes += [f"{name}: {obstacle}."] if obstacle else []
    named = dict(zip(names, everyone, strict=True))
    notes += _separable_note({name: bank for name, bank in named.items() if isinstance(bank, Bank)}, variables)
    pairs = [name for name, bank in named.items() if isinstance(bank, Pair)]
    if pairs:
        notes.append(pair_note(pairs))
        rows = [row | {"leakage": row.get("leakage")} for row in rows]
    settings = asdict(experiment) | {"signals": [signal.name for signal in tests]}
    return Comparison(everyone, tuple(rows), settings, tuple(notes))


def _loaded(reference: object, catalog: CatalogLike, reading: dict[str, Any]) -> Sequence[Bank | Pair]:
    try:
        return load_all(reference, catalog, **reading)
    except PairGiven as given:
        listener = reading["listener"]
        if not isinstance(given.found, list) or len(given.found) > 1:
            return [pair_of(given, listener)]
        # With --pair, the files of one bank stay banks, so that a pair can be set beside them.
        [single] = given.found
        if listener:
            listener(single)
        return [single.bank]


def _experiments(
    bank: Bank | Pair, experiment: Denoising, signals: Sequence[Signal]
) -> tuple[dict[str, Any], str | None]:
    valid = isinstance(bank, Bank) and is_valid(bank)
    flaw = flaw_of(bank, experiment.undecimated) if signals or not valid else None
    scores: dict[str, Any] = dict.fromkeys(signal.name for signal in signals)
    obstacle = None
    for signal in () if flaw else signals:
        try:
            scores[signal.name] = asdict(experiment.score(bank, signal))
        except InputError as error:
            obstacle = str(error)
    decay = truncation(bank) if valid and isinstance(bank, Bank) and not bank.matrix else Truncation([], None)
    outcome = {"truncation_slope": decay.slope, "truncation_errors": decay.errors, "denoising": scores}
    return outcome, flaw or obstacle


def _separable_note(banks: dict[str, Bank], variables: int) -> list[str]:
    """The table counts a bank in one variable along one axis, which flatters it beside a bank in several."""
    counts = [
        f"{name}: {', '.join(map(shown, (len(bank.synthesis) ** variables - 1, *expense(bank, variables))))}"
        for name, bank in banks.items()
        if bank.dimension == 1 < variables
    ]
    opening = f"Along {variables} axes, a bank in one variable has other generators, redundancy and products per sample"
    return [f"{opening}. {'; '.join(counts)}."] if counts else []


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]
