"""Late, renumbered and oddly stamped packets in real time: the gateway routes as from a file.

633210522223 is OE1KBC and its tail alone is OE6KBC. 5222 is OE6KB. All callers dial at once, each
on a channel of its own with the default settings."""

import os
import socket
import struct
import time
from collections import namedtuple
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
import pytest
from gateway import gateway, rtp, send, tones, usrp
from programs import free_port

PLAN = "plan = hamnet-oe-2010\nhome = OE6\n"
FAR, NEAR = "633210522223", "522223"
FRAME, FRAME_S = 160, 0.02
MIDDLE = 50  # the frame after FAR's sixth key

Packet = namedtuple("Packet", "due_s data")


@dataclass
class Case:
    input: str
    packets: list
    keys: str
    calls: list  # the targets; None stands for a refusal


def ulaw(samples):
    biased = np.abs(samples.astype(int)) + 132
    segment = np.log2(biased).astype(int) - 7
    code = (samples < 0) << 7 | segment << 4 | biased >> (segment + 3) & 15
    return (~code).astype(np.uint8).tobytes()


def frames(keys):
    """A comma pauses for 2 s."""
    first, *others = map(tones, keys.split(","))
    audio = np.concatenate([first, *(np.pad(part, (16000, 0)) for part in others)])
    return audio.reshape(-1, FRAME)


def paced(datagrams):
    return [Packet(FRAME_S * n, data) for n, data in enumerate(datagrams)]


def by_rtp(keys, head=lambda n: {}):
    """head(n) overrides the header's fields for frame n."""
    heads = ({"sequence": n, "timestamp": FRAME * n} | head(n) for n in range(10**6))
    return paced(rtp(payload=ulaw(frame), **next(heads)) for frame in frames(keys))


def by(input, keys):
    if input == "rtp":
        return by_rtp(keys)
    return paced(usrp(frames(keys).ravel()) if input == "usrp" else map(bytes, frames(keys)))


def stalled(packets, from_s, length_s):
    late = from_s + length_s
    return [Packet(max(due, late) if due > from_s else due, data) for due, data in packets]


def in_bursts(packets, length_s):
    return [Packet(np.ceil(due / length_s) * length_s, data) for due, data in packets]


def as_events(keys, every=8, ahead_s=0, ticks=1, advancing=False, audio=None):
    """Keys of 80 ms, one in `every` frames, each end sent three times, beside silent `audio`."""
    sent = []
    for frame in range(every * len(keys)):
        index, step = divmod(frame, every)
        if step < 6:
            length = FRAME * min(step + 1, 4) * ticks
            event = struct.pack(">BBH", int(keys[index]), 0x8A if step >= 3 else 0x0A, length)
            start = FRAME * (frame if advancing else frame - step) + 8000 * ahead_s
            data = rtp(len(sent), start * ticks, event, 101, marker=step == 0)
            sent.append(Packet(FRAME_S * frame, data))
        if audio is not None:
            data = rtp(len(sent), FRAME * frame * ticks, b"\xff" * FRAME, audio)
            sent.append(Packet(FRAME_S * frame, data))
    return sent


def stepping_back(step):
    return lambda n: {"sequence": 500 + n - step * (n >= MIDDLE), "marker": n == MIDDLE}


def cases():
    near, far = (NEAR, ["OE6KBC"]), (FAR, ["OE1KBC"])
    for input in ("rtp", "udp", "usrp", "pipe"):
        late = stalled(by(input, "5222,23"), 0.9, 1.7 if input == "pipe" else 1.2)
        yield f"a pause comes late by {input}", Case(input, late, *near)
        yield f"bursts by {input}", Case(input, in_bursts(by(input, FAR), 1.85), *far)
    yield "a stall within a key", Case("usrp", stalled(by("usrp", FAR), 1.06, 0.25), *far)
    jump = by_rtp(FAR, lambda n: {"timestamp": FRAME * n + 160_000 * (n >= MIDDLE)})
    yield "the timestamp jumps", Case("rtp", jump, *far)
    changed = by_rtp(FAR, lambda n: {"ssrc": 1 + (n >= MIDDLE)})
    yield "the SSRC changes", Case("rtp", changed, FAR, [None, None])
    again = by_rtp("," + FAR, lambda n: {"ssrc": 1 if n in (0, 2) else 2 + (n >= 104 + MIDDLE)})
    yield "it changes again after a straggler", Case("rtp", again, FAR, [None, None])
    yield "events run ahead", Case("rtp", as_events(NEAR, ahead_s=4, audio=0), *near)
    for step in (10, 50, 99):
        yield f"{step} numbers back", Case("rtp", by_rtp(FAR, stepping_back(step)), *far)
    yield "an event's timestamp advances", Case("rtp", as_events(NEAR, advancing=True), *near)
    yield "events at 48 kHz", Case("rtp", as_events(NEAR, every=35, ticks=6), *near)
    yield "events beside Opus", Case("rtp", as_events(NEAR, every=35, ticks=6, audio=111), *near)


CASES = dict(cases())


def play(packets):
    """Takes (time, writer, data), and keeps each writer's order."""
    start = time.monotonic()
    for due_s, write, data in sorted(packets, key=lambda packet: packet[0]):
        time.sleep(max(0, start + due_s - time.monotonic()))
        write(data)


@pytest.fixture(scope="module")
def heard(tmp_path_factory):
    """The gateway, after all cases have been played to it."""
    folder, settings, writers = tmp_path_factory.mktemp("timing"), "", {}
    with ExitStack() as stack:
        for number, (name, case) in enumerate(CASES.items()):
            settings += f"[channel {name}]\ninput = {case.input}\n{PLAN}"
            if case.input == "pipe":
                os.mkfifo(folder / str(number))
                fifo = stack.enter_context((folder / str(number)).open("r+b", buffering=0))
                settings, writers[name] = settings + f"path = {number}\n", fifo.write
            else:
                sender = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                sender.bind(("127.0.0.2", 0))  # where it cannot take a channel's port
                while str(port := free_port()) in settings:
                    pass
                sender.connect(("127.0.0.1", port))
                settings, writers[name] = settings + f"listen = {port}\n", sender.send
        with gateway(folder, settings) as g:
            g.wait("source", len(CASES), state="up")
            play((due, writers[name], data) for name in CASES for due, data in CASES[name].packets)
            g.wait("decision", sum(len(case.calls) for case in CASES.values()))
    return g


@pytest.mark.parametrize("name", CASES)
def test_keys_and_calls_are_those_of_the_recording(heard, name):
    assert heard.keys(channel=name) == CASES[name].keys
    decisions = heard.records("decision", channel=name)
    assert [decision["target"] for decision in decisions] == CASES[name].calls


@pytest.mark.parametrize("name", ["events at 48 kHz", "events beside Opus"])
def test_events_on_a_fast_clock_have_true_times(heard, name):
    keys = heard.records("key", channel=name)
    assert np.diff([key["start"] for key in keys]) == pytest.approx(0.7, abs=0.021)
    assert [key["duration"] for key in keys[1:]] == pytest.approx([0.08] * 5)


def test_a_mode_outlives_a_stream_that_was_closed_for_being_idle(tmp_path):
    port = free_port()
    settings = f"[channel in]\ninput = usrp\nlisten = {port}\nplan = svxlink\nidle_s = 1"
    with gateway(tmp_path, settings) as g:
        send(port, usrp(tones("2#9999#")))
        assert g.wait("decision", 2)[1]["target"] == "9999"
        g.wait_for_metric("streams", 0)
        send(port, usrp(tones("#")))
        assert g.wait("decision", 3)[2]["target"] == "disconnect"
