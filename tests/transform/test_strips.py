import numpy as np
import pytest
from transform_banks import BANKS, STARLET, error, noise

from designer.transform import strips
from designer.transform.boundaries import MODES
from designer.transform.framelet import adjoint, decompose, reconstruct


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("bank", "shape", "axes", "levels", "dtype"),
    [
        (BANKS["dhrs-2.16"], (37, 50), (0, 1), 6, "f8"),
        (BANKS["dhrs-2.20"], (2, 9, 5, 3), (1, 2), 2, "f8"),
        (BANKS["ps-4.5"], (1, 6), (0, 1), 2, "c16"),
        (BANKS["dhrs-2.16"], (5, 6, 7), (0, 1, 2), 2, "f4"),
        (STARLET, (23, 11), (0, 1), 3, "f8"),
    ],
)
def test_strips_agree_with_one_axis_after_the_other(mode, bank, shape, axes, levels, dtype, monkeypatch):
    x = np.asfortranarray(noise(*shape) * (1 + 2j if dtype == "c16" else 1), dtype)

    def results(smallest):
        monkeypatch.setattr(strips, "_SMALLEST", smallest)
        c = decompose(x, bank, levels, mode, True, axes)
        other = c.with_vector(noise(c.size, seed=1).astype(dtype))
        # Bands that lie apart in memory, backward, and as one number repeated.
        edited = other.map(
            lambda key, band: [band.copy(), band[::-1], np.broadcast_to(band.flat[0], band.shape)][key[1] % 3]
        )
        return c.to_vector(), reconstruct(c), reconstruct(other), adjoint(other), reconstruct(edited)

    wanted, used = results(10**9), []
    monkeypatch.setattr(strips, "_STRIP", 400)
    monkeypatch.setattr(strips, "_runs", lambda arrays, runs=strips._runs: used.append(1) or runs(arrays))
    assert all(error(a, b) < 100 * np.finfo(dtype).eps for a, b in zip(results(0), wanted, strict=True))
    assert used
