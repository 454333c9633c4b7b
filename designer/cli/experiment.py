"""The settings of a denoising experiment, which `compare` and `rank` share."""

import argparse
from typing import Any

SIGNAL_HELP = "a clean signal or image: a file, or a standard name such as doppler or camera; repeatable"
_OPTIONS = ("baselines", "signals", "column", "snr", "rule", "octaves", "undecimated", "trials", "seed", "catalog")


def add_denoising(group: "argparse._ArgumentGroup", baselines: str) -> None:
    """`baselines` is the help of that option."""
    add = group.add_argument
    add("--baselines", type=_names, metavar="NAME,...", help=baselines)
    add("--column", metavar="NAME", help="the table's column, by name or number, or the array that is the signal")
    add("--snr", type=float, metavar="DB", help="the noisy signal's signal-to-noise ratio (default: 15)")
    add("--rule", choices=("hard", "soft", "bivariate"), help="how the coefficients shrink (default: hard)")
    add("--octaves", type=int, metavar="N", help="the transform's depth, in dyadic levels (default: 5)")
    add("--undecimated", action="store_true", help="use the undecimated transform for every bank")
    add("--trials", type=int, metavar="N", help="the noise draws (default: 16 of a standard signal, fewer of a longer)")
    add("--seed", type=int, metavar="N", help="the noise's seed (default: 0)")


def _names(text: str) -> list[str]:
    return [] if text in ("none", "") else [name.strip() for name in text.split(",")]


def denoising_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {key: value for key in _OPTIONS if (value := getattr(arguments, key)) is not None}
