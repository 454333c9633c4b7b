"""`designer compare`: banks side by side."""

import argparse

from designer.cli.common import YES, add_catalog, print_json, progress
from designer.cli.reading import BANK_HELP, add_reading, reading_options

_OPTIONS = ("baselines", "signals", "column", "snr", "rule", "octaves", "undecimated", "trials", "seed", "catalog")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("banks", nargs="+", metavar="BANK", help=BANK_HELP)
    outputs = "a table (.txt .csv .tex .json) or a figure (.png .svg .pdf); repeatable"
    add("--output", action="append", default=[], metavar="FILE", help=outputs)
    add("--baselines", type=_names, metavar="NAME,...", help="PyWavelets names, or none (default: db4,bior4.4)")
    add_catalog(parser)
    group = parser.add_argument_group("denoising")
    either = group.add_mutually_exclusive_group().add_argument
    signals = "a clean signal or image: a file, or a standard name such as doppler or camera; repeatable"
    either("--signal", action="append", dest="signals", metavar="SIGNAL", help=signals)
    either("--no-denoising", action="store_const", const=[], dest="signals", help="the measures and truncation only")
    add = group.add_argument
    add("--column", metavar="NAME", help="the column of a table that holds the signal, by its name or number")
    add("--snr", type=float, metavar="DB", help="the noisy signal's signal-to-noise ratio (default: 15)")
    add("--rule", choices=("hard", "soft"), help="the thresholding (default: hard)")
    add("--octaves", type=int, metavar="N", help="the transform's depth, in dyadic levels (default: 5)")
    add("--undecimated", action="store_true", help="use the undecimated transform for every bank")
    add("--trials", type=int, metavar="N", help="the noise draws (default: 16 of a standard signal, fewer of a longer)")
    add("--seed", type=int, metavar="N", help="the noise's seed (default: 0)")
    add_reading(parser)


def _names(text: str) -> list[str]:
    return [] if text in ("none", "") else [name.strip() for name in text.split(",")]


def run(arguments: argparse.Namespace) -> int:
    from designer.studies.comparison import SUFFIXES, compare
    from designer.studies.figures import suffix_of

    for path in arguments.output:
        suffix_of(path, SUFFIXES)
    options = {key: value for key in _OPTIONS if (value := getattr(arguments, key)) is not None}
    comparison = compare(arguments.banks, progress=progress, **options, **reading_options(arguments))
    if arguments.json:
        print_json(comparison.to_json())
    else:
        print(comparison)
    for path in arguments.output:
        comparison.save(path)
        progress(f"Wrote {path}.")
    return YES
