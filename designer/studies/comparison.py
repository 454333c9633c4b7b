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
from designer.banks.labels import printable
from designer.catalog.load import load_all, reading_for
from designer.catalog.store import Place, opened
from designer.errors import InputError, quoted
from designer.formats.files import write_atomically
from designer.formats.read import read_banks
from designer.formats.wavelets import is_wavelet_name
from designer.mending.validity import is_valid
from designer.studies import figures, tables
from designer.studies.approximation import Truncation, truncation
from designer.studies.charts import comparison_figure
from designer.studies.denoising import Denoising
from designer.studies.measures import measure
from designer.studies.signals import STANDARD, Signal, signal_of
from designer.transform.deconvolution import theta_vanishes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FORMAT = 1
BASELINES = ("db4", "bior4.4")
SUFFIXES = (".txt", ".csv", ".tex", ".json", *figures.FORMATS)


@dataclass(frozen=True)
class Comparison:
    """One row a bank, as in `designer compare --json`. Printing it gives the table."""

    banks: tuple[Bank, ...] = field(repr=False)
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
    signals: Any = STANDARD,
    column: str | int | None = None,
    snr: float = Denoising.snr,
    rule: str = Denoising.rule,
    octaves: int = Denoising.octaves,
    undecimated: bool = False,
    trials: int | None = None,
    seed: int = 0,
    catalog: Place = None,
    progress: Progress = None,
    **reading: Any,
) -> Comparison:
    """Measure banks side by side, and let each denoise the same noisy signals.

    Parameters
    ----------
    *banks : Bank, str, path, or lists of them
        The banks, or their files, ids or names.
    baselines : sequence of str, optional
        Wavelets of PyWavelets to compare with. The default is "db4" and "bior4.4".
    signals : str, path, array, or a list of them, optional
        The clean signals: standard names such as "doppler", files or arrays. The default is five standard signals, and
        an empty list skips denoising.
    column : str or int, optional
        The column that holds the signal, in a table.
    snr : float, default 15
        The signal-to-noise ratio of the noisy signals, in dB.
    rule : {"hard", "soft"}, default "hard"
        How the coefficients are thresholded.
    octaves : int, default 5
        The depth of the transform. At dilation 2 it is the number of levels.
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
    given = [bank for group in banks for item in _listed(group) for bank in load_all(item, catalog, **reading)]
    if not given:
        raise InputError("there is no bank to compare")
    others = [bank for name in _listed(baselines) for bank in _baseline(name) if bank not in given]
    numbers = isinstance(signals, list | tuple) and any(isinstance(item, int | float) for item in signals)
    tests = [signal_of(item, column) for item in ([signals] if numbers else _listed(signals))]
    named = dict(zip(_distinct([signal.name for signal in tests]), tests, strict=True))

    everyone, rows = (*given, *others), []
    notes = [f"{name}: {printable(line)}." for name, signal in named.items() for line in signal.assumed]
    names = _distinct([bank.name or bank.id for bank in everyone])
    with reporting(progress) as say:
        for position, (name, bank) in enumerate(zip(names, everyone, strict=True)):
            say(f"[{position + 1}/{len(everyone)}] {name}")
            outcome, obstacle = _experiments(bank, experiment, named)
            identity = {"name": name, "id": bank.id, "baseline": position >= len(given)}
            rows.append(identity | measure(bank) | outcome)
            notes += [f"{name}: {obstacle}."] if obstacle else []
    return Comparison(everyone, tuple(rows), asdict(experiment) | {"signals": list(named)}, tuple(notes))


def _experiments(bank: Bank, experiment: Denoising, signals: dict[str, Signal]) -> tuple[dict[str, Any], str | None]:
    obstacle = None
    if not (valid := is_valid(bank)):
        obstacle = "the bank is not valid, so it takes no part in the experiments; see designer verify"
    elif signals and theta_vanishes(bank):
        obstacle = "theta vanishes on the unit circle, so exact reconstruction, and with it denoising, is impossible"
    decay = truncation(bank) if valid else Truncation([], None)
    scores = {name: None if obstacle else asdict(experiment.score(bank, signal)) for name, signal in signals.items()}
    return {"truncation_slope": decay.slope, "truncation_errors": decay.errors, "denoising": scores}, obstacle


def _baseline(wavelet: object) -> list[Bank]:
    if isinstance(wavelet, str) and not is_wavelet_name(wavelet):
        raise InputError(f"a baseline must be a discrete wavelet of PyWavelets, such as db4, not {quoted(wavelet)}")
    return read_banks(wavelet)


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _distinct(names: Sequence[str]) -> list[str]:
    taken: list[str] = []
    for name in map(printable, names):
        tries = (name, *(f"{name} ({number})" for number in range(2, len(names) + 2)))
        taken.append(next(attempt for attempt in tries if attempt not in taken))
    return taken
