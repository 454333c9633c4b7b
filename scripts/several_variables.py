"""Rewrites the tables and the figure of docs/reference/several-variables.md from the shipped catalog.

python scripts/several_variables.py
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pages import markdown, write_tables

import designer
from designer.catalog.store import shipped
from designer.studies.figures import save

PAGE = Path(__file__).parents[1] / "docs/reference/several-variables.md"
DYADIC, QUINCUNX, SQRT3 = "2,0;0,2", "1,1;1,-1", "2,-1;1,-2"
MASKS = [
    *((f"boxspline:{counts}", DYADIC) for counts in ("1,1,1", "2,2,1", "1,1,1,1", "2,2,2", "2,2,1,1")),
    ("bspline:2", DYADIC),
    ("bspline:4", DYADIC),
    ("butterfly", DYADIC),
    ("bspline:2", "2,0,0;0,2,0;0,0,2"),
]
FREE = {
    "Quincunx, square group": (QUINCUNX, "square"),
    "Dilation 2, hexagonal group": (DYADIC, "hexagonal"),
    "sqrt3, hexagonal group": (SQRT3, "hexagonal"),
    "Dilation 2, square group": (DYADIC, "square"),
}


def found(**wanted: Any) -> dict[str, Any] | None:
    """The row of the shipped result with these cells, and with no limit that is not named."""
    wanted = {"lowpass": None, "lowpass_group": None, "sum_rules": None, "generators": None, "symmetric": True} | wanted
    return next((row for row in shipped().rows("results") if wanted.items() <= row.items()), None)


def generators() -> Iterator[list[str]]:
    for name, matrix in MASKS:
        cells = []
        for symmetric in (False, True):
            row = found(lowpass=name, matrix=matrix, symmetric=symmetric)
            count = len(designer.load(row["id"]).highpass)
            cells.append(f"**{count}**" if count == row["generators_bound"] else str(count))
        label = f"`{name}`" + (", three variables" if row["dimension"] == 3 else "")
        yield [label, str(row["length"]), str(row["generators_bound"]), *cells]


def lengths() -> Iterator[list[str]]:
    for label, (matrix, group) in FREE.items():
        cells = []
        for moments in range(1, 6):
            if (row := found(matrix=matrix, lowpass_group=group, moments=moments)) is None:
                cells.append("")
                continue
            if row["length"] != row["lower_bound"]:
                raise SystemExit(f"{label}: the box for {moments} moments is not proved least")
            bank = designer.load(row["id"])
            sign = "" if bank.properties["stable_shifts"] else "≥ "
            cells.append(f"{row['length']} ({len(bank.highpass)}, {sign}{bank.properties['sobolev']:.2f})")
        yield [label, *cells]


def denoising() -> Iterator[list[str]]:
    rows = {
        "`boxspline:1,1,1`, no symmetry": found(lowpass="boxspline:1,1,1", matrix=DYADIC, symmetric=False),
        **{f"`{name}`": found(lowpass=name, matrix=DYADIC) for name in ("boxspline:1,1,1", "bspline:2", "bspline:4")},
        **{
            f"{label}, 2 moments": found(matrix=m, lowpass_group=group, moments=2) for label, (m, group) in FREE.items()
        },
    }
    banks = {label: designer.load(row["id"]) for label, row in rows.items()}
    banks |= {f"Tensor spline of order {order}": designer.construct("ron-shen", order=order) for order in (2, 4)}
    for label, bank in banks.items():
        settings = {"baselines": [], "signals": "camera", "octaves": 4, "trials": 2}
        tables = (designer.compare(bank, undecimated=flag, **settings).to_pandas() for flag in (False, True))
        count = len(bank.highpass) if bank.matrix else len(bank.synthesis) ** 2 - 1
        yield [label, str(count), *(f"{table['snr_camera'].iloc[0]:.1f}" for table in tables)]


def main() -> None:
    drawn = designer.load(found(lowpass="boxspline:1,1,1", matrix=DYADIC, symmetric=False)["id"])
    save(designer.plot(drawn, title=""), PAGE.parents[1] / "figures/several-variables.png", 100)
    tables = {
        "generators": markdown(["Low-pass filter", "Box", "Bound", "No symmetry", "Symmetric"], list(generators())),
        "lengths": markdown(["", "1 moment", "2", "3", "4", "5"], list(lengths())),
        "denoising": markdown(["Bank", "Generators", "Decimated", "Undecimated"], list(denoising())),
    }
    write_tables(PAGE, tables)


if __name__ == "__main__":
    main()
