"""The bench's quick form, to keep it alive. No time is asserted."""

import json
import re
from xml.etree import ElementTree

from programs import BUILD, run

BENCH = BUILD / "bin/tonedial-bench"


def test_every_row_runs_and_every_kernel_hears_the_same(tmp_path):
    text = run(
        BENCH, "--quick", "--json", tmp_path / "a.json", "--chart", tmp_path / "a.svg"
    ).stdout
    rows = {row["name"]: row for row in json.loads((tmp_path / "a.json").read_text())["rows"]}
    assert list(rows) == re.findall(r"^  (\S+)", run(BENCH, "-h").stdout.split("Rows:")[1], re.M)
    drawn = "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    for name, row in rows.items():
        assert f"\n{name}: {row['title']}" in text
        assert all(line["value"]["median"] > 0 for line in row["lines"])
        if row["unit"] == "times spandsp":
            assert row["title"] in drawn
            ours = [line["keys"] for line in row["lines"] if line["ours"]]
            assert ours and all(keys == ours[0] for keys in ours), name
    for name in ("speech", "channels", "keys", "48k", "generate", "program"):
        assert all(line["keys"]["right"] > 0 for line in rows[name]["lines"]), name
    assert rows["bytes"]["lines"][0]["value"]["median"] <= rows["bytes"]["goal"]


def test_a_program_that_is_fast_by_being_deaf_fails_the_run():
    done = run(BENCH, "--quick", "--kernel", "scalar", "--peer", "true {}", "program", status=1)
    assert "true heard only 0 of 30 keys" in done.stderr


def test_an_unknown_row_is_refused_before_any_is_run():
    done = run(BENCH, "speech", "spech", status=2)
    assert "no row 'spech'" in done.stderr and not done.stdout


def test_the_capture_bench_hears_every_call_and_runs_tshark():
    text = run(f"{BENCH}-capture", 40, 1).stdout
    assert "40 of the 40 numbers were right" in text
    assert "tshark listed 2800 packets" in text
