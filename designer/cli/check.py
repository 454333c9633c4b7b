import argparse

from designer.cli.common import NO, YES, add_catalog, print_json
from designer.display.text import proof_text
from designer.driver.advice import scope
from designer.errors import PAIR_KIND, InputError
from designer.formats.read import read_json
from designer.mending.upgrade import check_any_format, upgraded
from designer.proofs.result import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("result", metavar="RESULT.json", help="the output of `search --json` or `dual --json`")
    add_catalog(parser)


def run(arguments: argparse.Namespace) -> int:
    data = read_json(arguments.result)
    if isinstance(data, dict) and data.get("kind") == PAIR_KIND:
        raise InputError("this is a dual tree, which comes with no proof; `designer verify` checks its trees")
    faults = check_any_format(data)
    if arguments.json:
        print_json({"valid": not faults, "faults": faults})
    elif faults:
        print("The result does not check:", *faults, sep="\n  ")
    else:
        result = Result.from_json(upgraded(data))
        bank = "the bank meets its spec, and " if result.bank else ""
        print(f"The result checks: {bank}its {len(result.certificates)} certificate(s) hold.\n{proof_text(result)}")
        for sentence in scope(result):
            print(sentence)
    return NO if faults else YES
