"""A real SvxLink, with UDP in place of its sound card, and the recipes' own settings."""

import os
import re
import socket
import subprocess
import threading
from contextlib import contextmanager

import numpy as np
from gateway import EXAMPLES, gateway, send, signalled, tones
from programs import (
    SERVER_LIBRARIES,
    SERVERS,
    eventually,
    free_port,
    running,
    server_environment,
)

RATE = 48000
# Help and Parrot are the only modules: neither they nor anything else here uses the network.
SETTINGS = """
[GLOBAL]
LOGICS=SimplexLogic
MODULE_PATH={modules}
CARD_SAMPLE_RATE=48000
[SimplexLogic]
TYPE=Simplex
RX=Rx1
TX=NONE
MODULES=ModuleHelp,ModuleParrot
CALLSIGN=OE6XFE
EVENT_HANDLER={events}
DEFAULT_LANG=en_US
DTMF_CTRL_PTY={folder}/svxlink_control
[ModuleHelp]
NAME=Help
ID=0
[ModuleParrot]
NAME=Parrot
ID=2
FIFO_LEN=1
REPEAT_DELAY=100
[Rx1]
TYPE=Local
AUDIO_DEV=udp:127.0.0.1:{card}
AUDIO_CHANNEL=0
SQL_DET=VOX
SQL_HANGTIME=200
VOX_FILTER_DEPTH=20
VOX_THRESH=500
RAW_AUDIO_UDP_DEST=127.0.0.1:{raw}
DTMF_DEC_TYPE={decoder}
DTMF_PTY={folder}/svxlink_decoder
"""


class SvxLink:
    def __init__(self, folder):
        self.card, self.output = free_port(), folder / "svxlink.log"

    def log(self):
        return self.output.read_text()

    def digits(self):
        return "".join(re.findall(r"digit=(.)", self.log()))

    def wait_for(self, text, count=1):
        eventually(lambda: self.log().count(text) >= count, f"SvxLink to say '{text}'")

    def receive(self, samples):
        """One transmission in real time, and silence until the squelch has closed."""
        overs = self.log().count("squelch is CLOSED")
        done = threading.Event()

        def play():
            with socket.socket(type=socket.SOCK_DGRAM) as radio:
                at = 0
                while not done.wait(0.01):
                    block = np.zeros(RATE // 100, "<i2")
                    part = samples[at : at + len(block)]
                    block[: len(part)] = part
                    at += len(block)
                    radio.sendto(np.repeat(block, 2).tobytes(), ("127.0.0.1", self.card))

        player = threading.Thread(target=play)
        player.start()
        try:
            self.wait_for("squelch is CLOSED", overs + 1)
        finally:
            done.set()
            player.join()


@contextmanager
def svxlink(folder, raw, decoder):
    it = SvxLink(folder)
    file = folder / "svxlink.conf"
    places = {
        "modules": SERVER_LIBRARIES / "svxlink",
        "events": SERVERS / "usr/share/svxlink/events.tcl",
    }
    file.write_text(
        SETTINGS.format(folder=folder, card=it.card, raw=raw, decoder=decoder, **places)
    )
    environment = server_environment() | {"HOME": str(folder)}
    environment["TCL_LIBRARY"] = str(next(SERVERS.glob("usr/share/tcltk/tcl8.?"), ""))
    with it.output.open("w") as log:
        options = {"env": environment, "stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        with running("stdbuf", "-oL", "svxlink", f"--config={file}", **options):
            it.wait_for("Event handler script successfully loaded")
            yield it


def recipe(name, folder, port):
    text = (EXAMPLES / name).read_text().replace("[gateway]\nversion = 1", "")
    text = text.replace("/dev/shm", str(folder))
    return text.replace("listen = 10000", f"listen = {port}\nquiet_ms = 60000")


def on_air(keys, snr_db):
    """Keys of 120 ms in noise that fills 0 to 4 kHz."""
    clean = tones(keys, RATE, on_ms=120, off_ms=120, amplitude=3000)
    spectrum = np.fft.rfft(np.random.default_rng(1).normal(size=len(clean)))
    noise = np.fft.irfft(spectrum[: len(clean) * 4000 // RATE], len(clean))
    return (clean + noise / noise.std() * 3000 * 10 ** (-snr_db / 20)).astype("<i2")


def test_svxlink_runs_a_command_too_noisy_for_its_own_decoder(tmp_path):
    port, clear, noisy = free_port(), on_air("0#", snr_db=30), on_air("0#", snr_db=-2)
    with gateway(tmp_path, recipe("svxlink-decoder.ini", tmp_path, port)) as g:
        with svxlink(tmp_path, port, "INTERNAL") as alone:
            alone.receive(noisy)
            assert alone.digits() == ""
            alone.receive(clear)  # its decoder does work
            alone.wait_for("Activating module Help")
        g.wait("key", 4)
        for _ in range(2):  # each start makes a new PTY
            with svxlink(tmp_path, port, "PTY") as helped:
                helped.receive(noisy)
                helped.wait_for("Activating module Help")
                assert helped.digits() == "0#"


def test_a_dialled_number_becomes_a_command_for_svxlink(tmp_path):
    port = free_port()
    with (
        gateway(tmp_path, recipe("svxlink-echolink.ini", tmp_path, port)) as g,
        svxlink(tmp_path, port, "NONE") as server,
    ):
        server.receive(on_air("909999", snr_db=10))
        server.wait_for("Activating module Parrot")  # which stands in for EchoLink as module 2
        server.wait_for("DTMF command received in module Parrot: 9999")
        server.receive(on_air("*900000", snr_db=10))
        server.wait_for("Deactivating module Parrot")
        assert [decision["target"] for decision in g.wait("decision", 2)] == ["909999", "900000"]


def test_a_link_older_than_its_terminal_is_left_alone(tmp_path):
    port, link, (ours, terminal) = free_port(), tmp_path / "pty", os.openpty()
    link.symlink_to(os.ttyname(terminal))
    os.utime(link, (0, 0), follow_symlinks=False)
    settings = f"[channel in]\ninput = rtp\nlisten = {port}\n[svxlink]\ndecoder_pty = pty"
    with gateway(tmp_path, settings) as g:
        send(port, signalled("1"))
        g.wait("key")
        os.utime(link, follow_symlinks=False)
        send(port, signalled("2", first=1))
        g.wait("key", 2)
        assert os.read(ours, 1) == b"2"
    os.close(ours)
    os.close(terminal)
