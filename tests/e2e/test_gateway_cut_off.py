"""A number whose source is taken away is refused, and so is its tail.

633210522223 is OE1KBC. Its head 6332105222 is OE1KB, and its tail 522223 is OE6KBC."""

import os
import socketserver
import threading

from gateway import gateway, tones
from radio import node

PLAN = "plan = hamnet-oe-2010\nhome = OE6\nplan_settings = short-timer=20s, long-timer=60s\n"


def reasons(g):
    return [each["reason"] and each["reason"].split(",")[0] for each in g.records("decision")]


def test_by_a_reload_that_restarts_the_channel(tmp_path):
    with node() as radio, gateway(tmp_path, radio.channel("r", PLAN)) as g:
        g.wait("source", state="up")
        radio.say(tones("6332105222"), speed=10, unkey=False)
        g.wait("key", 10)
        assert g.reload(radio.channel("r", PLAN + "near_misses = no"))
        radio.say(tones("522223#"), speed=10)
        radio.say(tones("522223#"), speed=10)
        g.wait("decision", 3)
    assert reasons(g) == ["audio was lost", "audio was lost", None]


def test_by_a_source_that_dies(tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    with gateway(tmp_path, f"[channel r]\ninput = pipe\npath = fifo\n{PLAN}") as g:
        with fifo.open("wb") as writer:
            writer.write(tones("6332105222").tobytes())
            fifo.rename(tmp_path / "away")
        g.wait("source", state="down")
        (tmp_path / "away").rename(fifo)
        fifo.write_bytes(tones("522223#522223#").tobytes())
        g.wait("decision", 3)
    assert reasons(g) == ["audio was lost", "audio was lost", None]


def test_by_losing_the_rigctld_that_reads_the_squelch(tmp_path):
    lost = threading.Event()

    class Rigctld(socketserver.StreamRequestHandler):
        """Hamlib's dummy rig cannot be told to hold its squelch open."""

        def handle(self):
            while self.rfile.readline() and not lost.is_set():
                self.wfile.write(b"1\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Rigctld) as server, node() as radio:
        threading.Thread(target=server.handle_request, daemon=True).start()
        settings = f"{PLAN}squelch = rig\nrig = {server.server_address[1]}"
        with gateway(tmp_path, radio.channel("r", settings)) as g:
            g.wait("transmitter", state="up")
            radio.say(tones("6332105222"), speed=10, unkey=False)
            g.wait("key", 10)
            lost.set()
            g.wait("transmitter", state="down")
            radio.say(tones("23"), speed=10, unkey=False)
            g.wait_for_metric("squelch_open", 0)
    assert reasons(g) == ["audio was lost"]
