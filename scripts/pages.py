"""Tables in the manual that scripts keep up to date. Each follows a line <!-- table: NAME --> and an empty one."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from designer.formats.raw.files import write_atomically


def markdown(head: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in (head, ["---"] * len(head), *rows))


def write_tables(page: Path, tables: Mapping[str, str]) -> None:
    text = page.read_text(encoding="utf-8")
    for name, table in tables.items():
        text = re.sub(rf"(<!-- table: {name} -->\n\n)(\|.*\n)*", rf"\g<1>{table}", text)
    write_atomically(page, text.encode())
