"""`plan export` without a server: its patterns against the collector, and what it refuses."""

import re
import shlex
import sqlite3
from contextlib import closing

import pytest
from exports import (
    EXAMPLES_2010,
    EXAMPLES_2021,
    PLAN_2010,
    PLAN_2021,
    collected,
    export,
    make_directory,
    options,
    random_numbers,
)
from programs import ROOT, tonedial

EXAMPLES_X121 = ["31002015550123", "03020416", "31002015551212", "3340555", "033202124111234"]
CASES = [
    (PLAN_2010, "OE6", EXAMPLES_2010),
    (PLAN_2010, None, EXAMPLES_2010),
    (PLAN_2021, None, EXAMPLES_2021),
    ("x121-na", None, EXAMPLES_X121),
    ("(0|00|[1-7]xxx|9011x.|8[2-9].1)", None, ["0", "00", "1234", "9011", "901143", "82341", "81"]),
]


def asterisk_routes(text):
    """Each of the plan's patterns as a regular expression, with its via and its change of keys."""
    found = re.findall(
        r"exten => _?(\S+),1,(?:MSet.*\n same => n,)?Goto\(tonedial-(?:local|via-(\S+?)),"
        r"([^$]*)\$\{FILTER.*:(\d+)\},1\)",
        text,
    )
    sets = str.maketrans({"X": "[0-9]", "Z": "[1-9]", "N": "[2-9]", "*": "[*]"})
    return [(re.compile(p.translate(sets)), via, add, int(drop)) for p, via, add, drop in found]


def asterisk_sends(routes, number):
    return [(via, add + number[drop:]) for p, via, add, drop in routes if p.fullmatch(number)]


def phone_pattern(text):
    patterns = re.sub(r"S\d+", "", re.fullmatch(r"L:\d+,S:\d+,(\(.*\))\n", text)[1])
    return re.compile(patterns.replace("x", "[0-9]").replace(".", "*"))


@pytest.mark.parametrize(("plan", "home", "examples"), CASES)
def test_the_patterns_take_exactly_what_the_collector_routes(plan, home, examples):
    routes = asterisk_routes(export("asterisk", plan, home))
    exact = phone_pattern(export("phone", plan, home, None, "--max-length", 0))
    fitted = export("phone", plan, home)
    decisions = collected(random_numbers(examples, 1500, 3), plan, home)
    assert 150 < sum(map(bool, decisions.values())) < 1350
    assert len(fitted) <= 2001
    widened = phone_pattern(fitted)
    for number, routed in decisions.items():
        expected = [(routed["via"] or "", routed["send"] or number)] if routed else []
        assert asterisk_sends(routes, number) == expected, number
        assert bool(exact.fullmatch(number)) == bool(routed), number
        assert not routed or widened.fullmatch(number), number


def write_plan(folder, rule):
    plan = folder / "own.plan"
    plan.write_text(f"tonedial-plan = 1\n[rule own]\nkind = local\n{rule}\n")
    return plan


def test_one_exception_in_a_table_gets_its_own_route(tmp_path):
    areas = " ".join(f"{code:03}={'north' if code == 987 else 'south'}" for code in range(1000))
    rule = f"keys = 0 <area> <line>\nvia = <area>\nsend = 9<line>\n[table area]\n{areas}"
    routes = asterisk_routes(
        export("asterisk", write_plan(tmp_path, rule + "\n[patterns]\nline = xx"))
    )
    for code in range(1000):
        via = "north" if code == 987 else "south"
        assert asterisk_sends(routes, f"0{code:03}42") == [(via, "942")]


@pytest.mark.parametrize(
    ("rule", "sends"),
    [
        (
            "keys = (0049)? <n>\nsend = <n:keys>\n[patterns]\nn = x{4,8}",
            {"00491234": "1234", "00481234": "00481234", "0049123": "0049123"},
        ),
        (
            "keys = <n>\nsend = <n>\n[patterns]\nn = <moved> | x{6}\n[table moved]\n314159=7",
            {"314159": "7", "314158": "314158", "214159": "214159"},
        ),
    ],
)
def test_an_exception_within_free_digits_gets_its_own_route(tmp_path, rule, sends):
    routes = asterisk_routes(export("asterisk", write_plan(tmp_path, rule)))
    for number, sent in sends.items():
        assert asterisk_sends(routes, number) == [("", sent)]


def refusal(to, plan, *more):
    done = tonedial("plan", "export", "--to", to, *options(plan), *more, status=2)
    assert done.stdout == ""
    return done.stderr


@pytest.mark.parametrize(
    ("to", "rule", "cause"),
    [
        ("phone", "keys = A x", "the keys A to D"),
        ("kamailio", "keys = 1\nvia = a&b", '"via" may hold only'),
        ("asterisk", "keys = 1\nvia = ${SHELL(id)}", '"via" may hold only'),
        ("asterisk", "keys = [13579]{40}", "too long for Asterisk"),
        ("kamailio", "keys = (1 2 | 3 4){1,}", "more than 20000 patterns"),
        ("kamailio", "keys = <n>\nsend = <n>0\n[patterns]\nn = xxxxxx", "its first keys"),
    ],
)
def test_a_rule_that_cannot_be_exported_is_named(tmp_path, to, rule, cause):
    message = refusal(to, write_plan(tmp_path, rule))
    assert re.search(r'own\.plan:2:\d+: the rule "own" cannot be exported', message)
    assert cause in message


def test_a_mode_is_blamed_on_the_rule_that_has_one(tmp_path):
    def plan(last_rule):
        text = "tonedial-plan = 1\n[mode idle]\n[mode busy]\n[rule always]\nkind = k\nkeys = 1\n"
        (tmp_path / "p").write_text(text + "[rule last]\nkind = k\nkeys = 22\n" + last_rule)
        return tmp_path / "p"

    for mode in "idle", "busy":
        assert 'the rule "last" cannot be exported' in refusal("phone", plan(f"mode = {mode}\n"))
    assert tonedial("plan", "export", "--to", "phone", plan("")).stdout.endswith("(1|22)\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["asterisk", "svxlink"], "changed the mode"),
        (["asterisk", PLAN_2021, "--dundi", "a)b"], "a DUNDi context is"),
        (["asterisk", PLAN_2021, "--address", "a\nb"], "an address is HOST or HOST:PORT"),
        (["asterisk", PLAN_2021, "--address", "a:0"], "an address is HOST or HOST:PORT"),
        (["asterisk", PLAN_2010, "--home", "OE6", "--address", "a"], "add --dundi"),
        (["kamailio", PLAN_2021, "--dundi", "a"], "--dundi is for --to asterisk"),
        (["kamailio", PLAN_2021, "--home", "international"], "sends no number via"),
        (["phone", PLAN_2021, "--max-length", "20"], "--max-length is 20"),
        (["phone", PLAN_2021, "--directory", "missing.db"], "missing.db"),
    ],
)
def test_other_refusals(arguments, cause):
    assert cause in refusal(*arguments)


def test_a_refusal_leaves_the_old_file(tmp_path):
    directory = make_directory(tmp_path / "d.db", "route,OE1,,,,iax:127.0.0.1")
    old = tmp_path / "kamailio.cfg"
    old.write_text("in use")
    message = refusal("kamailio", PLAN_2010, "--home", "OE6", "-d", directory, "-o", old)
    assert "the trunk of OE1 is IAX" in message
    assert old.read_text() == "in use"
    assert "would replace" in refusal("phone", PLAN_2010, "-d", directory, "-o", directory)


@pytest.mark.parametrize("to", ["asterisk", "kamailio", "phone"])
def test_text_from_the_directory_never_becomes_a_command(tmp_path, to):
    rows = "station,OE6RKE,{0}\nstation,OE6AOC,{0},OE6RKE\nroute,OE1,{0},,,sip:127.0.0.1"
    plain = make_directory(tmp_path / "plain.db", rows.format("Name"))
    hostile = make_directory(tmp_path / "hostile.db", rows.format('"${SHELL(id)}"";exec(id)#!"'))
    assert export(to, PLAN_2021, None, hostile) == export(to, PLAN_2021, None, plain)

    # Only another program can store these.
    with closing(sqlite3.connect(hostile)) as database, database:
        database.execute("UPDATE entries SET trunk = 'sip:h\");SHELL(id)\n#exec id'")
        database.execute("UPDATE entries SET forward = '${SHELL(id)}' WHERE forward != ''")
    assert "is damaged" in refusal(to, PLAN_2021, "--directory", hostile)


def test_a_phone_is_told_of_digits_for_a_pbx(tmp_path):
    directory = make_directory(tmp_path / "d.db", "station,OE1KBC,,,yes\nstation,OE1AOC")
    phone = phone_pattern(export("phone", PLAN_2010, "OE6", directory, "--max-length", 0))
    assert phone.fullmatch("6332105222231234")
    assert not phone.fullmatch("63321052222312345")
    assert not phone.fullmatch("6332102163231")


def test_the_manual_s_commands(tmp_path):
    manual = (ROOT / "docs/export.md").read_text()
    commands = re.findall(r"^(\$ )?tonedial (plan export .*)\n(?=(.*))", manual, re.M)
    assert len(commands) >= 4
    for prompt, command, shown in commands:
        output = tonedial(*shlex.split(command), cwd=tmp_path).stdout
        assert not prompt or output == shown + "\n"
    assert (tmp_path / "kamailio.cfg").read_text().startswith("#!KAMAILIO")
