"""The referee's checker as a module, and ways to alter a result."""

import copy
import importlib.util
import json
from pathlib import Path

import designer

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "scripts" / "recheck.py"
HOLDS, FAULT, NO_RESULT, NOT_COVERED = range(4)

_spec = importlib.util.spec_from_file_location("recheck", SCRIPT)
recheck = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(recheck)


def verdict(result):
    return recheck.recheck(json.dumps(result))[0]


def altered(result, path, value):
    result = copy.deepcopy(result)
    inner = result
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    return result


def with_spec(result, **changes):
    return result | {"spec": result["spec"] | changes}


def is_rejected(result):
    """By both checkers."""
    return bool(designer.check(result)) and verdict(result) == FAULT
