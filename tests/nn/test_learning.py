import pytest
from transform_banks import BANKS, noise, tensor_product

import designer
from designer.banks.bank import residual, terms_of
from designer.banks.identity import defect

torch = pytest.importorskip("torch")
Transform = designer.nn.Transform

KEPT = ("sum_rules", "vanishing_moments", "symmetry", "lengths")
STARTS = {
    "dhrs-2.17": lambda: BANKS["dhrs-2.17"],
    "coif2": lambda: designer.load("coif2"),
    "bior4.4": lambda: designer.polish("bior4.4").bank,
    "dilation 3": lambda: BANKS["ps-4.5"],
    "two variables": lambda: tensor_product(BANKS["dhrs-2.16"]),
}


def shaken(bank, size, **options):
    torch.manual_seed(0)
    layer = Transform(bank, learn=True, **options)
    for parameter in layer.parameters():
        torch.nn.init.normal_(parameter, std=size)
    return layer


@pytest.mark.parametrize("name", STARTS)
@pytest.mark.parametrize("undecimated", [False, True])
def test_any_change_keeps_the_moments_and_the_penalty_is_the_identitys_error(name, undecimated):
    bank = STARTS[name]()
    layer = shaken(bank, 0.1, undecimated=undecimated, mode="zero").double()
    changed = layer.filters[0].as_it_is()
    for key, value in changed.properties.items():
        if key.removeprefix("dual_") in KEPT:
            assert bank.properties[key] == value, key
    errors = [float(tap) for phase in defect(*terms_of(changed)) for tap in phase]
    assert layer.penalty().item() == pytest.approx(sum(error**2 for error in errors), rel=1e-9)
    assert layer.penalty() > 1e-4


def test_gradients_reach_the_taps():
    layer, x = shaken("bior2.2", 0.1, mode="symmetric").double(), torch.tensor(noise(1, 1, 5, 70))
    names, values = zip(*layer.named_parameters(), strict=True)

    def outputs(*changes):
        lowpass, details = torch.func.functional_call(layer, dict(zip(names, changes, strict=True)), x)
        return lowpass, *details

    assert torch.autograd.gradcheck(outputs, values, fast_mode=True, check_forward_ad=True)
    layer.inverse(*layer(x)).square().sum().backward()
    assert all(value.grad.abs().max() > 0.01 for value in values)


@pytest.mark.parametrize("name", STARTS)
def test_taps_near_the_identity_polish_to_a_true_bank(name):
    bank = STARTS[name]()
    true = shaken(bank, 0.002).to_bank()
    assert float(residual(true)) < 1e-50 and true.name is None
    assert all(true.properties[key] == bank.properties[key] for key in KEPT)


def test_training_finds_another_bank_and_the_catalog_takes_it(tmp_path):
    torch.manual_seed(0)
    layer = Transform("coif1", 1, 1, learn=True)
    start = layer.to_bank()
    assert start == designer.polish("coif1").bank
    x = torch.randn(16, 1, 64).cumsum(-1)
    optimiser = torch.optim.Adam(layer.parameters(), lr=0.002)
    before = layer(x)[1][0].abs().mean()
    for _ in range(200):
        optimiser.zero_grad()
        (layer(x)[1][0].abs().mean() + 30 * layer.penalty()).backward()
        optimiser.step()
    bank = layer.to_bank()
    assert float(residual(bank)) < 1e-50 and bank.id != start.id
    assert Transform(bank, 1, 1)(x)[1][0].abs().mean() < 0.98 * before
    designer.Catalog(tmp_path / "mine.sqlite").add_bank(bank)
    assert designer.load(bank.id, tmp_path / "mine.sqlite") == bank


def test_axes_share_a_bank_and_far_taps_are_refused():
    layer = Transform(("db2", "haar", "db2"), dimension=3, mode=("zero", "zero", "periodic"), learn=True)
    assert len(list(layer.parameters())) == 2
    assert [bank.length for bank in layer.to_bank()] == [4, 2, 4]
    with pytest.raises(designer.NoBankNearby):
        shaken("db3", 5.0).to_bank()
