"""What is checked of any command's arguments before it runs."""

import argparse
import os
from collections.abc import Iterable

from designer.cli.common import complain
from designer.errors import InputError


def protect_inputs(arguments: argparse.Namespace) -> None:
    """Refuses an output that is the catalog or a signal. A bank's file may be rewritten in place."""
    outputs = [path for path in _texts(arguments, ["output"]) if os.path.isfile(path)]
    if not outputs:
        return
    from designer.catalog.store import default_path

    inputs = [*_texts(arguments, ["catalog", "signals"]), str(default_path())]
    for output in outputs:
        if any(os.path.isfile(path) and os.path.samefile(output, path) for path in inputs):
            raise InputError(f"the output {output} is a signal or a catalog, which is never overwritten")


def tell_of_idle_options(arguments: argparse.Namespace) -> None:
    """The options that say how to read a file do nothing to a bank that is given by name."""
    names = getattr(arguments, "reading_options", ())
    given = [f"--{name}" for name in names if getattr(arguments, name, None) is not None]
    if not given:
        return
    references = _texts(arguments, vars(arguments).keys() - {"output", "catalog", "signals"})
    if not any(os.path.exists(text) or os.path.exists(text.rpartition("#")[0]) for text in references):
        complain(f"no file is read, so {' and '.join(given)} will not be used")


def _texts(arguments: argparse.Namespace, names: Iterable[str]) -> list[str]:
    """The words that were given for these arguments."""
    texts = []
    for name in names:
        value = getattr(arguments, name, None)
        values = value if isinstance(value, list) else [value]
        texts += [each for each in values if isinstance(each, str)]
    return texts
