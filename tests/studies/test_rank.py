from dataclasses import replace

import numpy as np
import pytest
from kinds import butterworth, directional_haar, quincunx_haar

import designer
from designer import Catalog, InputError, compare, load, rank
from designer.studies import ranking, screening
from designer.studies.denoising import Denoising
from designer.workers import pool

WAVELETS = [f"db{n}" for n in range(1, 9)] + ["sym4", "sym5", "coif1", "coif2", "bior2.2", "bior1.3", "rbio2.4"]
STEPS = np.repeat(np.random.default_rng(1).normal(size=12), 43)
CHIRP = np.sin(np.linspace(0, 9, 516) ** 2)


@pytest.fixture(scope="module")
def catalog(tmp_path_factory):
    catalog = Catalog(tmp_path_factory.mktemp("rank") / "wavelets.sqlite")
    for name in WAVELETS:
        catalog.add_bank(load(name))
    return catalog


def test_the_winner_and_its_score_are_those_of_compare(catalog):
    lines, settings = [], {"trials": 8, "rule": "soft", "snr": 10, "seed": 3}
    [best] = rank(CHIRP, top=1, catalog=catalog, workers=1, progress=lines.append, **settings)
    scores = {name: Denoising(**settings).score(load(name), ranking.signals_of(CHIRP)[0]) for name in WAVELETS}
    assert max(score.snr for score in scores.values()) == scores[best["name"]].snr == best["snr"]
    assert best["standard_error"] == pytest.approx(scores[best["name"]].standard_error)
    assert best["cost"] == designer.measure(best["name"])["cost"]
    assert {"heat 1 of 2: 15 of 15 banks", "heat 2 of 2: 12 of 12 banks", "final, on fresh noise: 4 of 4 banks"} < {
        *lines
    }


def test_the_heats_leave_the_scoring_noise_alone(catalog, monkeypatch):
    streams, draws = [], Denoising.draws
    monkeypatch.setattr(Denoising, "draws", lambda *given: streams.append(given[2]) or draws(*given))
    judge = screening.Judge(Denoising(trials=2), ranking.signals_of(STEPS), catalog)
    assert all(judge({"id": "db2", "heat": heat, "thresholds": None})["snr"] > 15 for heat in (0, 1))
    assert streams == [0, 0]


@pytest.mark.parametrize("offset", [0, 1e9])
def test_pieces_stand_in_for_a_long_signal(catalog, offset):
    signal = ranking.signals_of(np.tile(STEPS, 140) + offset)
    judge = screening.Judge(Denoising(), signal, catalog)
    assert judge._sample(0, 0)[0].shape == (4, 4096)
    rough = judge({"id": "db2", "heat": 0, "thresholds": None})["snr"]
    assert rough == pytest.approx(Denoising().score(load("db2"), *signal).snr, abs=0.4)


@pytest.mark.parametrize(("peak", "found"), [(0.8, 0.8), (3.1, 3.1), (4.4, 4.4), (-1, 0.5), (9, 4.5)])
def test_the_climb_finds_a_peak_and_keeps_to_the_thresholds_of_compare(peak, found):
    snr, threshold = screening._climb(lambda t: -((t - peak) ** 2), 3.0, 0.5)
    assert (snr, threshold) == pytest.approx((-((np.clip(peak, 0, 5) - peak) ** 2), found))


def test_a_signal_given_twice_has_the_standard_error_of_one(catalog):
    options = {"where": "name=db1", "catalog": catalog, "trials": 4}
    [once], [twice] = rank(STEPS, **options), rank([STEPS, STEPS], **options)
    assert (twice["snr"], twice["standard_error"]) == pytest.approx((once["snr"], once["standard_error"]))


def test_a_worker_answers_as_this_process_does(catalog, tmp_path):
    judge = screening.Judge(Denoising(trials=2), ranking.signals_of(["bumps", STEPS]), catalog)
    judge.save(tmp_path)
    workers = pool.Pool(screening.__name__)
    try:
        for name, heat in (("db2", 0), ("db2", None), ("missing", 0)):
            order = {"id": name, "heat": heat, "thresholds": None}
            assert workers.run(order | {"folder": str(tmp_path)}, 60) == judge(order)
    finally:
        workers.close()


def test_this_process_stands_in_for_workers_that_die(catalog, monkeypatch):
    options = {"top": 2, "trials": 2, "max_length": 6, "catalog": catalog}
    alone = rank(STEPS, workers=1, **options)
    monkeypatch.setattr(pool.Pool, "run", lambda _, order, seconds: {"failure": "died"} if "id" in order else {})
    assert rank(STEPS, workers=2, **options) == alone


def test_the_command_skips_with_a_word_what_cannot_take_the_signal(cli, tmp_path):
    catalog, hat = Catalog(tmp_path / "mixed.sqlite"), load("dhrs-2.16")
    broken = replace(hat, highpass=hat.highpass[:1], name=None)
    for bank in (replace(hat, name="a\x1b[2J"), broken, load("dh-5.1"), butterworth(), quincunx_haar()):
        catalog.add_bank(bank)
    words = ("rank", "--signal", "blocks", "--trials", 2, "--workers", 1, "--catalog", catalog.path)
    run = cli(*words, "--baselines", "db4", "--json")
    assert [row["name"] for row in run.json] == ["a\x1b[2J", "db4", "recursive"]
    assert all(cause in run.err for cause in (f"({broken.id}): the bank is not valid", "theta vanishes", "only images"))
    text = cli(*words, "--generators", 2).out
    assert text.splitlines()[1].split()[:2] == [hat.id, f"{run.json[0]['snr']:.2f}"]
    assert "Left out: 2" in text and "\x1b" not in text
    run = cli(*words, "--dimension", 2)
    assert (run.status, run.out) == (2, "") and "only images" in run.err


@pytest.mark.exhaustive
def test_an_image_gets_banks_of_both_kinds_and_a_standard_error(tmp_path):
    catalog, image = Catalog(tmp_path / "planar.sqlite"), np.add.outer(STEPS[::3], STEPS[::5])
    for bank in (load("dhrs-2.16"), directional_haar()):
        catalog.add_bank(bank)
    table = rank(image, undecimated=True, octaves=2, catalog=catalog, workers=1).to_pandas().set_index("name")
    assert table.standard_error.between(1e-3, 0.3).all()
    # Two levels: 8 taps each way, along the rows and then along three bands' columns; or 16 taps each way.
    assert (table.cost.to_dict(), table.redundancy.tolist().count(17)) == (
        {"dhrs-2.16": 128, "directional haar": 64},
        1,
    )
    alone = compare(directional_haar(), baselines=[], signals=image, undecimated=True, octaves=2).to_pandas()
    assert table.snr["directional haar"] == pytest.approx(alone.snr_signal.item(), abs=0.3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"top": 0}, "top"),
        ({"workers": 0}, "workers"),
        ({"max_lenght": 3}, "no option"),
        ({"moments": "3"}, "moments"),
        ({"symmetric": "no"}, "symmetric"),
        ({"where": [3]}, "where"),
        ({"dilation": 2.5}, "dilation"),
        ({"moments": 99}, "no bank matches"),
        ({"catalog": "nowhere.sqlite"}, "no such catalog"),
        ({"signals": []}, "no signal"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        rank(**{"signals": "blocks"} | options)


def test_a_baseline_is_any_bank_that_can_take_part(catalog):
    baselines = ["dhrs-2.16", "dmey", quincunx_haar()]
    found = rank(STEPS, top=1, trials=2, max_length=2, baselines=baselines, catalog=catalog, workers=1)
    assert [row["name"] for row in found if row["baseline"]] == ["dhrs-2.16"]
    assert "'dmey': the bank is not valid" in found.notes[-2] and "only images" in found.notes[-1]


def test_what_was_assumed_of_a_baseline_is_told(catalog, tmp_path):
    (path := tmp_path / "mine.txt").write_text("1 1\n1 -1\n")
    found = rank(STEPS, top=1, trials=2, max_length=2, baselines=path, catalog=catalog, workers=1)
    assert any(note.startswith(str(path)) and "--normalisation" in note for note in found.notes)


def test_a_nameless_copy_of_a_shipped_bank_is_ranked_under_the_shipped_name():
    Catalog().add_bank(replace(load("dhrs-2.16"), name=None))
    [row] = rank("blocks", trials=2, where="name=dhrs-2.16", workers=1)
    assert row["name"] == "dhrs-2.16"
