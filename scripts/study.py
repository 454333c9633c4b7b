"""Reproduces docs/study.md: ranks the shipped banks on some signals, scores the winners and their rivals on others,
and rewrites the page's tables and figures.

python scripts/study.py [PAGE]
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure
from pages import markdown, write_tables

import designer
from designer.catalog.store import shipped, shipped_folder
from designer.studies.figures import COLOURS, save, styled
from designer.studies.measures import LABELS, expense, shown
from designer.studies.signals import STANDARD
from designer.sweeps.plan import SweepPlan


class Task(NamedTuple):
    axes: int
    chosen_on: tuple[str, ...]
    scored_on: tuple[str, ...]
    undecimated: bool


SIGNALS = 1, ("blocks", "doppler"), ("bumps", "heavisine", "piece-regular")
IMAGES = 2, ("camera",), ("ascent", "aero")
TASKS = {
    "signals, decimated": Task(*SIGNALS, False),
    "signals, undecimated": Task(*SIGNALS, True),
    "images, decimated": Task(*IMAGES, False),
    "images, undecimated": Task(*IMAGES, True),
}
FILTERS = {"dilation": 2, "max_length": 14, "generators": 4}
LEFT_OUT = ("demands", "biframes")
TOP = 2
OCTAVES = 5
SHORTEST = {"moments": 4, "generators": 2}
RIVALS = {
    "dhrs-2.19": "dhrs-2.19",
    "dhrs-2.20": "dhrs-2.20",
    "linear spline": "dhrs-2.16",
    "cubic spline": "dhrs-2.17",
    "Butterworth": "tight lowpass=butterworth:3",
    "db4": "db4",
    "bior4.4": "bior4.4",
}
STRONGEST = ("dhrs-2.20", "cubic spline", "bior4.4")
MEASURES = ("stopband_energy", "shift_variance", "framelet_spread")
DPI = 130
DEMANDED = {
    "shortest, 4 moments": {},
    "40 dB from 0.6": {"stopband": (0.6, 40)},
    "the same, 3 bands": {"stopband": (0.6, 40), "objective": "bands", "generators": 3},
    "the same, 4 bands": {"stopband": (0.6, 40), "objective": "bands", "generators": 4},
}


def filters() -> dict[str, object]:
    """The conditions on the candidates, which leave out the banks that only the plans in LEFT_OUT ship."""
    plans = [SweepPlan(shipped_folder() / "plans" / f"{name}.toml", designer.Catalog()) for name in LEFT_OUT]
    labels = {task.label for plan in plans for task in plan}
    members = shipped().select("SELECT id, task FROM members JOIN entries USING (key)")
    kept = {row["id"] for row in members if row["task"] not in labels}
    return FILTERS | {"where": sorted({f"id!={row['id']}" for row in members if row["id"] not in kept})}


def scores(task: Task, rivals: Sequence[designer.Bank]) -> tuple[pd.DataFrame, list[designer.Bank]]:
    """A row for each of the task's winners and then each rival; and the winners."""
    settings = {"undecimated": task.undecimated, "octaves": OCTAVES, "progress": True}
    ranking = designer.rank(task.chosen_on, top=TOP, catalog=shipped().path, **settings, **filters())
    print(ranking)
    names = {rival.id: rival.name for rival in rivals}
    winners = [replace(designer.load(row["id"]), name=names.get(row["id"], row["id"])) for row in ranking]
    banks, signals = {bank.name: bank for bank in (*winners, *rivals)}.values(), (*task.chosen_on, *task.scored_on)
    comparison = designer.compare(*banks, baselines=[], signals=signals, **settings)
    print(comparison)
    measured = comparison.to_pandas().rename(columns=lambda name: name.removeprefix("snr_"))
    table = measured[list(task.scored_on)].assign(mean=lambda scored: scored.mean(axis=1))
    table.insert(0, "chosen on", measured[list(task.chosen_on)].mean(axis=1))
    table["products"] = [expense(bank, task.axes, OCTAVES if task.undecimated else None)[1] for bank in banks]
    return table, winners


def one_by_one(rivals: Sequence[designer.Bank]) -> pd.DataFrame:
    """Each standard signal's score for the winner on that signal, for the winner on the others, and for the rivals."""
    table = designer.compare(rivals, baselines=[], signals=STANDARD, progress=True).to_pandas()
    table = table[[f"snr_{signal}" for signal in STANDARD]].set_axis(STANDARD, axis=1)
    own, others = {}, {}
    for signal in STANDARD:
        for found, seen in ((own, [signal]), (others, [other for other in STANDARD if other != signal])):
            [winner] = designer.rank(seen, top=1, catalog=shipped().path, progress=True, **filters())
            print(f"The winner on {', '.join(seen)} is {winner['id']}.")
            found[signal] = designer.compare(winner["id"], baselines=[], signals=signal).to_pandas().iloc[0, -1]
    winners = pd.DataFrame({"the winner on that signal": own, "the winner on the other four": others}).T
    return pd.concat([winners, table]).assign(mean=lambda scored: scored.mean(axis=1))


def demands_table(splines: Sequence[designer.Bank]) -> str:
    """Banks with 4 moments and ever more demands, beside the splines. None is chosen on any signal."""
    results = {name: designer.search(moments=4, store=False, **options) for name, options in DEMANDED.items()}
    banks = [*(replace(result.bank, name=name) for name, result in results.items()), *splines]
    signals = ("camera", "doppler", "bumps", "blocks")
    table = designer.compare(banks, baselines=[], signals=signals, progress=True).to_pandas()
    scored = table[[f"snr_{signal}" for signal in signals]].map("{:.1f}".format)
    scored = scored.mask(scored.astype(float) == scored.astype(float).max(), "**" + scored + "**")
    measured = table[["stopband_energy", "bandwidth"]].map("{:.3f}".format)
    cells = pd.concat([table["length"].map(str), measured, scored], axis=1)
    return markdown(["", "length", "stop-band energy", "bandwidth", *signals], list(cells.itertuples()))


def scores_table(table: pd.DataFrame) -> str:
    ratios = table.drop(columns="products", errors="ignore")
    cells = ratios.map("{:.2f}".format)
    cells = cells.mask(cells == ratios.max().map("{:.2f}".format), "**" + cells + "**")
    cells = cells.join(table.drop(columns=ratios.columns).map("{:.0f}".format))
    return markdown(["", *cells.columns], list(cells.itertuples()))


def banks_table(banks: Sequence[designer.Bank]) -> str:
    rows = []
    for bank in {bank.name: bank for bank in banks}.values():
        measured = designer.measure(bank)
        rows.append(
            [bank.name, bank.label, *(shown(measured[key] and float(f"{measured[key]:.2g}")) for key in MEASURES)]
        )
    return markdown(["", "label", *(LABELS[key] for key in MEASURES)], rows)


def gains_figure(tables: dict[str, pd.DataFrame]) -> Figure:
    """Every bank's gain over db4 under the same transform."""
    with styled():
        figure = Figure(figsize=(7, 4.6))
        for axes, (task, table) in zip(figure.subplots(2, 2).flat, tables.items(), strict=False):
            gains = (table - table.loc["db4"]).drop("db4")
            colours = [COLOURS[1] if place < TOP else "0.6" for place in range(len(gains))]
            bars = axes.barh(gains.index, gains["mean"], 0.7, color=colours)
            [marks] = axes.plot(gains["chosen on"], gains.index, "o", color="0.1", markerfacecolor="white")
            axes.axvline(0, color="0.3", linewidth=0.7)
            axes.invert_yaxis()
            axes.set(title=task.capitalize(), xlabel="gain over db4 (dB)")
        names = ["rank's choice, on new signals", "a rival, on new signals", "on the signals that rank saw"]
        figure.legend([bars[0], bars[-1], marks], names, loc="outside lower center", ncols=3)
    return figure


def main(page: Path) -> None:
    figures = page.parent / "figures"
    figures.mkdir(exist_ok=True)
    result = designer.search(**SHORTEST, store=False)
    if not result.proved_shortest:
        raise SystemExit(f"the search for {SHORTEST} did not prove its bank shortest")
    rivals = [replace(designer.load(reference), name=name) for name, reference in RIVALS.items()]
    rivals.insert(-2, replace(result.bank, name="shortest"))
    tables, winners = {}, []
    for name, task in TASKS.items():
        tables[name], more = scores(task, rivals)
        winners += more

    save(designer.plot(result.bank, title=""), figures / "study-bank.png", DPI)
    save(gains_figure(tables), figures / "study-denoising.png", DPI)
    blocks = {"banks": banks_table([*winners, *rivals])} | {name: scores_table(t) for name, t in tables.items()}
    blocks["one by one"] = scores_table(one_by_one([rival for rival in rivals if rival.name in STRONGEST]))
    blocks["demands"] = demands_table([rival for rival in rivals if rival.name.endswith("spline")])
    write_tables(page, blocks)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs/study.md")
