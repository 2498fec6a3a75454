"""`tonedial address`, with Debian's cty.dat and its list of real calls."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from programs import ROOT, tonedial

HAMRADIO = Path("/usr/share/hamradio-files")
CTY = "Österreich: 15: 28: EU: 47.33: -13.33: -1.0: OE:\n    OE,=4U1A;\n"
EXAMPLES = re.findall(
    r"^\$ tonedial (.*)\n((?:(?!\$ |```).*\n)*)", (ROOT / "docs/addresses.md").read_text(), re.M
)


def meanings(*arguments):
    lines = tonedial("address", "--json", *arguments).stdout.splitlines()
    return {meaning["kind"]: meaning for meaning in map(json.loads, lines)}


@pytest.mark.parametrize(("command", "shown"), EXAMPLES, ids=[line for line, _ in EXAMPLES])
def test_the_manuals_examples(command, shown):
    status = 2 if shown.startswith("tonedial: ") else 0
    together = {"capture_output": False, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    assert tonedial(*shlex.split(command), status=status, **together).stdout == shown


@pytest.mark.parametrize(
    ("text", "kind", "fields"),
    [
        ("OE1KBC-L", "callsign", {"address": "OE1KBC", "tag": "L", "dstar": "OE1KBC  "}),
        ("s55ymb", "callsign", {"country": "Slovenia", "echolink_keys": "735050936122"}),
        ("dlØabc", "callsign", {"address": "DL0ABC", "home_country": None}),
        ("HB9ABC", "callsign", {"country": "Switzerland"}),
        ("W1AW/KH6", "callsign", {"country": "Hawaii", "continent": "OC"}),
        ("OE1KBC/MM", "callsign", {"country": None, "home_country": "Austria"}),
        ("3DA", "prefix", {"country": "Kingdom of Eswatini"}),
        ("rke", "letters", {"echolink_keys": "725232", "telephone_keys": "735232"}),
        ("633210 522223", "keys", {"echolink": "OE1KBC"}),
        ("7494", "keys", {"echolink": None, "telephone": "SZ"}),
        ("4226300001", "asn", {"iso": "DE", "use": "kept free"}),
        ("64486.45505", "asn", {"address": "4226200001"}),
        ("Austria", "country", {"as_numbers": {"first": 4223200000, "last": 4223299999}}),
        ("232 1001", "dmr", {"iso": "AT", "use": "user", "serial": 1001}),
        ("_______U", "dstar", {"address": "       U", "ur": "unlink", "my": None}),
    ],
)
def test_a_text_with_one_meaning(text, kind, fields):
    found = meanings(text)
    assert list(found) == [kind]
    assert {name: found[kind][name] for name in fields} == fields


def test_a_text_with_two_meanings_gets_both_and_a_note():
    assert list(meanings("216323")) == ["keys", "dmr"]
    assert "could be keys or dmr" in tonedial("address", "216323").stderr
    assert list(meanings("--as", "dmr", "216323")) == ["dmr"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["775232"], "77 is no letter"),
        (["9411"], "94 is no letter"),
        (["Korea"], "South Korea or North Korea"),
        (["AS64625"], "is not a valid HAMNET AS number"),
        (["OE1\x1b[2JKBC"], "not plain ASCII"),
        (["1" * 100_000], "at most 255"),
        ([""], "give an address"),
        (["--my", "OE1KBC"], "both --my and --rpt1"),
        (["--my", "OE1KBC", "--rpt1", "OE0ABCB"], "or 'OE0ABC B'"),
        (["--cty", "missing.dat", "OE1KBC"], "missing.dat: "),
        (["--cty", HAMRADIO / "cty.csv", "OE1KBC"], "cty.csv: it lists no country"),
    ],
)
def test_a_refusal_is_one_line_with_the_cause(arguments, cause):
    done = tonedial("address", *arguments, status=2)
    assert done.stdout == ""
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1 and "\x1b" not in done.stderr


def test_all_else_works_without_cty_dat():
    call = meanings("--cty", "none", "OE1KBC")["callsign"]
    assert (call["country"], call["echolink_keys"]) == (None, "633210522223")
    assert "hamradio-files" in call["note"]
    assert meanings("--cty", "none", "2321001")["dmr"]["country"] == "Austria"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_cty_dat_as_windows_saves_it(tmp_path, encoding):
    path = tmp_path / "cty.dat"
    path.write_text(CTY, encoding, newline="\r\n")
    assert meanings("--cty", path, "4u1a")["callsign"]["country"] == "Österreich"


def test_a_faulty_cty_dat_gets_its_line_and_column(tmp_path):
    path = tmp_path / "cty.dat"
    path.write_text(CTY.replace("OE,", "OE(99),"))
    assert f"{path}:2:8: a CQ zone" in tonedial("address", "--cty", path, "OE1KBC", status=2).stderr


def test_real_calls_are_spelled_and_read_back():
    listed = (HAMRADIO / "MASTER.SCP").read_text().split("\n")
    calls = [call for call in listed if re.fullmatch(r"[A-Z]\w?\d[A-Z]+", call)][::2000]
    assert len(calls) > 30
    for call in calls:
        found = meanings("--as", "callsign", call.lower())["callsign"]
        assert found["country"]
        assert meanings("--cty", "none", found["telephone_keys"])["keys"]["telephone"] == call
