"""A bank written out in each language, with random scale factors, wrapping, spacing and comments."""

import re
from decimal import Context, Decimal

from designer.banks.editing import filters_of
from designer.banks.filter import symbol

SUFFIXES = {"matlab": ".m", "python": ".py", "r": ".R", "julia": ".jl", "c": ".h", "plain": ".txt", "z": ".txt"}
COMMENTS = {"matlab": "%", "c": "//"}
REMARKS = ["filters", "h = [1 2 3]/4", "don't change", "see (2.1), p. 4", "x2 ... ]", '"quoted"']
TOKEN = re.compile(r"[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|\w+|\.\.\.|\.[*/^']|<-|\*\*|[^\w ]| +")


def written(bank, syntax, rng):
    """Each filter under its own name. All but theta fill one window, or are polynomials, so that no offset is lost."""
    filters = filters_of(bank)
    first = min(f.start for role, f in filters.items() if role.kind != "theta")
    lines = {"python": ["import numpy as np"], "c": ["#include <math.h>"]}.get(syntax, [])
    lines.append(_constant("dilation", bank.dilation, syntax))
    for role, f in filters.items():
        if rng.random() < 0.3:
            lines.append(f"{COMMENTS.get(syntax, '#')} {rng.choice(REMARKS)}")
        if syntax == "z":
            lines.append(_polynomial(role.key, f, rng))
            continue
        padding = 0 if role.kind == "theta" else f.start - first
        lines += _vector(role.key, ["0"] * padding + list(f.taps), syntax, rng)
        if role.kind == "theta":
            # Moving the filters by `first` leaves theta where it is.
            lines.append(_constant("theta_start", symbol(f).start, syntax))
    return "\n".join(lines) + "\n"


def _constant(name, value, syntax):
    return {"c": f"const int {name} = {value};", "r": f"{name} <- {value}"}.get(syntax, f"{name} = {value}")


def _times(tap, factor, syntax):
    """The tap times a factor, with no space at which MATLAB would part it."""
    if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?(e-?[0-9]+)?", tap) and factor.isdecimal():
        text = str(Context(prec=200).multiply(Decimal(tap), Decimal(factor))).lower()
    else:
        text = f"({tap})*{factor}" if factor != "1" else tap.replace(" ", "")
    return _spelled(text, syntax)


def _spelled(text, syntax):
    if syntax == "c":
        return re.sub(r"(?<![0-9.e])(?<!e[-+])([0-9]+)(?![0-9.e])", r"\1.0", text)
    return text.replace("sqrt", "np.sqrt") if syntax == "python" else text


def _vector(name, taps, syntax, rng):
    factor = rng.choice(["1", "2", "3", "16", "1000", "sqrt(2)"])
    if syntax == "c":
        entries = [f"{_times(tap, factor, syntax)}/{name.upper()}" for tap in taps]
        body = _joined(entries, ",", "\n", "//", rng)
        size = rng.choice(["", len(taps)])
        return [
            f"#define {name.upper()} {_spelled(factor, syntax)}",
            f"static const double {name}[{size}] = {{{body}}};",
        ]
    backwards = rng.random() < 0.3
    entries = [_times(tap, factor, syntax) for tap in (taps[::-1] if backwards else taps)]
    if syntax in ("matlab", "plain"):
        separator = rng.choice([" ", ",", ";"])
        vector = "[" + _joined(entries, separator, "\n" if separator == ";" else " ...\n", "%", rng) + "]"
        vector += rng.choice(["'", ".'", ""]) if separator == ";" else ""
        vector = f"flip({vector})" if backwards else vector
    elif syntax == "python":
        vector = "np.array([" + _joined(entries, ",", "\n", "#", rng) + "], dtype=float)" + "[::-1]" * backwards
    else:
        vector = ("c({})" if syntax == "r" else "[{}]").format(_joined(entries, ",", "\n", "#", rng))
        vector = f"{'rev' if syntax == 'r' else 'reverse'}({vector})" if backwards else vector
    factor, sign = _spelled(factor, syntax), "<-" if syntax == "r" else "="
    over = rng.choice(["/", " / "] + ["./", " ./ "] * (syntax in ("matlab", "julia", "plain")))
    end = rng.choice(["", ";"]) if syntax != "python" else ""
    forms = [
        [f"{name} {sign} {vector}{over}{factor}"],
        [f"{name}{sign}1/{factor}*{vector}"],
        [f"{name} {sign} -{vector} * (-1/{factor})"],
        [f"scale {sign} {factor}", f"{name} {sign} {vector}{over}scale"],
        [f"{name} {sign} {vector}", f"{name} {sign} {name}{over}{factor}"],
    ]
    return [line + end for line in rng.choice(forms)]


def _joined(entries, separator, wrap, comment, rng):
    text = entries[0]
    for entry in entries[1:]:
        remark = f" {comment} {rng.choice(REMARKS)}\n" if wrap == "\n" and rng.random() < 0.3 else wrap
        text += separator + (remark if rng.random() < 0.25 else "") + " " * rng.randint(0, 2) + entry
    return text


def _polynomial(name, f, rng):
    factor = rng.choice(["1", "2", "16"])
    power = rng.choice(["z^{}", "z^({})", "z^{{{}}}", "z**{}"])
    terms = [
        f"({_times(tap, factor, 'z')}){rng.choice(['*', ' ', ''])}{power.format(n)}"
        for n, tap in enumerate(f.taps, f.start)
    ]
    rng.shuffle(terms)
    body = _joined(terms, " +", "\n", "#", rng)
    return f"{name}(z) = ({body})/{factor}"


def mutant(text, rng, words):
    """The text with one token deleted, doubled, replaced, inserted or swapped with the next."""
    tokens = TOKEN.findall(text)
    i = rng.randrange(len(tokens))
    word = rng.choice(rng.choice([words, tokens]))
    this, after = tokens[i], tokens[i + 1 : i + 2]
    changes = [after, [this, this, *after], [word, *after], [word, this, *after], [*after, this]]
    tokens[i : i + 2] = rng.choice(changes)
    return "".join(tokens)
