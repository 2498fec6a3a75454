"""A real SvxLink on its stock settings, with UDP for a sound card and all else on loopback."""

import re
import shutil
import socket
import socketserver
import subprocess
import threading
import time
from contextlib import contextmanager

import numpy as np
from programs import (
    ROOT,
    SERVER_LIBRARIES,
    SERVERS,
    eventually,
    free_port,
    running,
    server_environment,
)

RATE, BLOCK = 48000, 480
STOCK = SERVERS / "etc/svxlink"
# What every sysop sets: the station, its sound card, and where the files are. Voice mail is left
# out, as it needs a folder in /var, and so is the identification, which goes by the time of day.
STATION = """
[GLOBAL]
MODULE_PATH={modules}
LOGIC_CORE_PATH={modules}
[SimplexLogic]
CALLSIGN=OE6XFE
MODULES=ModuleHelp,ModuleParrot,ModuleEchoLink
SHORT_IDENT_INTERVAL=0
LONG_IDENT_INTERVAL=0
EVENT_HANDLER={events}
[Rx1]
AUDIO_DEV=udp:127.0.0.1:{receiver}
[Tx1]
AUDIO_DEV=udp:127.0.0.1:{transmitter}
"""
ECHOLINK = """
[ModuleEchoLink]
SERVERS={net}.1
BIND_ADDR={net}.2
CALLSIGN=OE6XFE-L
PASSWORD=sesame
"""
NODES = {"*ECHOTEST*": 9999, "OE6RKE-L": 123456, "OE6SKE": 654321}


def printed(title):
    """The lines for svxlink.conf under a heading of docs/recipes.md."""
    page = (ROOT / "docs/recipes.md").read_text()
    return re.search(rf"## SvxLink: {title}\n.*?```\n(.*?)```", page, re.S)[1]


@contextmanager
def echolink_directory(net):
    """Takes any sign-in, and lists NODES, which never answer. EchoLink's ports are fixed, so each
    test has loopback addresses of its own."""
    rows = "".join(f"{call}\n[ON 12:00]\n{node}\n{net}.3\n" for call, node in NODES.items())

    class Answer(socketserver.BaseRequestHandler):
        def handle(self):
            wants_list = self.request.recv(1000) == b"s"
            self.request.sendall(f"@@@\n{len(NODES)}\n{rows}+++".encode() if wants_list else b"OK")

    with socketserver.TCPServer((f"{net}.1", 5200), Answer) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()


class SvxLink:
    def __init__(self, folder, radio):
        self.card, self.output, self.radio = free_port(), folder / "svxlink.log", radio
        self.transmitted = b""

    def log(self):
        return self.output.read_text()

    def digits(self):
        return "".join(re.findall(r"digit=(.)", self.log()))

    def commands(self):
        return re.findall(r"DTMF command received in module EchoLink: (.*)", self.log())

    def wait_for(self, text, count=1):
        def seen():
            self.sent()
            return self.log().count(text) >= count

        eventually(seen, f"SvxLink to say '{text}'")

    def sent(self):
        """The samples that it has transmitted so far."""
        try:
            while True:
                self.transmitted += self.radio.recv(65536, socket.MSG_DONTWAIT)
        except BlockingIOError:
            return np.frombuffer(self.transmitted, "<i2")[::2]

    def play(self, samples, speed=1):
        """Gives them to the receiver, at a multiple of real time."""
        for block in np.pad(samples, (0, -len(samples) % BLOCK)).reshape(-1, BLOCK):
            self.radio.sendto(np.repeat(block, 2).astype("<i2").tobytes(), ("127.0.0.1", self.card))
            time.sleep(BLOCK / RATE / speed)

    def receive(self, samples):
        """One transmission, and silence until the squelch has closed."""
        overs = self.log().count("squelch is CLOSED")
        self.play(samples)

        def closed():
            self.play(np.zeros(10 * BLOCK), speed=4)
            return self.log().count("squelch is CLOSED") > overs

        eventually(closed, "the squelch to close")

    def answers(self, text):
        """Waits for the text, then for the transmission, in which a simplex station is deaf."""
        self.wait_for(text)

        def ended():
            self.sent()
            return "transmitter OFF" in self.log().split(text)[-1]

        eventually(ended, "SvxLink's answer to end")


@contextmanager
def svxlink(folder, recipe):
    """`recipe` is laid over the stock svxlink.conf."""
    with socket.socket(type=socket.SOCK_DGRAM) as radio:
        radio.bind(("127.0.0.1", 0))
        radio.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        it = SvxLink(folder, radio)
        net = f"127.{it.card >> 8}.{it.card & 255}"
        station = STATION.format(
            modules=SERVER_LIBRARIES / "svxlink",
            events=SERVERS / "usr/share/svxlink/events.tcl",
            receiver=it.card,
            transmitter=radio.getsockname()[1],
        )
        etc = shutil.copytree(STOCK, folder / ".svxlink", dirs_exist_ok=True)
        for name, more in [
            ("svxlink.conf", station + recipe),
            ("svxlink.d/ModuleEchoLink.conf", ECHOLINK.format(net=net)),
        ]:
            (etc / name).write_text((STOCK / name).read_text() + more)
        environment = server_environment() | {"HOME": str(folder)}
        environment["TCL_LIBRARY"] = str(next(SERVERS.glob("usr/share/tcltk/tcl8.?"), ""))
        with echolink_directory(net), it.output.open("w") as log:
            output = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
            command = ["stdbuf", "-oL", "svxlink", f"--config={etc}/svxlink.conf"]
            with running(*command, env=environment, **output):
                it.wait_for("Event handler script successfully loaded")
                it.wait_for("EchoLink directory status changed to ON")
                yield it
