"""`dial`, `number`, `plan` and `generate --call`, and the manual's pages about them."""

import json
import re
import shlex
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from programs import ROOT, TONEDIAL, run, running, tonedial

OE6 = ["--plan", "hamnet-oe-2010", "--home", "OE6"]
PAGES = {
    name: (ROOT / f"docs/{name}.md").read_text() for name in ["dial", "plans", "writing-a-plan"]
}
CLUB = re.search(r"```ini\n(.*?)```", PAGES["writing-a-plan"], re.S)[1]
SECTIONS = dict(re.findall(r"^## (\S+)\n(.*?)(?=^## |\Z)", PAGES["plans"], re.S | re.M))


def decisions(*arguments, **options):
    lines = tonedial("dial", "--json", *arguments, **options).stdout.splitlines()
    return [json.loads(line) for line in lines]


def brief(decision):
    return tuple(decision[field] for field in ["status", "kind", "target", "when"])


def tones(keys, *options):
    return tonedial("generate", keys, "--raw", "-o", "-", *options, text=False).stdout


@pytest.mark.parametrize("page", PAGES)
def test_the_manuals_examples(page, tmp_path):
    (tmp_path / "club.plan").write_text(CLUB)
    examples = re.findall(r"^\$ tonedial (.*)\n((?:(?!\$ |```).*\n)*)", PAGES[page], re.M)
    assert examples
    for command, shown in examples:
        status = 1 if ": fault: " in shown else 0
        assert tonedial(*shlex.split(command), status=status, cwd=tmp_path).stdout == shown


@pytest.mark.parametrize("plan", sorted(path.stem for path in ROOT.glob("engine/plans/*.plan")))
def test_the_manuals_numbers_typed_and_in_audio(plan):
    rows = re.findall(r"^\| `(.*?)` \| `(.*?)` \| (\w+) \| (\w+) \|", SECTIONS[plan], re.M)
    assert rows
    for keys, target, kind, when in rows:
        chosen = ["--plan", plan, "--home", "OE6"]
        typed = [brief(d) for d in decisions(*chosen, "--keys", keys)]
        assert typed[-1] == ("routed", kind, target.replace("_", " "), when)
        heard = decisions(*chosen, "-r", "8000", "-", input=tones(keys), text=False)
        assert [brief(d) for d in heard] == typed


def test_a_misprinted_number_gives_one_refusal_and_rings_nobody():
    heard = decisions(*OE6, "-r", "8000", "-", input=tones("775232"), text=False)
    assert [brief(d) for d in heard] == [("invalid", None, None, "key")]


def test_each_channel_has_its_own_timers(tmp_path):
    """The pauses are 2.97 s and 3.03 s, with the 100 ms that follow every key."""
    under, over = (np.frombuffer(tones("2122,23", "--pause", ms), "<i2") for ms in ["2870", "2930"])
    path = tmp_path / "two.raw"
    np.column_stack([np.pad(under, (0, len(over) - len(under))), over]).tofile(path)
    assert tonedial("dial", *OE6, "-c", "2", path).stdout.splitlines() == [
        "ch1: 2122: OE6AB, local",
        "ch0: 212223: OE6ABC, local",
        "ch1: 23: incomplete, 23 is only the start of a number",
    ]
    from_file = decisions(*OE6, "-c", "2", path)
    assert [from_file[0]["time"], from_file[2]["time"]] == pytest.approx([3.7, 14.03], abs=0.02)
    for chunk in [36, 1000]:
        dribbled = f"dd if={path} bs={chunk} status=none | {TONEDIAL} dial --json -c 2 - "
        lines = run("sh", "-c", dribbled + shlex.join(OE6)).stdout.splitlines()
        assert [json.loads(line) for line in lines] == from_file


def test_one_signal_on_all_channels_prints_once(tmp_path):
    path = tmp_path / "stereo.wav"
    tonedial("generate", "--call", "oe6rke/p", *OE6, "-c", "2", "-r", "44100", "-o", path)
    assert tonedial("dial", *OE6, path).stdout == "725232: OE6RKE, local\n"
    assert [d["channel"] for d in decisions(*OE6, path)] == [0, 1]


def test_a_live_pipe_gets_its_decision_before_it_ends():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with running(TONEDIAL, "dial", *OE6, "-r", "8000", "-", **pipes) as dial:
        watchdog = threading.Timer(60, dial.kill)
        watchdog.start()
        dial.stdin.write(tones("2122,,"))
        dial.stdin.flush()
        line = dial.stdout.readline()
        watchdog.cancel()
        dial.stdin.close()
        assert line == b"2122: OE6AB, local\n"


def test_timers_and_settings_can_be_overridden():
    quick = decisions(*OE6, "--short-timer", "1,5s", "--long-timer", "4", "--keys", "2122,23")
    assert [(d["status"], d["time"]) for d in quick] == [("routed", 2.2), ("incomplete", 7.1)]
    assert decisions(*OE6, "--start-timer", "1s", "--keys", ",")[0]["time"] == 1
    assert decisions(*OE6, "--set", "clear-key=none", "--keys", "2*")[0]["status"] == "invalid"


def test_every_real_call_comes_back_to_itself_or_is_refused():
    listed = Path("/usr/share/hamradio-files/MASTER.SCP").read_text().splitlines()
    calls = [call for call in listed if not re.search("[#/]", call)]
    abroad = r"(?!OE|[Q0])([A-Z]{1,2}|[A-Z]\d|\d[A-Z]{1,2})\d[A-Z]{1,4}"
    fitting = [call for call in calls if re.fullmatch(abroad + r"|OE[1-9][A-Z]{2,3}", call)]
    found = tonedial("number", *OE6, "-", input="\n".join(calls), status=2)
    numbers = dict(line.split(": ") for line in found.stdout.splitlines())
    assert list(numbers) == fitting and len(fitting) > 80000
    assert found.stderr.count("this plan reaches") == len(calls) - len(fitting)
    reached = tonedial("dial", *OE6, "--keys", "-", input="\n".join(numbers.values())).stdout
    assert re.findall(r"^\d+: (\w+),", reached, re.M) == fitting


@pytest.mark.parametrize("typed", ["oe1kbc", "OE1KBC/p", "OE1KBC-L", "DL/OE1KBC", " OE 1 KBC "])
def test_a_call_as_people_type_it(typed):
    assert tonedial("number", *OE6, typed).stdout == "633210522223\n"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_plan_file_as_windows_saves_it(encoding, tmp_path):
    text = CLUB.replace("youth", "Jugend-Ö").replace("[rule", "\n  [RULE ").replace("keys", "Keys")
    path = tmp_path / "my plan.txt"
    path.write_bytes(text.replace("\n", " \r\n").encode(encoding))
    found = decisions("--plan", path, "--keys", "831# 01234")
    assert [d["target"] for d in found] == ["room Jugend-Ö", "1234"]


def test_a_shown_plan_is_the_file_and_can_be_changed(tmp_path):
    text = tonedial("plan", "show", "hamnet-oe-2010").stdout
    assert text == (ROOT / "engine/plans/hamnet-oe-2010.plan").read_text()
    path = tmp_path / "my.plan"
    path.write_text(text.replace("10=OE1", "00=OE0  10=OE1").replace("; home =", "home ="))
    found = decisions("--plan", path, "--keys", "633200212223# 212223")
    assert [(d["target"], d["via"]) for d in found] == [("OE0ABC", "OE0"), ("OE6ABC", None)]


def test_graphviz_draws_the_automaton():
    drawing = tonedial("plan", "show", "--dot", "--map", "(0|00|[1-35#]x)").stdout
    plain = run("dot", "-Tplain", input=drawing).stdout
    assert plain.count("\nedge ") == 5
    assert all(label in plain for label in ["[1-35#]", "short timer"])


def test_check_names_faults_with_their_lines(tmp_path):
    rules = {"a": "1xx", "b": "x11", "c": "123", "d": "2\nexcept = x"}
    text = "".join(f"[rule {name}]\nkind = k\nkeys = {keys}\n" for name, keys in rules.items())
    (tmp_path / "p").write_text("tonedial-plan = 1\n" + text)
    lines = tonedial("plan", "check", "p", cwd=tmp_path, status=1).stdout.splitlines()
    assert lines[:3] == [
        "p:5:1: fault: rule b clashes with rule a (line 2), which wins: both match 111",
        "p:8:1: fault: rule c can never match: rules above take all its numbers, "
        "as rule a (line 2) takes 123",
        "p:11:1: fault: rule d can never match: it leaves no number of 1 to 63 keys",
    ]
    both = tonedial("plan", "check", "none", "dstar", status=2)
    assert "dstar: 0 faults" in both.stdout


@pytest.mark.parametrize("field, limit", [("target", 127), ("via", 63), ("send", 127)])
def test_check_finds_a_text_that_is_too_long_to_route(field, limit):
    def check(length, status):
        rule = f"[rule a]\nkind = k\nkeys = 1x\n{field} = {'9' * (length - 2)}<keys>\n"
        return tonedial("plan", "check", "-", input="tonedial-plan = 1\n" + rule, status=status)

    assert "0 faults" in check(limit, status=0).stdout
    said = check(limit + 1, status=1).stdout
    assert f'fault: rule a cannot route 11: its "{field}" is too long' in said


def test_a_plans_text_stays_text_in_a_terminal(tmp_path):
    path = tmp_path / "p"
    path.write_text(CLUB.replace("lobby", "\x1b[2J"))
    for command in [["plan", "show"], ["dial", "--keys", "81", "--plan"]]:
        assert "\\x1b[2J" in tonedial(*command, path).stdout


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("dial --keys 1", "give --plan"),
        ("dial --plan hamnet --keys 1", "built in are allstar, dstar"),
        ("dial --plan ./none.plan --keys 1", "./none.plan: No such file"),
        ("dial --plan bad.plan --keys 1", 'bad.plan:3:9: "E" is not a key'),
        ("dial --plan dstar --map x --keys 1", "not both"),
        ("dial --plan dstar --keys 1 a.wav", "not both"),
        ("dial --plan dstar --keys 12E", '"E" does not start with a key'),
        ("dial --plan dstar 232-1001", "give --keys"),
        ("dial --plan dstar none.wav", "none.wav: No such file"),
        ("dial --plan dstar --short-timer 3000 --keys 1", "is not a time"),
        ("dial --plan dstar --directory none.db --keys 1", "none.db: "),
        ("dial --plan hamnet-oe-2010 --home OE0 --keys 1", "which has: OE1 OE2"),
        ("dial --map x.1xxxxxxxxxxxxxxxxxxxx --keys 1", "limit of 20000 states"),
        ("number --plan hamnet-oe-2021 DL1ABC", "only Austrian calls"),
        ("number --plan echolink VP2E/W1AW", "could be VP2E or W1AW"),
        ("generate --call OE1KBC -o a.wav", "give --plan"),
        ("generate --call OE0ABC --plan hamnet-oe-2010 -o a.wav", "no number reaches"),
        ("generate 123 --plan dstar -o a.wav", "only with --call"),
    ],
)
def test_bad_input_gets_one_clear_line(command, cause, tmp_path):
    (tmp_path / "bad.plan").write_text("tonedial-plan = 1\n[rule a]\nkeys = 1E\n")
    done = tonedial(*command.split(), status=2, cwd=tmp_path)
    assert cause in done.stderr and done.stderr.count("\n") == 1
    assert not done.stdout and not (tmp_path / "a.wav").exists()


def test_the_demo_routes_a_call_through_noise():
    story = run(ROOT / "scripts/demo.sh", TONEDIAL).stdout
    assert "\n633210522223: OE1KBC, regional, via OE1, send 522223\n" in story
