"""A bank as a module of Python. A user's text enters only as an escaped literal."""

from designer.banks.bank import Bank, dilation_of
from designer.banks.filter import Filter
from designer.banks.tap_text import as_lists
from designer.formats.writing.sources import doubles, float_lines, summary


def python_source(bank: Bank, scaled: Bank, normalisation: str) -> str:
    def literal(value: object) -> str:
        return ascii(value).replace("<", "\\x3c")

    def entry(f: Filter, indent: int) -> str:
        below = f', "denominator": {entry(f.denominator, indent)}' if f.denominator else ""
        taps = float_lines(doubles(f.numerator), indent + 4)
        return f'{{"start": {as_lists(f.start)}, "taps": [\n{taps}\n{" " * indent}]{below}}}'

    lines = [
        f'"""{summary(bank, normalisation)}"""',
        "",
        f"NAME = {literal(bank.name)}",
        f"DILATION = {as_lists(dilation_of(bank))}",
    ]
    lines.append(f"THETA = {entry(scaled.theta, 0) if scaled.theta else None}")
    for name, side in (("SYNTHESIS", scaled.synthesis), ("ANALYSIS", scaled.analysis)):
        if name == "ANALYSIS" and side == scaled.synthesis:
            lines.append("ANALYSIS = SYNTHESIS")
        else:
            lines += [f"{name} = [  # The low-pass filter first.", *(f"    {entry(f, 4)}," for f in side), "]"]
    lines += [
        "",
        f"# Every digit, in bank format {bank.to_json()['format']}: designer.Bank.from_json(BANK).",
        "BANK = {",
    ]
    lines += [f"    {key!r}: {literal(value)}," for key, value in bank.to_json().items()]
    return "\n".join([*lines, "}", ""])
