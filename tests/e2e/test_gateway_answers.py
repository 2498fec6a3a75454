"""Squelch, answers and the station's identification."""

import socket
import socketserver
import threading
import time

import numpy as np
import pytest
from gateway import gateway, tones
from programs import eventually, free_port, run
from radio import QUIET, node, pitches, replayed, similarity, sine, speech, write_wav
from scipy import signal

PLAN = "plan = hamnet-oe-2010\nhome = OE6\n"
GOOD, BAD = [800, 1100], [400, 400, 400]


def morse_in(samples):
    padded = np.concatenate([QUIET, samples, QUIET, QUIET])
    audio = signal.resample_poly(padded, 441, 160).astype("<i2").tobytes()
    return (
        run("multimon-ng", "-q", "-a", "MORSE_CW", "-t", "raw", "-", input=audio, text=False)
        .stdout.decode()
        .split()
    )


def test_a_bad_number_gets_another_answer_within_300_ms_of_the_over_ending(tmp_path):
    with (
        node() as radio,
        gateway(tmp_path, radio.channel("r", PLAN + "answer = beeps\nrepeat = no")) as g,
    ):
        waits = {"805000": [], "19": []}
        for index, (keys, answer) in enumerate([("805000", GOOD), ("19", BAD)] * 2):
            before = len(radio.received)
            radio.say(np.concatenate([tones(keys), speech(0.5)]), speed=5, unkey=False)
            g.wait("decision", index + 1)
            assert len(radio.received) == before
            ended = time.monotonic()
            radio.packet(0)
            heard = radio.overs(index + 1)[-1]
            assert pitches(heard) == answer
            waits[keys].append(radio.times[before] - ended + (abs(heard) > 1000).argmax() / 8000)
    assert max(map(min, waits.values())) < 0.3  # one of the two may wait for a loaded machine


def test_multimon_reads_the_morse_of_a_target(tmp_path):
    audio = np.concatenate([tones("522223"), QUIET, QUIET, QUIET, QUIET, QUIET, QUIET, QUIET])
    sent, _ = replayed(tmp_path, audio, PLAN + "squelch = vox\nanswer = morse")
    assert morse_in(sent) == ["OE6KBC"]


def test_an_answer_goes_by_rule_then_kind_then_status_and_may_be_a_file(tmp_path):
    write_wav(tmp_path / "hello there.wav", sine(1500, 0.2, rate=44100), 44100)
    settings = """squelch = vox
        answer routed = beeps 600/100
        answer kind service = beeps 700/100 0/50 900/100
        answer rule dispatcher = file hello there.wav
        answer invalid = none"""
    calls = [
        part for keys in ["522223", "805000", "19", "00#"] for part in (tones(keys), QUIET, QUIET)
    ]
    sent, _ = replayed(tmp_path, np.concatenate(calls), PLAN + settings)
    assert pitches(sent) == [600, 700, 900, 1500]


def test_without_a_squelch_the_answer_follows_the_last_key(tmp_path):
    sent, _ = replayed(tmp_path, np.concatenate([tones("805000"), QUIET]), PLAN + "answer = beeps")
    assert pitches(sent) == GOOD
    assert not sent[: len(tones("805000"))].any()


def test_the_station_identifies_itself_again_and_again(tmp_path):
    with node() as radio, gateway(tmp_path, radio.channel("r", "ident = E5\nident_s = 1")):
        first, second, *_ = radio.overs(2)
    assert morse_in(first) == ["E5"] and np.array_equal(first, second)


def test_vox_sends_only_overs_and_loses_no_first_key(tmp_path):
    hiss = np.random.default_rng(1).normal(2000, 30, 24000)  # with a DC offset
    call = tones("805000", on_ms=45, off_ms=45)[360:] + 2000
    sent, log = replayed(tmp_path, np.concatenate([hiss, call, hiss]), PLAN + "squelch = vox")
    assert '"target":"805000"' in log
    assert log.count('"state":"open"') == 1
    assert len(call) + 7000 < len(sent) < len(call) + 9000  # the hang time is a second


@pytest.mark.parametrize("tone_hz, opens", [(88.5, True), (85.4, False), (91.5, False), (0, False)])
def test_ctcss_lets_only_its_own_stations_dial_and_talk(tmp_path, tone_hz, opens):
    over = np.concatenate([tones("805000")[640:], speech(1.5)])
    audio = np.concatenate([QUIET, over + sine(tone_hz, len(over) / 8000, 1000), QUIET])
    sent, log = replayed(tmp_path, audio, PLAN + "squelch = ctcss 88.5")
    assert ('"target":"805000"' in log) == opens
    assert similarity(sent, speech(1.5)) > 0.99 if opens else len(sent) == 0 and not log


@pytest.mark.parametrize("tone_hz", [67.0, 254.1])
def test_the_ctcss_tone_is_not_sent_on(tmp_path, tone_hz):
    audio = sine(1000, 2) + sine(tone_hz * 1.005, 2, 1000)
    sent, _ = replayed(tmp_path, audio, f"squelch = {tone_hz}")
    levels = abs(np.fft.rfft(sent[4000:12000] * np.hanning(8000))) / 2000
    assert levels[1000] == pytest.approx(4000, rel=0.01) and levels[:300].max() < 35


def test_a_burst_opens_the_repeater_until_it_has_been_idle(tmp_path):
    def talk(hz):
        return np.concatenate([sine(hz, 0.5), QUIET])

    overs = [talk(500), sine(1750, 0.4), talk(600), talk(700), QUIET, QUIET, talk(900)]
    sent, _ = replayed(tmp_path, np.concatenate(overs), "squelch = 1750\nburst_hold_s = 2")
    assert pitches(sent) == [1750, 600, 700]


def test_the_squelch_line_of_a_rig_gates_the_channel(tmp_path):
    """The line of Hamlib's dummy rig flips at each look, so this rig is our own."""
    line, looks = [b"0\n"], []

    class Rigctld(socketserver.StreamRequestHandler):
        def handle(self):
            for command in self.rfile:
                assert command == b"\\get_dcd\n"
                looks.append(line[0])
                self.wfile.write(line[0])

    with socketserver.TCPServer(("127.0.0.1", 0), Rigctld) as server, node() as radio:
        threading.Thread(target=server.handle_request, daemon=True).start()
        settings = f"{PLAN}squelch = rig\nrig = {server.server_address[1]}"
        with gateway(tmp_path, radio.channel("r", settings)) as g:
            g.wait("transmitter", state="up")
            radio.say(tones("805001"), speed=5)
            g.wait_for_metric("packets_total", radio.sequence)
            line[0] = b"1\n"
            eventually(lambda: looks.count(b"1\n") > 5, "the line to be read")
            radio.say(tones("805002"), speed=5)
            assert [each["target"] for each in g.wait("decision")] == ["805002"]
            assert len(radio.overs(1)) == 1


def test_any_rate_is_sent_as_usrp(tmp_path):
    port = free_port()
    with node() as far, socket.socket(type=socket.SOCK_DGRAM) as source:
        settings = f"[channel a]\ninput = udp\nlisten = {port}\nrate = 44100\nquiet_ms = 500\n"
        with gateway(tmp_path, settings + f"send = usrp\nsend_to = {far.port}") as g:
            g.wait("source", state="up")
            audio = signal.resample_poly(speech(0.6, 0.3) / 1, 441, 80).astype("<i2")
            for packet in audio.reshape(-1, 882):
                source.sendto(packet.tobytes(), ("127.0.0.1", port))
            assert similarity(far.overs(1)[0], speech(0.6, 0.3)) > 0.95
