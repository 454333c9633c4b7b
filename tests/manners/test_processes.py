"""The process is shared with the caller: with their forks, their locks and their memory."""

import os
import sqlite3
import subprocess
import sys
import tracemalloc
from contextlib import closing

import numpy as np
import pytest

import designer
from designer.transform import memory

FORK_DURING_A_SEARCH = """
import os, signal, threading, designer

searching, forked = threading.Event(), threading.Event()

def pause(line):
    searching.set()
    forked.wait()

thread = threading.Thread(target=lambda: designer.search(moments=3, store=False, progress=pause))
thread.start()
searching.wait()
child = os.fork()
if not child:
    signal.alarm(60)
    os._exit(designer.search(moments=2, store=False).length)
forked.set()
thread.join()
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
WRITE = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN IMMEDIATE')"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_that_is_forked_during_a_search_can_search():
    assert subprocess.run([sys.executable, "-c", FORK_DURING_A_SEARCH], capture_output=True).stdout.strip() == b"6"


def test_reading_a_catalog_keeps_the_callers_lock(tmp_path):
    path = tmp_path / "mine.sqlite"
    bank_id = designer.Catalog(path).add_bank(designer.load("haar"))
    with closing(sqlite3.connect(path)) as mine:
        mine.execute("BEGIN IMMEDIATE")
        assert designer.load(bank_id, catalog=path).id == bank_id
        assert b"locked" in subprocess.run([sys.executable, "-c", WRITE, path], capture_output=True).stderr


def test_a_transform_that_cannot_fit_is_refused_before_it_takes_memory(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 24e9)
    image, bank = np.zeros((1000, 1000)), designer.load("dhrs-2.19")
    tracemalloc.start()
    try:
        with pytest.raises(designer.InputError, match=r"would need 9\d"):
            designer.decompose(image, bank, levels=10, mode="zero", undecimated=True)
        assert tracemalloc.get_traced_memory()[1] < 1e9
    finally:
        tracemalloc.stop()
