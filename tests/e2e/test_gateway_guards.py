"""Guarded commands: PINs, one-time codes, lock-outs, and that no output shows a secret."""

import os
import re
import shutil

import numpy as np
import pytest
from gateway import GATEWAY, gateway, send, signalled, tones
from peers import spandsp_hears
from programs import ROOT, free_port, run, tonedial
from radio import node, pitches, speech, write_wav

MANUAL = (ROOT / "docs/guards.md").read_text()
PLAN, SETTINGS = re.findall(r"```ini\n([^`]*)", MANUAL)[:2]
SEED = re.search("totp = (.*)", SETTINGS)[1]
PIN = "4C7A19"
PROMPT, GOOD, DENIED = [1100], [800, 1100], [500, 330]


class Caller:
    """Dials by telephone events, which is quick."""

    def __init__(self, folder):
        (folder / "club.plan").write_text(PLAN)
        self.port, self.sent = free_port(), 0
        self.channel = f"[channel in]\ninput = rtp\nlisten = {self.port}\nplan = club.plan\n"

    def dial(self, g, keys):
        g.wait("source", state="up")
        before = len(g.records("decision"))
        send(self.port, signalled(keys, first=self.sent))
        self.sent += len(keys)
        decision = g.wait("decision", before + 1)[-1]
        return decision["reason"] or decision["status"]


def test_a_code_from_oathtool_is_taken_once_even_across_a_restart(tmp_path):
    caller = Caller(tmp_path)
    settings = (
        caller.channel + SETTINGS[SETTINGS.index("[guard") :].split("run =")[0] + "run = touch ran"
    )
    settings = settings.replace("totp =", "state = used\ntotp =")
    code = run("oathtool", "--totp", "--base32", SEED).stdout.strip()
    with gateway(tmp_path, settings) as g:
        assert caller.dial(g, "*99" + code) == "routed"
        g.until((tmp_path / "ran").exists, "the command")
        (tmp_path / "ran").unlink()
        assert caller.dial(g, "*99" + code) == "the code is wrong"
    with gateway(tmp_path, settings) as g:
        assert caller.dial(g, "*99" + code) == "the code is wrong"
    assert not (tmp_path / "ran").exists()


def test_a_power_cut_frees_no_code_and_a_slow_disk_holds_up_nothing(tmp_path):
    caller, disk = Caller(tmp_path), tmp_path / "disk.so"
    run("cc", "-shared", "-fPIC", "-D_GNU_SOURCE", ROOT / "tests/e2e/hanging_disk.c", "-o", disk)
    settings = caller.channel + SETTINGS[SETTINGS.index("[guard") :].split("run =")[0]
    code = run("oathtool", "--totp", "--base32", SEED).stdout.strip()
    preloaded = {"LD_PRELOAD": str(disk), "ASAN_OPTIONS": "verify_asan_link_order=0"}
    with gateway(tmp_path, settings + "run = true", env=os.environ | preloaded) as g:
        for _ in range(2):
            assert caller.dial(g, "*99" + code) == "the code is wrong"
            g.wait_for_log("syncing")
    assert re.findall(r"syncing .*/(.*)", g.log()) == [next(tmp_path.glob("*.state")).name]


def test_a_hundred_guesses_are_locked_out_and_so_is_the_right_pin(tmp_path):
    caller = Caller(tmp_path)
    settings = (
        caller.channel + "[guard sysop]\npin = 0050\n[command]\non = lock-out\nrun = touch {guard}"
    )
    with gateway(tmp_path, settings) as g:
        reasons = [caller.dial(g, f"*99{guess:04}#") for guess in range(100)]
        assert reasons == ["the code is wrong"] * 3 + ["the guard is locked after wrong codes"] * 97
        assert [each["seconds"] for each in g.wait("lock-out")] == [60]
        g.until((tmp_path / "sysop").exists, "the command")
        assert g.reload(settings + "\n[log]")
        assert "locked" in caller.dial(g, "*990050")


def test_a_stored_state_of_format_1_keeps_its_lock_out(tmp_path):
    caller = Caller(tmp_path)
    shutil.copy(ROOT / "tests/stored/guard-1.state", tmp_path / "guard-sysop.state")
    with gateway(tmp_path, caller.channel + "[guard sysop]\npin = 0050") as g:
        assert "locked" in caller.dial(g, "*990050")


def test_stray_keys_prolong_neither_a_session_nor_the_wait_for_a_code(tmp_path):
    """By the sample clock: each key takes 160 ms."""
    caller = Caller(tmp_path)
    guard = "[guard sysop]\npin = 0050\nsession_s = 8\nentry_s = 8"
    with gateway(tmp_path, caller.channel + guard) as g:
        assert caller.dial(g, "*990050#") == "routed"
        assert caller.dial(g, "*99#") == "routed"
        assert caller.dial(g, "#" * 52 + "*99" + "#" * 52) == "the code did not come in time"
        assert caller.dial(g, "*9900*") == "no code was given"
        assert "hidden" in caller.dial(g, "#")  # the star had begun a number
        assert caller.dial(g, "*990050") == "routed"


def test_a_new_secret_ends_the_session(tmp_path):
    caller = Caller(tmp_path)
    settings = caller.channel + "[guard sysop]\nsession_s = 600\npin = "
    with gateway(tmp_path, settings + "0050") as g:
        assert caller.dial(g, "*990050#") == "routed"
        assert g.reload(settings + "0050")
        assert caller.dial(g, "*99#") == "routed"
        assert g.reload(settings + "0051")
        assert caller.dial(g, "*990050#") == "the code is wrong"


def test_a_forwarding_leads_to_no_guarded_number(tmp_path):
    caller = Caller(tmp_path)
    plan = tonedial("plan", "show", "hamnet-oe-2010").stdout
    (tmp_path / "club.plan").write_text(
        re.sub("(?m)^kind *= gateway.*", r"\g<0>\nguard = sysop", plan)
    )
    tonedial("directory", "add", "-d", tmp_path / "d.db", "service", "901234")
    tonedial("directory", "add", "-d", tmp_path / "d.db", "OE6KBC", "--forward", "901234")
    settings = caller.channel + "home = OE6\ndirectory = d.db\n[guard sysop]\npin = 0050"
    with gateway(tmp_path, settings) as g:
        assert caller.dial(g, "522223#") != "routed"
    dialled = ["--plan", tmp_path / "club.plan", "--home", "OE6", "--keys", "522223"]
    said = tonedial("dial", "--directory", tmp_path / "d.db", *dialled).stdout
    assert "OE6KBC is forwarded to 901234@OE6, which is guarded" in said


def test_a_guarded_hang_up_that_is_refused_leaves_the_link_up(tmp_path):
    caller = Caller(tmp_path)
    with node() as far:
        link = "[link]\nfrom = in\nto = far\nkind = room\nhang_up = *99\n"
        ends = f"{caller.channel}send = rtp\nsend_to = {free_port()}\n{far.channel('far')}"
        with gateway(tmp_path, ends + link + "[guard sysop]\npin = 0050") as g:
            g.wait("source", 2, state="up")
            assert caller.dial(g, "831") == "routed"
            send(caller.port, signalled("*9", first=3) + signalled("9", first=6))  # one is lost
            assert g.wait("decision", 2)[1]["status"] == "invalid"
            assert g.metric("linked") == 2


def test_no_output_holds_the_secret_however_it_was_dialled(tmp_path):
    (tmp_path / "club.plan").write_text(PLAN)
    with node() as radio, node() as far:
        more = "plan = club.plan\nanswer = beeps\nmute = regenerate\nrecord = overs"
        settings = f"""{radio.channel("radio", more)}{far.channel("far")}
            [link]\nfrom = radio\nto = far\nalways = yes
            [guard sysop]\npin = {PIN}\ntries = 9
            [log]\ntypes = key-down, key, near-miss, decision, link, source
            [command]\nstatus = routed, invalid, incomplete\nrun = sh -c 'env >> commands'"""
        with gateway(tmp_path, settings) as g:
            g.wait("link", state="up")
            radio.say(tones("*99"), speed=5)
            assert pitches(radio.overs(1)[0]) == PROMPT
            weak = tones(PIN, on_ms=25)  # too short for us, but a listener could make them out
            attempts = [
                tones(PIN),
                tones(f"*99{PIN}#"),
                tones(f"*99{PIN[:-1]}0{PIN}"),
                tones(f"*98{PIN}"),
            ]
            attempts += [tones(f"99{PIN}"), tones(PIN), tones(f"831{PIN}")]
            attempts += [np.concatenate([tones("*99"), weak, tones("*")])]
            for count, attempt in enumerate(attempts, 1):
                radio.say(np.concatenate([attempt, np.zeros(800)]), speed=10)
                g.wait("decision", count)
            radio.say(tones("#"), speed=5)
            radio.say(np.concatenate([tones("832"), speech(0.3)]), speed=5)
            statuses = [each["status"] for each in g.wait("decision", len(attempts) + 2)]
            assert statuses == ["routed"] * 2 + ["invalid"] * 4 + [
                "routed",
                "invalid",
                "invalid",
                "routed",
            ]
            g.wait_for_metric("recordings_total", 1)
            g.until(lambda: not g.metric("sending"), "the last over")
            pages = "".join(g.get(path)[1] for path in ["/status.json", "/metrics", "/recordings"])
        assert g.keys() == "*99*99*99831*99832"
        assert {each["key"] for each in g.records("near-miss")} == {"?"}
        texts = pages + g.log() + g.out.read_text() + (tmp_path / "commands").read_text()
        texts += (tmp_path / "guard-sysop.state").read_text()
        assert PIN[:3] not in texts and PIN[-3:] not in texts and "TONEDIAL_GUARD=sysop" in texts
        sent = write_wav(tmp_path / "far.wav", np.concatenate(far.overs(1)))
        assert spandsp_hears(sent) == "831832"
        assert "near miss" not in tonedial("explain", sent).stdout.replace("0 near miss", "")
        assert [spandsp_hears(each) for each in (tmp_path / "overs").iterdir()] == ["832"]


LATE_PLAN = """tonedial-plan = 1
enter-key = #
long-timer = 2 s
after-routed = restart
[rule off]
keys = 99
kind = admin
guard = sysop
[rule room]
keys = 7xxx
kind = room"""


def test_a_code_stays_hidden_when_the_plan_holds_its_number_until_the_over_ends(tmp_path):
    (tmp_path / "late.plan").write_text(LATE_PLAN)
    more = "plan = late.plan\nplan_settings = hold-for-squelch=yes, judge=at-enter"
    with (
        node() as radio,
        gateway(tmp_path, radio.channel("r", more) + "[guard sysop]\npin = 7474") as g,
    ):
        radio.say(tones("99#7474"), speed=10)
        radio.say(tones("7474"), speed=10)
        assert g.wait("decision")[0]["status"] == "routed"
        radio.say(tones("#"), speed=10)
        radio.say(tones("7000#"), speed=10)
        g.wait("decision", target="7000")
    assert g.keys() == "99#7000#" and not g.records("decision", keys="7474")


def test_a_code_is_no_number_when_decisions_wait_after_a_stall(tmp_path):
    (tmp_path / "late.plan").write_text(LATE_PLAN)
    port = free_port()
    settings = f"[channel a]\ninput = udp\nlisten = {port}\nplan = late.plan\n"
    with gateway(tmp_path, settings + "[guard sysop]\npin = 7474") as g:
        g.wait("source", state="up")
        send(port, [tones("9").tobytes()])
        g.wait("decision")
        send(port, [tones("997474").tobytes()])
        g.wait("decision", 2)
    assert g.keys() == "99" and not g.records("decision", keys="7474")


def test_svxlink_is_told_of_each_key_of_a_code_but_not_which(tmp_path):
    caller, (ours, terminal) = Caller(tmp_path), os.openpty()
    (tmp_path / "pty").symlink_to(os.ttyname(terminal))
    settings = caller.channel + "[guard sysop]\npin = 0050\n[svxlink]\ndecoder_pty = pty"
    with gateway(tmp_path, settings) as g:
        assert caller.dial(g, "*990050") == "routed"
    told = os.read(ours, 1000).decode().replace(" ", "")
    os.close(ours)
    os.close(terminal)
    assert told.count("B") == 7 and told.replace("B", "") == "*99"


@pytest.mark.parametrize(
    "line", ["pin = 47E1", "pin = 471", "totp = 471ABCDEFGHIJKLMNO", "totp 471ABC==\npin=0000"]
)
def test_a_fault_does_not_quote_a_secret(tmp_path, line):
    (tmp_path / "g.ini").write_text(Caller(tmp_path).channel + f"[guard sysop]\n{line}")
    said = run(GATEWAY, "--check", "g.ini", status=1, cwd=tmp_path).stderr
    assert "g.ini:6" in said and "47" not in said


@pytest.mark.parametrize(
    ("entries", "mode", "status", "cause"),
    [
        ("pin = 0050\nstate = new.state", 0o640, 0, "no error"),
        ("pin = 0050", 0o644, 0, "every user may read"),
        ("users = Kurt", 0o644, 0, "nobody can pass"),
        ("pin = 0050\ndigits = 6", 0o600, 1, "needs 'totp'"),
        ("pin = 0050\nstate = club.plan", 0o600, 1, "not a guard's file"),
        ("pin = 0050\nstate = .", 0o600, 1, "not a guard's file"),
        ("pin = 0050\n[guard SYSOP]\npin = 0051", 0o600, 1, "[guard SYSOP] already"),
        ("pin = 0050\nstate = s\n[guard b]\npin = 0051\nstate = s", 0o600, 1, "./s already"),
    ],
)
def test_the_check_names_a_guards_mistake(tmp_path, entries, mode, status, cause):
    (tmp_path / "g.ini").write_text(Caller(tmp_path).channel + f"[guard sysop]\n{entries}")
    (tmp_path / "g.ini").chmod(mode)
    assert cause in run(GATEWAY, "--check", "g.ini", status=status, cwd=tmp_path).stderr


def test_a_plan_with_a_guard_is_not_exported(tmp_path):
    (tmp_path / "club.plan").write_text(PLAN)
    said = tonedial("plan", "export", "--to", "asterisk", tmp_path / "club.plan", status=2).stderr
    assert "only the gateway asks for a code" in said
