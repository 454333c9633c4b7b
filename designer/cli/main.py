"""The `designer` command. Each subcommand is a module here with `add_arguments(parser)` and `run(arguments)`."""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from designer.algebra.deadline import reporting
from designer.cli.common import BAD_INPUT, CRASHED, UNDECIDED, complain
from designer.cli.guards import protect_inputs, tell_of_idle_options
from designer.cli.streams import guarded, plain_warnings
from designer.errors import InputError
from designer.version import __version__

# Name: module and summary. Only the module of the command that runs is imported.
COMMANDS = {
    "search": ("search", "find the shortest bank, and prove that none is shorter"),
    "dual": ("dual", "find the shortest analysis bank for a synthesis bank"),
    "pair": ("pair", "design a dual tree: two banks that form a Hilbert pair"),
    "check": ("check", "re-check a result's bank and proofs, with no solver"),
    "construct": ("construct", "build a bank by a published method"),
    "verify": ("verify", "measure a bank, and diagnose it if it is invalid"),
    "polish": ("polish", "take a printed table to the nearest true bank"),
    "import": ("import_", "add banks from files to the catalog"),
    "export": ("export", "write a bank in another format"),
    "list": ("list_", "query the catalog"),
    "show": ("show", "print a bank, its properties and what is proved of it"),
    "sweep": ("sweep", "run a plan of searches into a catalog"),
    "catalog": ("catalog", "merge, re-verify or dump catalogs"),
    "plot": ("plot", "draw a bank's functions, taps and responses"),
    "compare": ("compare", "put banks side by side"),
    "rank": ("rank", "find the banks of the catalog that denoise your signal best"),
    "denoise": ("denoise", "remove the noise from a signal, a sound, a picture or a volume"),
    "report": ("report", "write a static site of a catalog"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def console() -> int:
    """The installed command. Python's own status for a crash is 1, which here would say "proved impossible"."""
    try:
        return main()
    except Exception:
        sys.excepthook(*sys.exc_info())
        complain("this is a fault in the designer, and no answer")
        return CRASHED


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    with guarded() as output, plain_warnings():
        status = _run(words)
        output.flush()
        if output.lost_output:
            complain(f"cannot write the standard output: {output.error}")
            return BAD_INPUT
    return status


def _run(words: list[str]) -> int:
    try:
        arguments = _parser(words[0] if words else "").parse_args(words)
        protect_inputs(arguments)
        tell_of_idle_options(arguments)
        with reporting(not getattr(arguments, "quiet", False)):
            return int(arguments.run(arguments))
    except (InputError, OSError) as error:
        cause = f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else str(error)
        complain(cause)
        return BAD_INPUT
    except KeyboardInterrupt:
        complain("interrupted")
        return UNDECIDED


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = _Parser(prog="designer", description="Design framelet filter banks, with proofs.", allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"framelet-designer {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, (home, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == chosen:
            module = import_module(f"designer.cli.{home}")
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="print one JSON value and nothing else")
            command.set_defaults(run=module.run)
    return parser
