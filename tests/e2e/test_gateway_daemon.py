"""The gateway's settings, signals and outputs."""

import fcntl
import json
import os
import re
import shutil
import socket
import struct
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gateway import EXAMPLES, GATEWAY, Gateway, gateway, send, signalled, tones
from programs import ROOT, eventually, free_port, run, running, tonedial
from sound_server import SoundServer

PLAN = "plan = hamnet-oe-2010\nhome = OE6\nplan_settings = short-timer=600s, long-timer=600s\n"


def phones(port, name="phones"):
    return f"[channel {name}]\ninput = rtp\nlisten = {port}\n{PLAN}"


def lines(path, count):
    eventually(lambda: path.exists() and path.read_text().count("\n") >= count, f"{path}")
    return path.read_text().splitlines()


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.ini")), ids=lambda file: file.name)
def test_the_examples_are_sound(file):
    run(GATEWAY, "--check", file)


def test_what_the_example_comments_out_is_sound_too(tmp_path):
    tonedial("directory", "add", "-d", tmp_path / "directory.db", "OE1KBC")
    text = re.sub(r"(?m)^;(?=\w)", "", (EXAMPLES / "gateway.ini").read_text())
    (tmp_path / "g.ini").write_text(text.replace("/var/lib/tonedial/", ""))
    run(GATEWAY, "--check", tmp_path / "g.ini")


def test_the_manuals_settings_are_sound(tmp_path):
    blocks = re.findall(r"```ini\n(.*?)```", (ROOT / "docs/gateway.md").read_text(), re.S)
    (tmp_path / "g.ini").write_text("\n".join(blocks))
    assert len(blocks) > 1
    run(GATEWAY, "--check", tmp_path / "g.ini")


def test_settings_stored_by_version_1_still_open(tmp_path):
    shutil.copy(ROOT / "tests/stored/gateway-1.ini", tmp_path)
    tonedial("directory", "add", "-d", tmp_path / "directory.db", "OE1KBC")
    run(GATEWAY, "--check", tmp_path / "gateway-1.ini")


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_takes_the_unit(tmp_path):
    unit = tmp_path / "tonedial-gateway.service"
    unit.write_text((EXAMPLES / unit.name).read_text().replace("=tonedial-gateway", f"={GATEWAY}"))
    assert unit.name not in run("systemd-analyze", "verify", "--man=no", unit).stderr


def test_a_fault_is_one_line_with_the_file_and_the_place(tmp_path):
    file = tmp_path / "g.ini"
    file.write_text("[channel a]\r\ninput = pipe\r\nplan = my.plan\r\n", encoding="utf-16")
    (tmp_path / "my.plan").write_text("nonsense\n")
    said = run(GATEWAY, "--check", file, status=1).stderr
    assert re.fullmatch(rf"tonedial-gateway: {file}:3: my.plan:1:\d+: .+\n", said)
    assert run(GATEWAY, file, status=2).stderr == said
    assert "No such file" in run(GATEWAY, "--check", tmp_path / "none.ini", status=2).stderr
    file.write_text("[channel a]\ninput = pipe\n[log]\npath = no/such/folder\n")
    assert "cannot write to" in run(GATEWAY, file, status=2).stderr


def test_what_can_run_but_is_probably_not_meant_gets_a_warning(tmp_path):
    settings = phones(free_port()) + "[command]\nrun = tonedial-no-such-program\n"
    warning = "gateway.ini:12: warning: there is no program tonedial-no-such-program on the PATH"
    with gateway(tmp_path, settings) as g:
        g.wait_for_log(warning)
    said = run(GATEWAY, "--check", g.file).stderr
    assert warning in said and "have 1 warning" in said


def test_commands_are_chosen_and_get_values_as_they_are(tmp_path):
    port, name = free_port(), "$(touch hacked); `x` \"<b>' {keys}"
    (tmp_path / "note.py").write_text(
        "import json, os, sys\n"
        "seen = [*sys.argv[2:], os.environ['TONEDIAL_CHANNEL'], os.environ['TONEDIAL_VIA']]\n"
        "print(json.dumps(seen), file=open(sys.argv[1], 'a'))\n"
    )
    note = f"run = {sys.executable} note.py"
    commands = f"""
        [command far]
        kind = regional
        {note} far {{channel}} "to {{target}}"
        [command near]
        rule = local
        {note} near {{target}}
        [command wrong]
        status = invalid
        {note} wrong {{keys}}
    """
    with gateway(tmp_path, phones(port, name) + commands) as g:
        send(port, signalled("633210522223*725232*923332*77"))
        g.wait("decision", 4)
        seen = {
            file: lines(tmp_path / file, 1 + (file == "near")) for file in ("far", "near", "wrong")
        }
    assert {file: [*map(json.loads, rows)] for file, rows in seen.items()} == {
        "far": [[name, "to OE1KBC", name, "OE1"]],
        "near": [["OE6RKE", name, ""], ["OE6XFE", name, ""]],
        "wrong": [["77", name, ""]],
    }
    assert not (tmp_path / "hacked").exists()


def test_slow_commands_hold_up_nothing_and_keep_to_their_limits(tmp_path):
    port = free_port()
    commands = """
        [command stuck]
        run = sh -c 'sleep 600 & echo $! >> stuck; wait'
        max_waiting = 1
        timeout_s = 2
        [command missing]
        run = tonedial-no-such-program
    """
    with gateway(tmp_path, phones(port) + commands) as g:
        send(port, signalled("*522223" * 5))
        g.wait("decision", 5)
        g.wait_for_metric("dropped_commands_total", 3)
        g.wait_for_metric("failed_commands_total", 2 + 5)
    children = lines(tmp_path / "stuck", 2)
    eventually(lambda: all(map(is_gone, children)), "the commands' children to be killed")
    assert "killed after 2 s" in g.log() and "cannot run tonedial-no-such-program" in g.log()


def test_readers_that_do_not_read_hold_up_nothing(tmp_path):
    port, total = free_port(), 8000
    os.mkfifo(tmp_path / "unopened")
    logs = "[log]\ntypes = key, key-down\n[log fifo]\npath = unopened\n[log file]\npath = all\n"
    with gateway(tmp_path, phones(port) + logs, stdout=subprocess.PIPE) as g:
        for first in range(0, total, 200):
            send(port, signalled("*" * 200, first=first))
            g.until(lambda first=first: g.metric("keys_total") == first + 200, "the keys")
        assert g.metric("dropped_messages_total") > total
    assert g.log().count("standard output: output is being lost") == 1
    assert (tmp_path / "all").read_text().count('"type":"key"') == total
    whole = g.process.stdout.read().split(b"\n")[:-1]
    assert whole and all(json.loads(line)["key"] == "*" for line in whole)


def test_a_full_stderr_holds_up_nothing_even_with_a_sound_card(tmp_path):
    port, g = free_port(), Gateway(tmp_path)
    g.write(phones(port) + "[channel radio]\ninput = card\n")
    unread, full = os.pipe()
    os.write(full, bytes(fcntl.fcntl(full, fcntl.F_GETPIPE_SZ)))
    options = {"stderr": full, "env": SoundServer(tmp_path).environment}  # it is not started
    with g.out.open("w") as out, running(GATEWAY, g.file, stdout=out, **options) as g.process:
        g.wait("source", channel="radio", state="down")
        send(port, signalled("522223"))
        assert g.wait("decision")[0]["target"] == "OE6KBC"
        os.close(unread)
    os.close(full)


def test_a_reload_changes_what_has_changed_and_nothing_else(tmp_path):
    kept, moved, added = free_port(), free_port(), free_port()
    with gateway(tmp_path, phones(kept) + phones(moved, "old")) as g:
        send(kept, signalled("522"))
        send(moved, signalled("7252"))
        g.wait("key", 7)
        assert not g.reload(phones(kept) + "colour = red\n")
        assert not g.reload(phones(added, "new") + "[log]\npath = no/such/folder\n")
        g.wait_for_log("gateway.ini:11: this [channel] has no setting 'colour'")
        assert g.metric("streams") == 2 and not g.records("decision")

        assert g.reload(phones(kept) + phones(moved, "new") + "[command]\nrun = touch {target}\n")
        assert g.wait("decision", channel="old")[0]["target"] == "OE6RK"
        send(kept, signalled("223", first=3))
        send(moved, signalled("923332"))
        eventually((tmp_path / "OE6KBC").exists, "the number that was begun before the reload")
        eventually((tmp_path / "OE6XFE").exists, "the new channel")
        assert g.metric("refused_reloads_total") == 2


def test_a_reload_reads_a_changed_plan_and_reopens_the_log(tmp_path):
    port, plan = free_port(), tmp_path / "my.plan"
    text = (ROOT / "engine/plans/hamnet-oe-2010.plan").read_text()
    plan.write_text(text)
    settings = phones(port).replace("hamnet-oe-2010", "my.plan") + "[log]\n[log file]\npath = log\n"
    with gateway(tmp_path, settings) as g:
        (tmp_path / "log").rename(tmp_path / "log.1")
        plan.write_text(re.sub(r"(kind\s*=\s*)local", r"\1nearby", text))
        assert g.reload(settings)
        send(port, signalled("522223"))
        assert g.wait("decision")[0]["kind"] == "nearby"
    assert "nearby" in (tmp_path / "log").read_text()


def test_sigterm_flushes_the_key_the_number_and_the_command(tmp_path):
    port = free_port()
    settings = f"[channel in]\ninput = udp\nlisten = {port}\nquiet_ms = 600000\n{PLAN}"
    with gateway(tmp_path, settings + "[command]\nrun = touch {target}") as g:
        send(port, [tones("5222")[:-640].tobytes()])
    assert g.keys() == "5222" and g.records("decision")[0]["target"] == "OE6KB"
    assert (tmp_path / "OE6KB").exists()


def test_sigterm_does_not_wait_for_a_command_for_ever(tmp_path):
    port = free_port()
    command = "[command]\nrun = sh -c 'echo $$ > pid; exec sleep 600'\ntimeout_s = 600"
    with gateway(tmp_path, phones(port) + command):
        send(port, signalled("522223"))
        (pid,) = lines(tmp_path / "pid", 1)
    eventually(lambda: is_gone(pid), "the command to be killed")


def test_calls_follow_the_directory_as_it_changes(tmp_path):
    port, file = free_port(), tmp_path / "directory.db"
    tonedial("directory", "add", "-d", file, "OE6KBC")
    with gateway(tmp_path, phones(port) + "directory = directory.db") as g:
        send(port, signalled("522223*725232"))
        assert [decision["status"] for decision in g.wait("decision", 2)] == ["routed", "invalid"]
        tonedial("directory", "add", "-d", file, "OE6RKE", "--forward", "OE6KBC")
        send(port, signalled("*725232", first=13))
        assert g.wait("decision", 3)[2]["target"] == "OE6KBC"
        send(port, signalled("*0073501053#", first=20))
        assert g.wait("decision", 4)[3]["country"] == "Slovenia"


def talk_and_keys():
    talk = np.random.default_rng(1).normal(0, 2000, 4000).astype("<i2")
    return talk, np.concatenate([talk, tones("522"), talk, tones("223"), talk])


@pytest.mark.parametrize("extent", ["keys", "number"])
def test_muted_audio_is_delayed_and_otherwise_whole(tmp_path, extent):
    talk, audio = talk_and_keys()
    sending = f"send = pipe\nsend_to = out.s16\nmute = {extent}\nquiet_ms = 600000"
    (tmp_path / "g.ini").write_text(f"[channel in]\ninput = pipe\n{PLAN}{sending}")
    run(GATEWAY, tmp_path / "g.ini", input=audio.tobytes(), text=False)
    out = np.fromfile(tmp_path / "out.s16", "<i2")[480:]
    between = out[len(talk) + len(tones("522")) :][: len(talk)]
    assert len(out) == len(audio)
    assert (out[: len(talk)] == talk).all() and (out[-len(talk) :] == talk).all()
    assert (between == (talk if extent == "keys" else 0)).all()
    assert np.count_nonzero(out) <= 3 * len(talk)


@pytest.mark.parametrize(
    ("plan", "keys", "muted"), [("plan = hamnet-oe-2021", "52*", False), ("map = (F12)", "#", True)]
)
def test_the_plan_says_where_a_muted_number_ends(tmp_path, plan, keys, muted):
    talk, _ = talk_and_keys()
    sending = "send = pipe\nsend_to = out.s16\nmute = number\nquiet_ms = 600000"
    (tmp_path / "g.ini").write_text(f"[channel in]\ninput = pipe\n{plan}\n{sending}")
    run(GATEWAY, tmp_path / "g.ini", input=tones(keys).tobytes() + talk.tobytes(), text=False)
    assert (np.fromfile(tmp_path / "out.s16", "<i2")[-len(talk) :] == (0 if muted else talk)).all()


@pytest.mark.parametrize("carrier", ["udp", "usrp", "rtp"])
def test_muted_audio_is_sent_on(tmp_path, carrier):
    port, (talk, audio) = free_port(), talk_and_keys()
    with socket.socket(type=socket.SOCK_DGRAM) as far_end:
        far_end.bind(("127.0.0.1", 0))
        far_end.settimeout(60)
        settings = f"[channel in]\ninput = udp\nlisten = {port}\nsend = {carrier}\n"
        with gateway(tmp_path, settings + f"send_to = {far_end.getsockname()[1]}"):
            send(port, [audio.tobytes()])
            packets = [far_end.recv(2000) for _ in range((len(audio) + 480) // 160)]
            if carrier == "usrp":
                assert far_end.recv(2000) == struct.pack(">4sI24x", b"USRP", len(packets))
    head = {"udp": 0, "usrp": 32, "rtp": 12}[carrier]
    payload = b"".join(packet[head:] for packet in packets)
    if carrier == "rtp":
        numbers = np.array([struct.unpack(">2xHI", packet[:8]) for packet in packets])
        assert (np.diff(numbers, axis=0) == (1, 160)).all()
        decode = ["sox", "-t", "ul", "-r", 8000, "-c", 1, "-", "-t", "s16", "-"]
        payload = run(*decode, input=payload, text=False).stdout
    out = np.frombuffer(payload, "<i2")[480:]
    assert np.abs(out[-len(talk) :] - talk).max() <= (256 if carrier == "rtp" else 0)
    assert np.count_nonzero(out) <= 3 * len(talk)
