"""Output that cannot be written changes no answer, and ends no work."""

import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest

import designer

posix = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's devices")


def run(*words, **options):
    return subprocess.run([sys.executable, "-m", "designer", *map(str, words)], **options)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_no_stays_a_no(closed_pipe, tmp_path, unbuffered):
    haar = designer.load("haar")
    bad = replace(haar, highpass=(designer.Filter(0, ("1/2", "-1/4")),))
    (path := tmp_path / "bad.json").write_text(json.dumps(bad.to_json()))
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    done = run("verify", path, stdout=closed_pipe, stderr=subprocess.PIPE, env=environment)
    assert done.returncode == 1
    assert b"Broken" not in done.stderr


def test_a_search_with_no_reader_is_finished_and_stored(closed_pipe, tmp_path):
    assert run("search", "--moments", 2, stdout=closed_pipe, stderr=closed_pipe).returncode == 0
    assert designer.Catalog(tmp_path / "default.sqlite").to_pandas().length.tolist() == [6]


def test_bad_input_with_no_reader_is_still_bad_input(closed_pipe):
    assert run("list", "--limit", 0, stderr=closed_pipe).returncode == 2


@posix
def test_a_full_device_is_reported():
    with open("/dev/full", "w") as full:
        done = run("list", "--limit", 1, "--json", stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), "No space left" in done.stderr) == (2, 1, True)


@posix
def test_closed_descriptors():
    assert run("list", "--limit", 1, preexec_fn=lambda: os.closerange(1, 3)).returncode == 0


def test_progress_that_fails_in_python_ends_nothing():
    def broken(line):
        raise BrokenPipeError

    assert designer.search(moments=2, progress=broken, store=False).length == 6


@pytest.mark.parametrize("words", [("export", "Ψ", "--format", "latex"), ("list", "--csv")])
def test_a_document_is_utf8_on_any_stream(cli, tmp_path, words):
    designer.Catalog(path := tmp_path / "mine.sqlite").add_bank(replace(designer.load("dhrs-2.16"), name="Ψ"))
    done = run(*words, "--catalog", path, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"})
    assert b"\\u03a8" not in done.stdout
    assert done.stdout.decode().splitlines() == cli(*words, "--catalog", path).out.splitlines()


def test_a_worker_reads_no_standard_input_while_libraries_load():
    program = """
import os, stat, sys, threading
from designer.workers.serving import serve
def start(thread):
    os._exit(0 if "numpy" in sys.modules and not stat.S_ISFIFO(os.fstat(0).st_mode) else 1)
threading.Thread.start = start
serve("designer.sweeps.worker")
"""
    assert subprocess.run([sys.executable, "-c", program], input=b"").returncode == 0
