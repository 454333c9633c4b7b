"""Designs the shipped dual trees anew, into catalogs/pairs.json. It takes a few minutes."""

import json
from dataclasses import replace
from pathlib import Path

from designer.pairs.design.search import designed

FILE = Path(__file__).resolve().parents[1] / "catalogs" / "pairs.json"
SHIPPED = {
    "pair-2-8": (2, 1, 8),
    "pair-3-10": (3, 1, 10),
    "pair-4-12": (4, 1, 12),
    "pair-4-16": (4, 1, 16),
    "pair-6-20": (6, 1, 20),
    "pair-8-32": (8, 1, 32),
    "pair-dd-2-10": (2, 2, 10),
    "pair-dd-3-15": (3, 2, 15),
    "pair-dd-4-20": (4, 2, 20),
}
"""By name: the moments, each tree's generators, and the length."""


def main() -> None:
    documents = []
    for name, (moments, generators, length) in SHIPPED.items():
        pair = designed(moments, generators, length, None, say=lambda line: None)
        source = f"designer pair --moments {moments} --generators {generators} --length {length}"
        documents.append(replace(pair, name=name, source=source).to_json() | {"id": pair.id})
        print(f"{name}: {pair.label}", flush=True)
    FILE.write_text(json.dumps(documents, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
