import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from urllib.parse import urlsplit

import pytest

from designer.banks.spec import Spec
from designer.catalog.entries import bank_row, result_entry
from designer.catalog.load import load
from designer.catalog.query import Query, find
from designer.catalog.store import Catalog, shipped
from designer.proofs.result import Result
from designer.studies.report.frontier import frontiers, proved_runs

AWKWARD = "</title></script><img src=x onerror=\"document.title='run'\"> {{ 7 * 7 }} & '"
NAMES = ("dhrs-2.16", "dhrs-2.19", "dh-5.4", "dh-5.1", "db6")


@pytest.fixture
def catalog(tmp_path):
    catalog = Catalog(tmp_path / "mine.sqlite")
    for name in NAMES:
        catalog.add_bank(load(name))
    catalog.add_bank(replace(load("db3"), name=AWKWARD, source=AWKWARD, note=AWKWARD))
    catalog.add_result(Result(Spec(1), "found", (load("haar"),), lower_bound=2, notes=(AWKWARD,)))
    return catalog


@pytest.fixture
def site(cli, catalog, tmp_path):
    assert cli("report", "--output", tmp_path / "site", "--catalog", catalog.path, "--json").json["banks"] == 7
    return tmp_path / "site"


def page(site, name):
    return site / "banks" / f"{load(name).id}.html"


def in_browser(path, script):
    """What a script returns, when it runs in a copy of the page after the page's own script."""
    if not (browser := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed")
    probe = path.with_name("probe.html")
    finish = "document.body.textContent = JSON.stringify(value)"
    driver = f"<script>onload = () => (async () => {{ {script} }})().then((value) => {finish})</script></body>"
    probe.write_text(path.read_text("utf-8").replace("</body>", driver), "utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    command = [browser, *(f"--{flag}" for flag in flags.split()), "--disable-sync", "--virtual-time-budget=5000"]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command += [f"--user-data-dir={path.parent / 'profile'}", "--dump-dom", probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search(r"<body>(.*)</body>", dom, re.DOTALL)[1]))


def test_every_link_is_to_a_file_of_the_site(site):
    pages = list(site.rglob("*.html"))
    assert len(pages) == 8
    for path in pages:
        text = path.read_text("utf-8")
        assert "<img" not in text
        for link in set(re.findall(r'(?:href|src)="([^"]*)"', text)) - {"data:,"}:
            assert not urlsplit(link).scheme
            assert (path.parent / link).is_file()


def test_a_page_has_its_banks_taps_source_and_proof(site):
    for name in NAMES:
        for suffix in (".json", ".csv"):
            assert load(page(site, name).with_suffix(suffix)) == load(name)
    assert "1/16, 1/4, 3/8, 1/4, 1/16" in (text := page(site, "dhrs-2.19").read_text("utf-8"))
    assert "Example 2.19" in text
    assert "Proved shortest" in page(site, "haar").read_text("utf-8")
    assert "no exact inverse" in page(site, "dh-5.1").read_text("utf-8")


def test_the_table_sorts_and_filters_in_a_browser(site):
    script = """
        const column = (i) => [...document.querySelectorAll("tbody tr")]
            .filter((row) => row.offsetHeight).map((row) => row.cells[i].textContent);
        const enter = (selector, value) => {
            const field = document.querySelector("form " + selector);
            field.value = value;
            field.dispatchEvent(new Event("input", { bubbles: true }));
        };
        const seen = { title: document.title }, heading = document.querySelector('th[data-column="length"] button');
        heading.click(); seen.up = column(7);
        heading.click(); seen.down = column(7);
        enter('[data-column="moments"]', 3); enter('[data-column="dilation"]', 2); enter('[data-column="length"]', 11);
        seen.filtered = column(0);
        enter('[type="search"]', "example 2.19"); seen.found = [column(0), document.getElementById("count").value];
        document.querySelector('[type="reset"]').click();
        await new Promise((resolve) => setTimeout(resolve, 50));
        return { ...seen, cleared: column(0).length };
    """
    lengths = ["2", "3", "6", "11", "12", "19", "22"]
    assert in_browser(site / "index.html", script) == {
        "title": "Framelet catalog",
        "up": lengths,
        "down": lengths[::-1],
        "filtered": ["dhrs-2.19", AWKWARD],
        "found": [["dhrs-2.19"], "1"],
        "cleared": 7,
    }


def test_a_page_draws_and_copies_in_a_browser(site):
    script = """
        let copied;
        navigator.clipboard.writeText = async (text) => { copied = text; };
        document.querySelector("button.copy").click();
        const inside = [...document.querySelectorAll(".curve")].map((curve) => {
            const [inner, outer] = [curve, curve.parentNode].map((node) => node.getBoundingClientRect());
            return inner.width > outer.width / 2 && inner.right <= outer.right && inner.top >= outer.top;
        });
        return [document.title, document.querySelector("h1").textContent, copied, inside];
    """
    title, heading, copied, inside = in_browser(page(site, "db3"), script)
    assert title == heading == AWKWARD
    assert json.loads(f"[{copied}]") == load("db3").lowpass.to_numpy().tolist()
    assert inside == [True] * 8


@pytest.mark.parametrize(
    ("spec", "bound", "proved"),
    [
        (Spec(1), 3, True),
        (Spec(1, symmetric=False), 3, True),
        (Spec(1), 2, False),
        (Spec(1, sum_rules=2), 3, False),
        (Spec(1, generators=2), 3, False),
        (Spec(1, lowpass="bspline:2"), 3, False),
        (Spec(1, dilation=3), 3, False),
        (Spec(2), 3, False),
    ],
)
def test_the_frontier_calls_proved_only_what_covers_the_class(spec, bound, proved):
    banks = [bank_row(load(name)) for name in ("dhrs-2.17", "dhrs-2.16")]
    result = result_entry(Result(spec, "unknown", lower_bound=bound))["result"]
    [point] = frontiers(banks, [result], 2)["UEP, symmetric"]
    assert (point.bank["name"], point.proved) == ("dhrs-2.16", proved)


def test_no_line_is_drawn_where_nobody_searched():
    banks, results = (find([shipped()], Query(table)) for table in ("banks", "results"))
    lines = frontiers(banks, results, 2)
    # Daubechies' filters have length 2v, so any longer mark would be wrong.
    assert all(point.bank["length"] == 2 * point.bank["moments"] for point in lines["UEP, any symmetry"])
    assert [len(run) for run in proved_runs(lines["UEP, any symmetry"])] == [len(lines["UEP, any symmetry"])]
    assert lines["OEP"] and not proved_runs(lines["OEP"])
    points = lines["UEP, symmetric"]
    assert proved_runs([*points[:2], *points[3:5], points[6]]) == [points[:2], points[3:5]]


def test_a_rerun_drops_stale_pages_and_keeps_other_files(cli, site, tmp_path):
    (site / "banks/notes.html").write_text("mine")
    (other := Catalog(tmp_path / "other.sqlite")).add_bank(load("haar"))
    assert cli("report", "--output", site, "--catalog", other.path).status == 0
    assert {path.stem for path in (site / "banks").iterdir()} == {"notes", load("haar").id}


def test_a_users_own_site_is_not_overwritten(cli, catalog, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    for folder in (tmp_path, tmp_path / "index.html"):
        assert cli("report", "--output", folder, "--catalog", catalog.path).status == 2
    assert (tmp_path / "index.html").read_text() == "mine"


def test_a_mistyped_catalog_is_not_an_empty_report(cli, tmp_path):
    run = cli("report", "--output", tmp_path / "site", "--catalog", tmp_path / "typo.sqlite")
    assert (run.status, (tmp_path / "site").exists()) == (2, False)
