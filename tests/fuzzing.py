"""Feeds the reader mangled and random code. For a long run: `python tests/fuzzing.py 100000 [SEED]`."""

import random
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from syntaxes import SUFFIXES, TOKEN, mutant, written

from designer.catalog.load import load
from designer.errors import InputError
from designer.formats.read import read_banks, read_filter

CASES = Path(__file__).parent / "formats" / "cases"
_PHRASES = """
    ** ... .* ./ .^ .' <- <<- => == += /= .= // /* */ %{ %} #= =# [[ ]] :: -> ++ && %*% %% 1e999 1e-999 999999 0.5 2i
    end if else elseif for while switch case otherwise function return def lambda class import from in global
    try catch begin module clear syms const static double int struct typedef #define #if #endif #else del
    np.array np.zeros np.convolve range len zip sqrt conv c list rev rep matrix cbind Dict zeros ones cell size
    mat2cell num2cell cellfun reshape flip sum norm cos pi eval None True lo hi h0 g0 theta dilation
    start offset taps h g a n .T .append .reverse() [::-1] (:) (end) {1}
    cat kron conv2 rot90 np.outer np.stack (:,:,2) den denominator shape b M n1 n2
"""
WORDS = [*"+-*/\\()[]{},;:='\"^ \n\t.@$&|!~<>%#_0129z\u221a\u2212\u00bd\u00e9", *_PHRASES.split()]


def texts_to_mangle(rng):
    texts = [
        (path.suffix, path.read_text()) for path in sorted(CASES.iterdir()) if path.suffix not in (".npz", ".json")
    ]
    return texts + [(suffix, written(load("dhrs-2.16"), syntax, rng)) for syntax, suffix in 2 * [*SUFFIXES.items()]]


def mangled(texts, rng):
    suffix, text = rng.choice(texts)
    way = rng.random()
    if way < 0.1:
        text = rng.choice(["", "h = "]) + rng.choice(["", " "]).join(rng.choices(WORDS, k=rng.randint(1, 30)))
    elif way < 0.2:
        other = TOKEN.findall(rng.choice(texts)[1])
        text = text[: rng.randrange(len(text))] + "".join(other[rng.randrange(len(other)) :])
    elif way < 0.22:
        i = rng.randrange(len(text))
        text = text[:i] + text[i : i + rng.randint(1, 30)] * rng.choice([10, 100, 1000]) + text[i:]
    else:
        for _ in range(rng.choice([1, 1, 2, 3, 6])):
            text = mutant(text, rng, WORDS) or text
    return rng.choice([suffix] * 6 + [*SUFFIXES.values()]), text


def fuzz(count, seed, folder, attempt=lambda read, path: read(path)):
    """How many inputs were read and how many refused. Anything else raises."""
    rng, outcomes = random.Random(seed), Counter()
    texts = texts_to_mangle(rng)
    for _ in range(count):
        suffix, text = mangled(texts, rng)
        (path := folder / f"fuzz{suffix}").write_text(text, "utf-8")
        try:
            attempt(rng.choice([read_banks, read_banks, read_filter]), path)
            outcomes["read"] += 1
        except InputError as error:
            assert "\n" not in str(error), text
            outcomes["refused"] += 1
    return outcomes


def main(count, seed=0):
    failures, slowest = [], 0.0

    def hang(*_):
        raise KeyboardInterrupt("no answer in 20 s")

    def attempt(read, path):
        nonlocal slowest
        start = time.process_time()
        signal.alarm(20)
        try:
            read(path)
        except InputError:
            raise
        except (Exception, KeyboardInterrupt):
            failures.append(path)
            print(path.suffix, repr(path.read_text("utf-8")[:600]), traceback.format_exc(-2), flush=True)
        finally:
            signal.alarm(0)
            slowest = max(slowest, time.process_time() - start)

    signal.signal(signal.SIGALRM, hang)
    with tempfile.TemporaryDirectory() as folder:
        outcomes = fuzz(count, seed, Path(folder), attempt)
    print(f"{dict(outcomes)}; {len(failures)} failed; the slowest took {slowest:.1f} s")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
