"""Settings by axis, banks by level, and components."""

from itertools import product

import numpy as np
import pytest
import pywt
from transform_banks import BANKS, KINDS, QUINCUNX, butterworth, directional_haar, error, noise

import designer
from designer import InputError, adjoint, components, decompose, reconstruct
from designer.forks import cached_property
from designer.transform.alignment import shifted
from designer.transform.atoms import norm_of, positions_of
from designer.transform.boundaries import MODES
from designer.transform.coefficients import plan_of
from designer.transform.plan import Factor, Plan
from designer.transform.prepared import FiniteBank, prepared

HAT = BANKS["dhrs-2.16"]
THEIRS = {"periodic": "periodization", "symmetric": "symmetric", "zero": "zero"}
WAVELETS = ("db4", "haar", "bior2.2")


@pytest.mark.parametrize("axes", [(0, 1, 2), (2, 0, 1)])
def test_a_bank_and_a_mode_for_each_axis_give_wavedecn(axes):
    x = noise(33, 30, 41)
    c = decompose(x, WAVELETS, 2, MODES, axes=axes)
    lowpass, *details = pywt.wavedecn(x, WAVELETS, [THEIRS[mode] for mode in MODES], 2, axes)
    assert error(c.lowpass, lowpass) < 1e-12
    for level, bands in zip((2, 1), details, strict=True):
        assert all(error(c.details[level, *map("ad".index, name)], band) < 1e-12 for name, band in bands.items())


@pytest.mark.parametrize("modes", [("symmetric", "periodic"), ("periodic", "zero")])
def test_a_depth_for_each_axis_gives_the_bands_that_fswavedecn_shares(modes):
    x = noise(70, 13)
    c = decompose(x, ("db4", "haar"), (3, 1), modes)
    theirs = pywt.fswavedecn(x, ("db4", "haar"), [THEIRS[mode] for mode in modes], (3, 1))
    assert sorted(c.details) == [(1, 0, 1), (1, 1, 0), (1, 1, 1), (2, 1, 0), (3, 1, 0)]
    assert error(c.lowpass, theirs.approx) < 1e-12
    assert all(error(c.details[key], theirs[4 - key[0], key[2]]) < 1e-12 for key in c.details if key[1])
    # Theirs goes on to split the one band that is a detail only along the shallow axis.
    assert error(decompose(c.details[1, 0, 1], "db4", 2, modes[0], axes=0).lowpass, theirs[0, 1]) < 1e-12


@pytest.mark.parametrize("undecimated", [False, True])
@pytest.mark.parametrize(
    ("banks", "levels", "modes", "shape"),
    [
        ((BANKS["dhrs-2.19"], butterworth(2), BANKS["ps-4.5"]), (2, 3, 1), MODES[::-1], (9, 11, 7)),
        ((HAT, directional_haar(QUINCUNX)), (1, 3, 3), ("zero", "symmetric", "symmetric"), (6, 7, 9)),
        (HAT, (0, 2), "periodic", (3, 20)),
        (HAT, (3, 2), ("zero", "symmetric"), (70, 66)),
        ((HAT, BANKS["dhrs-2.18"]), 2, "periodic", (70, 66)),
    ],
)
def test_any_mixture_reconstructs_and_has_a_true_adjoint(banks, levels, modes, shape, undecimated):
    x = noise(*shape)
    c = decompose(x, banks, levels, modes, undecimated)
    assert (c.bank, c.levels, c.mode) == (banks, levels, modes)
    assert error(reconstruct(c.threshold(0)), x) < 1e-11
    other = noise(c.size, seed=1)
    assert c.to_vector() @ other == pytest.approx(np.vdot(x, adjoint(c.with_vector(other))))
    assert error(designer.operator(banks, shape, levels, modes, undecimated) @ x.ravel(), c.to_vector()) < 1e-13
    assert error(sum(components(x, banks, levels, modes, undecimated)), x) < 1e-11


def atom_of(plan, key):
    """The atom in the middle of a band, and its index there."""
    bands = {each: np.zeros(shape) for each, shape in plan.shapes.items()}
    index = tuple(side // 2 for side in plan.shapes[key])
    bands[key][index] = 1
    return plan.transpose(bands), index


@pytest.mark.parametrize(("mode", "undecimated"), list(product(MODES, (False, True))))
def test_norms_and_positions_are_those_of_the_atoms(mode, undecimated):
    plan = plan_of(decompose(np.zeros((150, 40)), (BANKS["dhrs-2.19"], "bior2.2"), (3, 1), mode, undecimated))
    for key in ((3, 2, 0), (1, 0, 1), (2, 1, 0)):
        atom, index = atom_of(plan, key)
        assert np.linalg.norm(atom) == pytest.approx(norm_of(plan, key))
        for axis, positions in positions_of(plan, key).items():
            centre = np.average(np.indices(atom.shape)[axis], weights=atom**2)
            assert centre == pytest.approx(positions.first + positions.step * index[axis], abs=1e-6)


@pytest.mark.parametrize(("mode", "undecimated"), list(product(MODES, (False, True))))
def test_each_level_may_have_its_own_bank(mode, undecimated):
    banks = [designer.load("bior2.2"), BANKS["ps-4.5"], BANKS["dhrs-2.19"]]
    plan = Plan([Factor((0,), mode, tuple(prepared(bank, mode, undecimated) for bank in banks))], (301,))
    bands = plan.analyse(x := noise(301))
    assert error(plan.invert(bands), x) < 1e-11
    assert np.linalg.norm(atom_of(plan, (3, 1))[0]) == pytest.approx(norm_of(plan, (3, 1)))
    for level, bank in enumerate([] if undecimated else banks, 1):
        c = decompose(x, bank, 1, mode)
        assert all(error(bands[level, channel], band) < 1e-13 for (_, channel), band in c.details.items())
        x = c.lowpass


def test_a_bank_may_run_at_offsets_of_its_own():
    class Late(FiniteBank):
        @cached_property
        def filters(self):
            return shifted(self.bank, self.lattice, self.gain, [(n + 1,) for (n,) in usual.filters.shifts])

    usual, x = prepared(designer.load("db2"), "periodic", False), noise(32)
    plan = Plan([Factor((0,), "periodic", (Late(usual.bank, usual.lattice, "periodic", False), usual))], (32,))
    bands = plan.analyse(x)
    assert error(bands[2, 1], decompose(np.roll(x, -1), "db2", 2).details[2, 1]) < 1e-13
    assert error(plan.invert(bands), x) < 1e-13


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"bank": ("haar",)}, "the banks take 1 axis, and the signal has 2; name them in axes"),
        ({"bank": ("haar", directional_haar(QUINCUNX))}, "the banks take 3 axes"),
        ({"bank": ("haar", "no-such-bank")}, "no-such-bank"),
        ({"levels": (1, 2, 3)}, "one for each axis: it has 3"),
        ({"levels": (0, 0)}, "not all 0"),
        ({"levels": (2, 1.5)}, "levels must"),
        ({"levels": (2, 4)}, "too many levels: 4; an axis of length 8"),
        ({"levels": 10**9}, "too many levels"),
        ({"mode": ("zero",), "axes": (0, 1)}, "axes names 2"),
        ({"mode": ("zero", "mirror")}, "mode must"),
        ({"bank": directional_haar(QUINCUNX), "levels": (2, 1)}, "the same along the axes"),
    ],
)
def test_bad_settings_are_named(options, cause):
    with pytest.raises(InputError, match=cause):
        decompose(np.ones((64, 8)), **{"bank": "haar"} | options)


def test_a_list_of_rows_is_still_one_banks_taps():
    c = decompose(x := noise(8, 8), [["1/2", "1/2"], ["1/2", "-1/2"]])
    assert isinstance(c.bank, designer.Bank) and error(reconstruct(c), x) < 1e-13


def test_a_threshold_for_each_colour_broadcasts():
    c = decompose(noise(8, 8, 3).astype("f4"), HAT, axes=(0, 1))
    y = reconstruct(c.threshold([0, 0.5, 1]))
    assert y.dtype == "f4"
    assert all(error(y[..., i], reconstruct(c.threshold(i / 2))[..., i]) < 1e-6 for i in range(3))
    for value in ([1, 2], np.ones((2, 1, 1, 3)), [0, -1, 1], np.nan, "1", None, 1j, [[1], [1, 2]]):
        with pytest.raises(InputError, match="a threshold must"):
            c.threshold(value)


@pytest.mark.filterwarnings("ignore:norm=True")
@pytest.mark.parametrize("name", ["haar", "db4", "bior2.2"])
def test_components_are_those_of_pywavelets(name):
    x = noise(128)
    assert error(np.array(components(x, name)), np.array(pywt.mra(x, name, 3))) < 1e-10
    for mode, y in product(MODES, (x, x[:101])):
        wanted = pywt.mra(y, name, 3, transform="dwt", mode=THEIRS[mode])
        assert error(np.array(components(y, name, 3, mode, undecimated=False)), np.array(wanted)) < 1e-10
    picture = noise(32, 48)
    smooth, *levels = pywt.mra2(picture, name, 2)
    assert error(np.array(components(picture, name, 2)), np.array([smooth, *map(sum, levels)])) < 1e-10


@pytest.mark.parametrize("kind", KINDS)
def test_components_sum_to_the_signal_in_every_mode(kind):
    bank, shape = KINDS[kind]()
    x = noise(*shape) + 1j * noise(*shape, seed=1)
    for mode, undecimated in product(MODES, (False, True)):
        parts = components(x, bank, 2, mode, undecimated)
        assert len(parts) == 3 and error(sum(parts), x) < 1e-10


@pytest.mark.parametrize("mode", MODES)
def test_components_line_up_with_the_signal(mode):
    spike = np.zeros(301, "f4")
    spike[120] = 1
    assert all(part.argmax() == 120 and part.dtype == "f4" for part in components(spike, "db4", 3, mode))
