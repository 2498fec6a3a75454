#!/usr/bin/python3
# mypy: disable-error-code=import
"""The delay of the real gateway's links, on its defaults, with the servers of the end-to-end tests.

Each figure runs from when a beep's first sample is handed to the gateway's source until it comes
out at the far end, so it includes the sound server and the Mumble server.
"""

import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from subprocess import PIPE
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests/e2e"))

import numpy as np
from gateway import gateway, tones
from mumble import VOICE, Server, over
from programs import eventually, running
from radio import in_real_time, node, sine
from sound_server import sound_server

BEEPS, MOST_MS, MOST_ANSWER_MS = 20, 150, 300
LINK = "[link]\nfrom = a\nto = b\nalways = yes\n"
Times = list[float]
Ear = Callable[[], Times]


def beeps(rate: int) -> Any:
    """One every half second, over a sound that holds a VOX open."""
    period = np.concatenate([sine(1000, 0.4, 600, rate), sine(1000, 0.1, 12000, rate)])
    return np.concatenate([np.tile(period, BEEPS), period[: rate // 5]]).astype("<i2")


def onsets(blocks: list[bytes], times: Times) -> Times:
    """When each beep began, given when each block's first sample passed. The rate is 8000 Hz."""
    pairs = zip(blocks, times, strict=False)
    clock = np.concatenate([at + np.arange(len(block) // 2) / 8000 for block, at in pairs])
    loud = np.flatnonzero(abs(np.frombuffer(b"".join(blocks), "<i2")[: len(clock)]) > 5000)
    return list(clock[loud[np.diff(loud, prepend=-8000) > 400]])


def send(packets: Any, put: Callable[[Any], object]) -> Times:
    """Sends packets of 20 ms of the beeps, and returns when each beep was sent."""
    times = []
    for packet in in_real_time(packets):
        times.append(time.monotonic())
        put(packet)
    return times[20::25]


def usrp_says(end: Any) -> Times:
    times = send(beeps(8000).reshape(-1, 160), lambda frame: end.packet(1, frame.tobytes()))
    end.packet(0)
    return times


def usrp_heard(end: Any) -> Times:
    return onsets([datagram[32:] for datagram in end.received], end.times)


def mumble_says(user: Any) -> Times:
    return send(over(beeps(48000)), partial(user.send, VOICE))


@contextmanager
def mumble_ear(user: Any) -> Iterator[Ear]:
    times: Times = []
    stop = threading.Event()

    def listen() -> None:
        while not stop.wait(0.001):
            times.extend([time.monotonic()] * (len(user.messages(VOICE)) - len(times)))

    def heard() -> Times:
        stop.set()
        thread.join()
        audio = np.concatenate(eventually(user.overs, "the over"))
        return onsets([frame.tobytes() for frame in audio.reshape(-1, 160)], times)

    thread = threading.Thread(target=listen)
    thread.start()
    try:
        yield heard
    finally:
        stop.set()


@contextmanager
def card_ear(air: Any, sink: str) -> Iterator[Ear]:
    blocks: list[bytes] = []
    times: Times = []

    def listen() -> None:
        while parec.stdout and (block := parec.stdout.read(80)):
            times.append(time.monotonic())
            blocks.append(block)

    command = f"parec --device={sink}.monitor --rate=8000 --channels=1 --latency-msec=5"
    with running(*command.split(), env=air.tools_environment(), stdout=PIPE) as parec:
        threading.Thread(target=listen, daemon=True).start()
        eventually(lambda: len(blocks) > 200, "the sink to settle at our latency")
        yield lambda: onsets(list(blocks), times)


def card_says(air: Any) -> Times:
    command = "pacat --device=air --rate=8000 --channels=1"
    with card_ear(air, "air") as heard:
        with running(*command.split(), env=air.tools_environment(), stdin=PIPE) as pacat:
            pacat.communicate(np.pad(beeps(8000), (0, 12000)).tobytes())
        return heard()


def show(name: str, sent: Times, heard: Times, most_ms: int = MOST_MS) -> bool:
    if len(heard) != len(sent):
        print(f"{name:28} {len(heard)} of {len(sent)} beeps came out; is the machine idle?")
        return False
    delays = 1000 * (np.array(heard) - sent)
    print(f"{name:28} median {np.median(delays):5.1f} ms, longest {delays.max():5.1f} ms")
    return bool(np.median(delays) <= most_ms)


def measure(name: str, speak: Callable[[], Times], heard: Ear) -> bool:
    sent = speak()
    time.sleep(1.5)
    return show(name, sent, heard())


def answers(folder: Path) -> bool:
    settings = "plan = hamnet-oe-2010\nanswer = beeps\nrepeat = no"
    ended, begun = [], []
    with node() as end, gateway(folder, end.channel("a", settings)) as g:
        g.wait("source", state="up")
        for count, keys in enumerate(["805000", "19"] * 5, 1):
            end.say(tones(keys), speed=5, unkey=False)
            first = len(end.times)
            ended.append(time.monotonic())
            end.packet(0)
            end.overs(count)
            begun.append(end.times[first])
    return show("end of an over to its answer", ended, begun, MOST_ANSWER_MS)


def main(folder: Path, stack: ExitStack) -> bool:
    good = answers(folder)
    a, b = stack.enter_context(node()), stack.enter_context(node())
    with gateway(folder, a.channel("a") + b.channel("b") + LINK) as g:
        g.wait("link", state="up")
        good &= measure("USRP to USRP", partial(usrp_says, a), partial(usrp_heard, b))

    server = Server(folder)
    stack.enter_context(server.running)
    server.start()
    air = stack.enter_context(sound_server(folder))
    air.pactl(
        "load-module", "module-null-sink", "sink_name=transmitter", "rate=48000", "norewinds=1"
    )
    air.pactl("set-default-source", "air.monitor")
    air.pactl("set-default-sink", "transmitter")
    mumble = f"[channel b]\ninput = mumble\nserver = 127.0.0.1:{server.port}\npassword = sesame\n"
    mumble += f"fingerprint = {server.fingerprint}\n{LINK}"

    with gateway(folder, a.channel("a") + mumble) as g, server.user("one") as user:
        g.wait("link", state="up")
        with mumble_ear(user) as heard:
            good &= measure("USRP to Mumble", partial(usrp_says, a), heard)
        good &= measure("Mumble to USRP", partial(mumble_says, user), partial(usrp_heard, a))

    card = "[channel a]\ninput = card\nsquelch = vox\n"
    with gateway(folder, card + mumble, env=air.environment) as g, server.user("two") as user:
        g.wait("link", state="up")
        g.wait("transmitter", channel="a", state="up")
        with mumble_ear(user) as heard:
            good &= measure("sound card to Mumble", partial(card_says, air), heard)
        with card_ear(air, "transmitter") as heard:
            good &= measure("Mumble to sound card", partial(mumble_says, user), heard)
    return good


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as servers:
        sys.exit(0 if main(Path(scratch), servers) else 1)
