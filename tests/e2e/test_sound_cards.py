"""Sound cards, played by the null sink of a real PulseAudio."""

import json
import os
import pty
import signal
from contextlib import contextmanager
from subprocess import DEVNULL, PIPE

import pytest
from programs import ROOT, TONEDIAL, eventually, run, running, tonedial
from sound_server import sound_server


@pytest.fixture
def server(tmp_path):
    with sound_server(tmp_path) as started:
        yield started


@contextmanager
def listening(server, *arguments, stderr=PIPE):
    options = {"stdin": DEVNULL, "stdout": PIPE, "stderr": stderr, "bufsize": 0}
    with running(TONEDIAL, *arguments, env=server.environment, **options) as process:
        server.wait_for_recording()
        yield process


def play(server, keys, *options):
    tonedial("generate", keys, "--device", "default", *options, env=server.environment)


def read_until(descriptor, text):
    os.set_blocking(descriptor, False)
    received = bytearray()

    def has_come():
        try:
            received.extend(os.read(descriptor, 4096))
        except BlockingIOError:
            return False
        return text.encode() in received

    eventually(has_come, repr(text))
    os.set_blocking(descriptor, True)
    return received.decode()


def interrupt(process):
    """Ctrl-C, and then the rest of both outputs."""
    process.send_signal(signal.SIGINT)
    outputs = process.communicate(timeout=60)
    assert process.returncode == 0
    return [(output or b"").decode() for output in outputs]


def test_a_number_that_is_played_is_heard_and_routed(server):
    dial = ["dial", "--plan", "hamnet-oe-2010", "--home", "OE6", "--json", "--device", "default"]
    with listening(server, *dial) as process:
        play(server, "633210522223")
        printed = read_until(process.stdout.fileno(), '"decision"')
        rest, complaints = interrupt(process)
    lines = map(json.loads, (printed + rest).splitlines())
    decisions = [line for line in lines if line["type"] == "decision"]
    assert [(each["status"], each["target"]) for each in decisions] == [("routed", "OE1KBC")]
    assert complaints == ""


@pytest.mark.parametrize("card", [["ONE", "-r", 8000], ["loop:air.monitor", "-c", 2]])
def test_all_keys_are_heard_on_a_card_named_in_part_or_by_alsa(server, card):
    with listening(server, "detect", "--json", "--device", *card) as process:
        play(server, "123A456B789C*0#D", "--on", 60, "--off", 60)
        printed = read_until(process.stdout.fileno(), '"key":"D"')
        rest, complaints = interrupt(process)
    heard = map(json.loads, (printed + rest).splitlines())
    assert "".join(key["key"] for key in heard if key["channel"] == 0) == "123A456B789C*0#D"
    assert complaints == ""


def test_a_terminal_shows_the_level_and_ctrl_c_yields_a_key_still_sounding(server):
    screen, terminal = pty.openpty()
    long_key = [TONEDIAL, "generate", "5", "--on", 300000, "--device", "default"]
    with (
        listening(server, "detect", "--json", "--device", "default", stderr=terminal) as process,
        running(*long_key, env=server.environment),
    ):
        for _ in range(3):
            read_until(screen, "peak  -7 dBFS")  # two tones, each 13 dB below full scale
        printed, _ = interrupt(process)
    os.close(screen)
    os.close(terminal)
    assert json.loads(printed.splitlines()[-1])["key"] == "5"


@pytest.mark.parametrize(
    ("command", "last"),
    [
        (["detect"], "1"),
        (["dial", "--plan", "allstar", "--short-timer", "60s"], "*721: invalid, audio was lost"),
    ],
)
def test_an_overrun_is_reported_and_hearing_goes_on(server, command, last):
    """Nobody reads the output, so the reader stalls when its pipe is full."""
    blocked, full = os.pipe2(os.O_NONBLOCK)
    while True:
        try:
            os.write(full, b"\n" * 4096)
        except BlockingIOError:
            break
    os.set_blocking(full, True)
    hear = [TONEDIAL, *command, "--device", "default", "-r", 16000]
    with running(*hear, env=server.environment, stdout=full, stderr=PIPE, bufsize=0) as process:
        server.wait_for_recording()
        play(server, "*70,,")  # the ring holds 2.05 s at this rate
        read_until(blocked, "*")
        read_until(process.stderr.fileno(), "default: overrun: audio was lost")
        play(server, "*721")
        read_until(blocked, last)
        assert "overruns in all" in interrupt(process)[1]
    os.close(blocked)
    os.close(full)


@pytest.mark.parametrize(
    ("command", "streams"),
    [(["detect"], "source-outputs"), (["generate", "1", "--on", 300000], "sink-inputs")],
)
def test_a_card_that_goes_away_gets_one_line(server, command, streams):
    options = {"env": server.environment, "stdout": DEVNULL, "stderr": PIPE}
    with running(TONEDIAL, *command, "--device", "default", **options) as process:
        server.wait_for(streams)
        server.process.kill()
        assert process.wait(60) == 2
        (complaint,) = process.stderr.read().decode().splitlines()
    assert complaint.startswith("tonedial: default: the sound card ")


@pytest.mark.parametrize(
    ("moment", "cause"), [("AT_START", "cannot start"), ("AT_FIRST_WAIT", "has stopped")]
)
def test_a_card_that_fails_where_portaudio_hangs_gets_one_line(server, tmp_path, moment, cause):
    fault, source = tmp_path / "fault.so", ROOT / "tests/e2e/failing_alsa.c"
    run("cc", "-shared", "-fPIC", "-D_GNU_SOURCE", f"-D{moment}", source, "-o", fault)
    environment = server.environment | {"LD_PRELOAD": str(fault)}
    done = tonedial("detect", "--device", "default", env=environment, status=2, timeout=60)
    (complaint,) = done.stderr.splitlines()
    assert cause in complaint


def test_a_frozen_server_does_not_hang_the_program(server):
    with listening(server, "detect", "--device", "default") as process:
        server.process.send_signal(signal.SIGSTOP)
        try:
            assert process.wait(60) == 2
        finally:
            server.process.send_signal(signal.SIGCONT)
        assert process.stderr.read().startswith(b"tonedial: default: the sound card ")


def test_devices_lists_the_cards_quietly(server):
    listed = tonedial("devices", "--json", env=server.environment)
    cards = {card["name"]: card for card in map(json.loads, listed.stdout.splitlines())}
    assert cards["default"]["default_input"] and cards["radio_one"]["inputs"] >= 2
    assert listed.stderr == ""
    assert "  radio_two\n" in tonedial("devices", env=server.environment).stdout


@pytest.mark.parametrize(
    ("card", "cause"),
    [
        (["nothing"], "no sound card of that name can record"),
        (["99"], "no sound card of that name can record"),
        (["radio_"], "2 sound cards have that in their names"),
        (["default", "-c", 1000], "cannot record 1000 channels"),
        (["nothing:1"], "cannot record 1 channel at 48000 Hz"),
    ],
)
def test_a_wrong_card_gets_one_line(server, card, cause):
    done = tonedial("detect", "--device", *card, env=server.environment, status=2)
    assert done.stderr.startswith(f"tonedial: {card[0]}: ")
    assert cause in done.stderr
    assert done.stderr.count("\n") == 1
