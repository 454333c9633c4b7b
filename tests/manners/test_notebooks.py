"""What Python's prompt, `help` and a notebook show."""

import base64
import inspect
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from searching import solved

import designer

LABEL = "symmetric tight frame, 4 moments, 5 sum rules, 2 generators, length 14"
FUNCTIONS = [name for name in designer.__all__ if inspect.isfunction(getattr(designer, name))]


@pytest.fixture
def cell(tmp_path, monkeypatch):
    """Runs code in a fresh kernel of this Python, and returns what the cell shows."""
    for name in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel()
    client = manager.client()
    client.start_channels()

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=300)
        assert reply["content"]["status"] == "ok", reply["content"].get("traceback")
        return [message["content"]["data"] for message in messages if "data" in message["content"]]

    try:
        client.wait_for_ready(timeout=300)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


@pytest.mark.exhaustive
def test_a_real_kernel_shows_results_banks_and_pictures(cell):
    [shown] = cell("import designer\ndesigner.plot('dhrs-2.16', parts=['taps'])")
    assert base64.b64decode(shown["image/png"]).startswith(b"\x89PNG")
    [shown] = cell("result = designer.search(moments=4, generators=2)\nresult")
    assert LABEL in shown["text/html"] and "Proved shortest" in shown["text/html"] and len(shown["text/plain"]) < 160
    [shown] = cell("result.bank")
    assert "2.5543" in shown["text/html"] and "0.4704" in shown["text/html"]
    # With pyplot's own backend at work there is still one picture.
    cell("%matplotlib inline")
    [shown] = cell("designer.plot(result.bank, parts=['taps'])")
    assert "image/png" in shown


def test_short_texts_claim_what_the_result_does():
    found = solved(moments=4, generators=2)
    assert repr(found) == f"<Result: found {found.id} ({LABEL}), proved shortest>"
    assert repr(replace(found, lower_bound=12)).endswith(", not proved shortest>")
    assert repr(solved(moments=6, max_length=19)) == "<Result: infeasible, proved impossible up to length 19>"
    assert "neither found nor refuted; lengths below 14" in repr(replace(found, status="unknown", banks=()))
    parts = (found.bank, found.bank.lowpass, solved("dhrs-2.16", moments=2).family, designer.polish("db3"))
    assert all(len(repr(part)) < 250 for part in parts)


def test_a_users_text_stays_text():
    text = "<img src=x onerror=alert(1)> $a$"
    found = solved(moments=4, generators=2)
    bank = replace(found.bank, name=text, source=text, note=text)
    comparison = designer.compare(bank, baselines=[], signals=[])
    for shown in (bank, replace(found, banks=(bank, bank), notes=(text,)), comparison):
        html = shown._repr_html_()
        assert "&lt;img" in html and "<img" not in html
    assert "$a$" not in bank._repr_html_()


def test_numpys_numbers_are_numbers():
    plain = designer.search(moments=2, time_limit=50, store=False)
    given = designer.search(moments=np.int8(2), time_limit=np.int64(50), symmetric=np.True_, store=False)
    assert json.dumps(given.spec.to_json()) == json.dumps(plain.spec.to_json())
    dual = designer.dual("dhrs-2.16", moments=2, properties=np.array([1]), time_limit=np.float32(50))
    assert dual.spec.properties == (1,)
    json.dumps(designer.verify("db2", tolerance=np.float32(1e-6)))
    assert designer.polish("db2", max_move=np.float32(1e-6)).moved < 1e-6
    json.dumps(designer.compare("haar", baselines=[], signals=[], snr=np.int64(10), seed=np.int64(1)).to_json())


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_explains_each_parameter_and_has_an_example(name):
    function = getattr(designer, name)
    text = inspect.getdoc(function)
    section = text.partition("Parameters\n----------\n")[2].partition("\n\nReturns\n-------\n")[0]
    explained = re.findall(r"^\**(\w+(?:, \w+)*) : .*\n    \S", section, re.M)
    assert ", ".join(explained).split(", ") == list(inspect.signature(function).parameters)
    assert "\nReturns\n" in text and f"{name}(" in text.partition("Examples\n--------\n")[2]


def test_a_found_bank_has_its_label_everywhere(cli, tmp_path):
    found = solved(moments=4, generators=2)
    designer.Catalog(path := tmp_path / "mine.sqlite").add_result(found)
    assert found.bank.label == LABEL
    assert designer.Catalog(path).to_pandas().label.tolist() == [LABEL]
    for words in (["list"], ["list", "--where", "label~5 sum rules"], ["show", found.id]):
        assert LABEL in cli(*words, "--catalog", path).out
    [row] = cli("list", "--json", "--catalog", path).json
    assert (row["id"], row["name"], row["label"]) == (found.id, None, LABEL)
    assert designer.plot(found.bank, parts=["taps"]).get_suptitle() == f"{LABEL} ({found.id})"
    assert f"{found.id}: {LABEL}" in str(designer.compare(found.bank, baselines=[], signals=[]))
    cli("report", "--catalog", path, "--output", tmp_path / "site")
    assert f">{LABEL}</a> <code>{found.id}" in (tmp_path / "site/index.html").read_text("utf-8")
    assert f"<h1>{LABEL}</h1>" in (tmp_path / f"site/banks/{found.id}.html").read_text("utf-8")


def test_a_label_says_what_is_measured():
    assert designer.load("db2").label == "tight frame, 2 moments, 1 generator, length 4"
    assert designer.load("dhrs-2.19").label == "symmetric OEP bank, 4 moments, B-spline 4, 3 generators, length 11"
    assert designer.load("bior4.4").label == "symmetric dual pair, 4 moments, 1 generator, length 9"
    assert "dilation 3" in solved(moments=2, dilation=3).bank.label
    broken = replace(designer.load("haar"), highpass=(designer.Filter(0, ("1/4", "-1/4")),))
    assert "frame" not in broken.label and "residual" in broken.label
