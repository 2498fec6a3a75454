"""The manual's limits: what is just within one is done, and what is past it is refused, both under
a cap on memory and CPU time. The caps are many times the need, and only end a run that is wild."""

import itertools
import resource
from string import ascii_uppercase

import pytest
from gateway import GATEWAY
from programs import TONEDIAL, run

MIB = 1 << 20


def capped(*command, megabytes=128, **options):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes * MIB,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    return run(*command, preexec_fn=cap, **options)


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "command, mebibytes",
    [
        ("plan check /dev/stdin", 1),
        ("address OE1KBC --cty /dev/stdin", 16),
        ("vectors score --manifest /dev/stdin", 16),
        ("dial --map (x) --keys -", 16),
        ("number --map (x) -", 16),
        ("directory import /dev/stdin", 64),
    ],
)
def test_an_endless_text_is_refused_at_its_limit(command, mebibytes):
    with open("/dev/zero") as endless:
        said = capped(TONEDIAL, *command.split(), stdin=endless, status=2).stderr
    assert f"the limit is {mebibytes * MIB} bytes" in said


def numbered(form, count):
    return "".join(form.format(n) for n in range(count))


def rule(keys):
    return f"[rule a]\nkind = k\nkeys = {keys}\n"


def padded(text, size):
    return text.ljust(size, "\n")


HEAD = "tonedial-plan = 1\n"
# The limit, a plan with so many, and a word of the refusal.
PLANS = {
    "bytes": (MIB, lambda n: padded(HEAD + rule(1), n), "too large"),
    "keys": (63, lambda n: HEAD + rule(f"x{{{n}}}"), "63 keys"),
    "rules": (2000, lambda n: HEAD + numbered("[rule r{0}]\nkind=k\nkeys={0:04}x\n", n), "rules"),
    "names": (1000, lambda n: HEAD + rule(1) + "[patterns]\n" + numbered("p{}=1\n", n), "patterns"),
    "entries": (
        10000,
        lambda n: HEAD + rule("<t>") + "[table t]\n" + numbered("{0:05}=n{0}\n", n),
        "entries",
    ),
    "modes": (16, lambda n: HEAD + numbered("[mode m{}]\n", n) + rule(1), "modes"),
    "states": (13, lambda n: HEAD + rule(f"x{{0,}} 1 x{{{n}}}"), "20000 states"),  # 2^(n + 1)
    "name": (31, lambda n: HEAD + rule(1).replace("= k", "= " + "k" * n), "31 characters"),
    "timer": (600, lambda n: HEAD + f"long-timer = {n} s\n" + rule(1), "600"),
}


@pytest.mark.parametrize("what", PLANS)
def test_a_plan_may_reach_each_limit_and_not_pass_it(what):
    limit, plan, cause = PLANS[what]
    check = (TONEDIAL, "plan", "check", "/dev/stdin")
    assert "0 faults" in capped(*check, input=plan(limit)).stdout
    assert cause in capped(*check, input=plan(limit + 1), status=2).stderr


@pytest.mark.parametrize(
    "keys, cause",
    [
        ("(" * 400_000 + "1" + ")" * 400_000, "brackets"),
        ("1" * 900_000, "200000 keys"),
        ("1?" * 60_000 + "2", "10 million steps"),
    ],
    ids=["deep", "long", "vague"],
)
def test_a_pattern_that_is_costly_to_build_is_refused(keys, cause):
    done = capped(TONEDIAL, "plan", "check", "/dev/stdin", input=HEAD + rule(keys), status=2)
    assert cause in done.stderr


def test_a_list_may_have_a_million_entries_and_no_more():
    suffixes = map("".join, itertools.product(ascii_uppercase, repeat=3))
    calls = [f"OE1{suffix}\n" for suffix in itertools.islice(suffixes, 1000)]
    million = "call\n" + "".join(calls) * 1000  # repeats count, and spare the database
    load = (TONEDIAL, "directory", "import", "/dev/stdin")
    assert "has 1000 entries" in capped(*load, input=million + "# end\n", megabytes=512).stderr
    done = capped(*load, input=million + "OE1KBC\n", megabytes=512, status=2)
    assert "the limit is 1000000" in done.stderr


@pytest.mark.parametrize("command", ["detect -", "dial --map (x) -", "mute - -"])
def test_audio_may_have_1024_channels_at_192_khz_and_no_more(command):
    def fed(channels, rate, status):
        words = (TONEDIAL, *command.split(), "-c", channels, "-r", rate)
        return capped(*words, input=bytes(2048 * 1920), text=False, status=status).stderr

    assert fed(1024, 192000, status=0) == b""
    assert b"1024" in fed(1025, 192000, status=2)
    assert b"192000" in fed(1024, 192001, status=2)


CHANNEL = "[channel c]\ninput = udp\nlisten = 4000\n"
SETTINGS = {
    "bytes": (MIB, lambda n: padded(CHANNEL, n), "too large"),
    "sections": (4096, lambda n: CHANNEL + numbered("[log l{}]\n", n - 1), "4096 sections"),
    "channels": (32, lambda n: f"{CHANNEL}channels = {n}\n", "1 to 32"),
}


@pytest.mark.parametrize("what", SETTINGS)
def test_settings_may_reach_each_limit_and_not_pass_it(what, tmp_path):
    limit, settings, cause = SETTINGS[what]
    file = tmp_path / "gateway.ini"
    file.write_text(settings(limit))
    assert "no error was found" in capped(GATEWAY, "--check", file).stderr
    file.write_text(settings(limit + 1))
    assert cause in capped(GATEWAY, "--check", file, status=1).stderr
