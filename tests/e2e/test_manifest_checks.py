"""A manifest's further columns: target, status, channel, times and profile."""

import json
import re
import unicodedata
from xml.etree import ElementTree

import captures
import pytest
from programs import ROOT, TONEDIAL, run, tonedial

PLAN = ("--plan", "hamnet-oe-2010", "--home", "OE6")
NUMBER = "633210522223"  # OE1KBC


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calls")
    made = {"call": NUMBER, "local": "522223", "bad": "775232", "half": "633", "quiet": ","}
    for name, keys in made.items():
        tonedial("generate", keys, "-o", folder / f"{name}.wav")
    run("sox", "-M", folder / "call.wav", folder / "local.wav", folder / "both.wav")
    run("sox", folder / "half.wav", folder / "late.wav", "pad", 0.3)
    run("ffmpeg", "-i", folder / "call.wav", folder / "call.m4a")
    streams = [
        captures.stream(captures.events(keys), ssrc=n) for n, keys in enumerate(["12", NUMBER], 1)
    ]
    (folder / "call.pcap").write_bytes(captures.pcap(*streams))
    return folder


def replay(calls, text, *options, **more):
    (calls / "m.csv").write_text(text)
    return tonedial("vectors", "score", *options, calls / "m.csv", **more)


def starts(path):
    lines = tonedial("detect", "--json", path).stdout.splitlines()
    return [line["start"] for line in map(json.loads, lines) if line["type"] == "key"]


def test_rows_that_are_right_pass(calls):
    times = " ".join(map(str, starts(calls / "half.wav")))
    done = replay(
        calls,
        f"""File,Keys,Target,Status,Channel,Times,Tolerance,Note
        call.wav,{NUMBER},oe1kbc,Routed,,,,a note
        call.m4a,,OE1KBC
        bad.wav,775232,-,invalid
        half.wav,633,,incomplete,,{times},5 ms
        quiet.wav,,none,none
        both.wav,{NUMBER},OE1KBC,routed,left
        both.wav,522223,OE6KBC,routed,ch1
        call.pcap,{NUMBER},OE1KBC,routed,1.0,0 0.2
        """,
        *PLAN,
    )
    assert "8 of 8 recordings pass" in done.stdout and not done.stderr
    assert "pass   both.wav ch1: 522223, routed to OE6KBC\n" in done.stdout


WRONG = [
    (f"call.wav,{NUMBER},OE6KBC", "wrong target: expected OE6KBC, routed OE1KBC"),
    (f"call.wav,{NUMBER},-", "wrong target: expected no call, routed OE1KBC"),
    (f"both.wav,{NUMBER} 522223,OE1KBC", "routed 2 calls"),
    ("bad.wav,775232,,routed", "wrong status: expected routed, got invalid (77: invalid, 77 is no"),
    ("both.wav,522223,,,0", "the expected keys are on channel 1, not 0"),
    (f"both.wav,522223 {NUMBER}", "the channels are swapped"),
    ("quiet.wav,,,,1", "there is no channel 1"),
    ("call.pcap,12,,,1", "the expected keys are on channel 0, not 1"),
    ("half.wav,6332", "expected 6332, heard 633: key 4 (2) is missing"),
    ("half.wav,643", "they differ from key 2 on"),
    ("half.wav,633,,,,9", "ms early"),
]


def test_each_wrong_row_fails_with_its_difference_in_every_report(calls, tmp_path):
    text = "file,keys,target,status,channel,times\n" + "".join(f"{row}\n" for row, _ in WRONG)
    reports = ("--junit", tmp_path / "r.xml", "-o", tmp_path / "r.json")
    printed = replay(calls, text, *PLAN, *reports, status=1).stdout.splitlines()
    failures = ElementTree.parse(tmp_path / "r.xml").iter("failure")
    objects = map(json.loads, (tmp_path / "r.json").read_text().splitlines())
    assert f"0 of {len(WRONG)} recordings pass" in printed[-1]
    told = zip(WRONG, printed[:-2], failures, list(objects)[:-1], strict=True)
    for (_, difference), line, failure, found in told:
        assert line.startswith("FAIL") and difference in line
        assert difference in failure.get("message") and difference in found["differences"][0]


@pytest.mark.parametrize(
    "headings, form, scale",
    [("times;tolerance", "{:.3f}", 1), ("Start (ms);Tolerance (ms)", "{:.0f}", 1000)],
)
@pytest.mark.parametrize("between, point", [(" ", "."), (",", "."), (", ", ",")])
def test_a_late_key_fails_unless_it_is_tolerated(calls, headings, form, scale, between, point):
    due = starts(calls / "half.wav")
    times = between.join(form.format(scale * time).replace(".", point) for time in due)
    rows = "".join(f"late.wav;633;{times};{slack}\n" for slack in ["", 0.28 * scale, "±320ms"])
    done = replay(calls, f"file;keys;{headings}\n{rows}", status=1)
    strict, tight, loose = done.stdout.splitlines()[:3]
    assert "key 1 (6) is 300 ms late" in strict and "within 50 ms; 3 keys in all" in strict
    assert "within 280 ms" in tight and loose.startswith("pass") and not done.stderr


def test_targets_alone_are_a_manifest(calls):
    text = "file,target\ncall.wav,OE1KBC\nquiet.wav,\nlocal.wav,\n"
    assert "2 of 3 recordings pass" in replay(calls, text, *PLAN, status=1).stdout
    assert "nothing can be checked" in replay(calls, text, status=2).stderr


def test_a_row_may_have_its_own_profile(calls):
    text = "file,keys,profile\nhalf.wav,633,\nhalf.wav,,min_level_dbm0=-3\n"
    assert "2 of 2 recordings pass" in replay(calls, text).stdout


@pytest.mark.parametrize(
    "heading, cell, options, warning",
    [
        ("Target", "OE9XXX", [], 'the column "Target" is not used: it needs --plan'),
        ("status", "reviewed", [], "it needs --plan"),
        ("taget", "OE9XXX", [], 'the column "taget" is not used'),
        ("Expected route", "x", [], 'the column "Expected route" is not used'),
        ("keys", "1", [], 'the column "keys" is not used'),
        ("tolerance", "1", [], 'there is no column "times"'),
        ("times", "9", [f"{TONEDIAL} detect {{}}"], "another decoder only tells its keys"),
        ("time", "12:30", [], 'm.csv:2: a cell is not used: "12:30" is not a list of times'),
        ("channel", "radio", [], '"radio" is not a channel'),
        ("channel", "0.5", [], '"0.5" is not a channel'),
        ("note", "x", PLAN, "the plan is not used"),
    ],
)
def test_a_check_that_is_not_made_gives_a_warning(calls, heading, cell, options, warning):
    done = replay(calls, f"file,keys,{heading}\nhalf.wav,633,{cell}\n", *options)
    assert warning in done.stderr and done.stderr.count("\n") == 1


def test_the_manuals_example_is_true(calls):
    manual = (ROOT / "docs/manifests.md").read_text()
    (calls / "calls.csv").write_text(re.search(r"```csv\n(.*?)```", manual, re.S)[1])
    command, shown = re.search(r"```console\n\$ tonedial (.*?)\n(.*?)```", manual, re.S).groups()
    assert tonedial(*command.split(), cwd=calls, status=1).stdout == shown


def test_wrong_uses_are_refused(calls):
    text = "file,keys,status\nhalf.wav,633,routd\n"
    assert 'm.csv:2: "routd" is not a status' in replay(calls, text, *PLAN, status=2).stderr
    assert "tonedial itself" in replay(calls, text, *PLAN, ": {}", status=2).stderr
    assert "--home needs --plan" in replay(calls, text, "--home", "OE6", status=2).stderr


@pytest.mark.parametrize("stored, typed", [("NFD", "NFC"), ("NFC", "NFD")])
def test_a_file_is_found_in_either_form_of_its_accents(tmp_path, stored, typed):
    name = "Zürich/clé 통화.wav"
    path = tmp_path / unicodedata.normalize(stored, name)
    path.parent.mkdir()
    tonedial("generate", "12", "-o", path)
    replay(tmp_path, f"file,keys\n{unicodedata.normalize(typed, name)},12\n")
    done = replay(tmp_path, "file,keys\nZürich/cle 통화.wav,12\n", status=2)
    assert "No such file" in done.stdout + done.stderr


def test_two_reports_to_one_redirected_output_both_stay_whole(calls, tmp_path):
    text, both = "file,keys\nhalf.wav,633\n", ("--junit", "/dev/stdout")
    with open(tmp_path / "log", "w") as log:
        replay(calls, text, *both, capture_output=False, stdout=log)
    assert (tmp_path / "log").read_text() == replay(calls, text, *both).stdout
