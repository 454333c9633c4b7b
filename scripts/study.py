"""Reproduces docs/study.md: searches for the banks, compares them, and rewrites the page's tables and figures.

python scripts/study.py [PAGE]
"""

import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import designer
from designer.formats.files import write_atomically
from designer.studies.figures import COLOURS, MARKERS, save, styled
from designer.studies.measures import LABELS, shown
from designer.studies.signals import STANDARD

SEARCHES = {
    "2 moments": {"moments": 2, "generators": 2},
    "2 moments, 5 sum rules": {"moments": 2, "sum_rules": 5, "generators": 2},
    "4 moments": {"moments": 4, "generators": 2},
    "4 moments, 3 generators": {"moments": 4},
}
DRAWN = "4 moments"
PAPERS = ("dhrs-2.16", "dhrs-2.19", "dhrs-2.20")
SIGNALS = (*STANDARD, "camera")
TRANSFORMS = ("decimated", "undecimated")
MEASURES = [key for key in LABELS if key not in ("dimension", "dilation", "matrix", "mra_order")]
DPI = 130


def shortest(name: str, options: dict[str, int]) -> designer.Bank:
    result = designer.search(**options, store=False)
    if not result.proved_shortest:
        raise SystemExit(f"the search for {options} did not prove its bank shortest")
    return replace(result.bank, name=name)


def markdown(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (head, ["---"] * len(head), *rows))


def measures_table(table: pd.DataFrame) -> str:
    labels = {key: LABELS[key] for key in MEASURES} | {"truncation_slope": "truncation slope"}
    rows = [[label, *map(shown, table[key].tolist())] for key, label in labels.items()]
    return markdown(["", *table.index], rows)


def denoising_table(table: pd.DataFrame) -> str:
    rows = []
    for signal in SIGNALS:
        scores = table[f"snr_{signal}"]
        rows.append([signal, *(f"**{snr:.1f}**" if snr == scores.max() else f"{snr:.1f}" for snr in scores)])
    return markdown(["", *table.index], rows)


def denoising_figure(tables: dict[str, pd.DataFrame]) -> Figure:
    """Every bank's gain over db4 under the same transform."""
    with styled():
        figure = Figure(figsize=(7, 3.1))
        for axes, (transform, table) in zip(figure.subplots(1, 2, sharey=True), tables.items(), strict=True):
            scores = table[[f"snr_{signal}" for signal in SIGNALS]]
            gains = (scores - scores.loc["db4"]).drop("db4")
            for position, (name, gain) in enumerate(gains.iterrows()):
                places = [i + 0.8 * ((position + 0.5) / len(gains) - 0.5) for i in range(len(SIGNALS))]
                colour = COLOURS[position] if name in (*SEARCHES, *PAPERS) else "0.3"
                face = colour if name in SEARCHES else "white"
                axes.plot(places, gain, MARKERS[position], color=colour, markerfacecolor=face, ms=4, label=name)
            for stripe in range(0, len(SIGNALS), 2):
                axes.axvspan(stripe - 0.5, stripe + 0.5, color="0.95", linewidth=0, zorder=0)
            axes.axhline(0, color="0.3", linewidth=0.7, zorder=1)
            axes.set_xticks(range(len(SIGNALS)), [signal.replace("-", "-\n") for signal in SIGNALS])
            axes.set(title=f"Denoising, {transform}", xlim=(-0.5, len(SIGNALS) - 0.5))
        figure.axes[0].set_ylabel("gain over db4 (dB)")
        handles, names = figure.axes[0].get_legend_handles_labels()
        names = [f"shortest: {name}" if name in SEARCHES else name for name in names]
        figure.legend(handles, names, loc="outside lower center", ncols=3, handletextpad=0)
    return figure


def main(page: Path) -> None:
    text, figures = page.read_text(encoding="utf-8"), page.parent / "figures"
    figures.mkdir(exist_ok=True)
    ours = [shortest(name, options) for name, options in SEARCHES.items()]
    tables = {}
    for transform in TRANSFORMS:
        comparison = designer.compare(
            ours, PAPERS, signals=SIGNALS, undecimated=transform == "undecimated", progress=print
        )
        tables[transform] = comparison.to_pandas()
        print(comparison)

    save(designer.plot(ours[list(SEARCHES).index(DRAWN)], title=""), figures / "study-bank.png", DPI)
    save(designer.compare(ours, PAPERS, signals=[]).figure(), figures / "study-measures.png", DPI)
    save(denoising_figure(tables), figures / "study-denoising.png", DPI)
    blocks = {"measures": measures_table(tables["decimated"])} | {key: denoising_table(t) for key, t in tables.items()}
    for key, block in blocks.items():
        text = re.sub(rf"(<!-- table: {key} -->\n\n)(\|.*\n)*", rf"\g<1>{block}", text)
    write_atomically(page, text.encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1] / "docs/study.md")
