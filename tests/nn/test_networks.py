"""A small network with the layer, under mixed precision, the compiler and the exporters."""

import pytest
from transform_banks import QUINCUNX, directional_haar

import designer

torch = pytest.importorskip("torch")


class Network(torch.nn.Module):
    def __init__(self, bank="db2", levels=2, **options):
        super().__init__()
        torch.manual_seed(0)
        self.first = torch.nn.Conv2d(1, 2, 3, padding=1)
        self.transform = designer.nn.Transform(bank, levels, **options)
        self.threshold = torch.nn.Parameter(torch.full((2, 1, 1, 1), 0.05))
        self.last = torch.nn.Conv2d(2, 1, 1)

    def forward(self, x):
        lowpass, details = self.transform(self.first(x))
        shrunk = [bands.sign() * (bands.abs() - self.threshold).relu() for bands in details]
        return self.last(self.transform.inverse(lowpass, shrunk, x.shape[-2:]))


def test_it_trains_under_autocast():
    network = Network("dhrs-2.17", learn=True)
    clean = torch.rand(4, 1, 4, 4).repeat_interleave(4, 2).repeat_interleave(4, 3)
    optimiser, losses = torch.optim.Adam(network.parameters(), lr=0.02), []
    for _ in range(40):
        with torch.autocast("cpu", dtype=torch.bfloat16):
            loss = (network(clean + 0.1 * torch.randn_like(clean)) - clean).square().mean()
            loss = loss + network.transform.penalty()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        losses.append(loss.item())
    assert losses[-1] < losses[0] / 10
    assert all(parameter.grad.abs().max() > 0 for parameter in network.parameters())


@pytest.mark.parametrize(
    ("backend", "options", "shapes"),
    [
        ("inductor", {"bank": "haar", "levels": 1}, [(2, 1, 8, 8)]),
        ("aot_eager", {"levels": 1, "mode": "symmetric", "learn": True}, [(2, 1, 9, 12)]),
        ("eager", {"levels": 1, "mode": ("zero", "periodic")}, [(2, 1, 9, 12), (3, 1, 14, 11)]),
        ("eager", {"bank": directional_haar(QUINCUNX), "mode": "zero"}, [(2, 1, 9, 12)]),
    ],
)
def test_it_compiles_to_one_graph(backend, options, shapes):
    torch.compiler.reset()
    network = Network(**options)

    def loss_of(x):
        return network(x).square().mean() + network.transform.penalty()

    compiled = torch.compile(loss_of, fullgraph=True, backend=backend)
    for shape in shapes:
        x = torch.randn(shape)
        got, wanted = compiled(x), loss_of(x)
        torch.testing.assert_close(got, wanted)
        torch.testing.assert_close(*(torch.autograd.grad(loss, list(network.parameters())) for loss in (got, wanted)))


@pytest.mark.parametrize(
    "options",
    [{"mode": ("symmetric", "periodic"), "learn": True}, {"bank": directional_haar(QUINCUNX), "undecimated": True}],
    ids=["separable", "quincunx"],
)
def test_it_exports_with_any_batch_and_onnx_runtime_agrees(options, tmp_path):
    runtime = pytest.importorskip("onnxruntime")
    network = Network(levels=1, **options).eval()
    batch = {0: torch.export.Dim("batch")}
    program = torch.export.export(network, (torch.randn(2, 1, 9, 13),), dynamic_shapes=(batch,))
    torch.onnx.export(program, f=tmp_path / "network.onnx", input_names=["x"], verbose=False)
    session = runtime.InferenceSession(tmp_path / "network.onnx")
    for size in (1, 5):
        x = torch.randn(size, 1, 9, 13)
        torch.testing.assert_close(program.module()(x), network(x))
        torch.testing.assert_close(torch.from_numpy(session.run(None, {"x": x.numpy()})[0]), network(x))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("bank", ["haar", "db2", directional_haar(QUINCUNX)], ids=["haar", "db2", "quincunx"])
def test_a_trace_takes_other_sizes(bank):
    network = Network(bank)
    traced = torch.jit.trace(network, torch.randn(2, 1, 64, 64))
    for x in (torch.randn(3, 1, 80, 80), torch.randn(1, 1, 17, 21)):
        torch.testing.assert_close(traced(x), network(x))
