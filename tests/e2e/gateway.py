"""A running tonedial-gateway, for the tests of its inputs, outputs and pages."""

import json
import signal
import socket
import struct
import subprocess
import textwrap
import urllib.error
import urllib.request
from contextlib import contextmanager

import numpy as np
from programs import BUILD, ROOT, eventually, free_port, running

GATEWAY = BUILD / "bin/tonedial-gateway"
EXAMPLES = ROOT / "apps/gateway/examples"
KEYS = "123A456B789C*0#D"


def tones(keys, rate=8000, on_ms=80, off_ms=80, amplitude=6000):
    """Keys as 16-bit samples, each after a pause and the last before one."""
    t = np.arange(rate * on_ms // 1000) / rate
    pause = np.zeros(rate * off_ms // 1000)
    parts = [pause]
    for key in keys:
        row, column = divmod(KEYS.index(key), 4)
        pair = (697, 770, 852, 941)[row], (1209, 1336, 1477, 1633)[column]
        parts += [amplitude * sum(np.sin(2 * np.pi * hz * t) for hz in pair), pause]
    return np.concatenate(parts).astype("<i2")


def rtp(sequence, timestamp, payload, type=0, ssrc=1, marker=False):
    head = (0x80, type | marker << 7, sequence % 2**16, timestamp % 2**32, ssrc)
    return struct.pack(">BBHII", *head) + payload


def signalled(keys, ssrc=1, first=0):
    """Keys as RTP telephone events, a packet each, numbered from `first`."""
    events = (struct.pack(">BBH", "0123456789*#ABCD".index(key), 0x8A, 640) for key in keys)
    return [rtp(n, 1280 * n, event, 101, ssrc, True) for n, event in enumerate(events, first)]


def usrp(samples, first=0):
    """One over as chan_usrp sends it, without its end."""
    for n in range(len(samples) // 160):
        head = struct.pack(">4s7I", b"USRP", first + n, 0, 1, 0, 0, 0, 0)
        yield head + samples[160 * n : 160 * (n + 1)].tobytes()


def send(port, datagrams, source="127.0.0.1"):
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind((source, 0))
        for datagram in datagrams:
            sender.sendto(datagram, ("127.0.0.1", port))


class Gateway:
    def __init__(self, folder):
        self.file = folder / "gateway.ini"
        self.out, self.err = folder / "gateway.out", folder / "gateway.err"
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.process = None

    def write(self, settings):
        head = f"[gateway]\nversion = 1\n[web]\nlisten = {self.port}\n"
        self.file.write_text(head + textwrap.dedent(settings))

    def log(self):
        """All that it has said on stderr."""
        return self.err.read_text()

    def records(self, type, **fields):
        """The JSON lines so far that are of a type and have these fields."""
        wanted = (fields | {"type": type}).items()
        lines = self.out.read_text().split("\n")[:-1]
        return [record for record in map(json.loads, lines) if wanted <= record.items()]

    def keys(self, **fields):
        return "".join(record["key"] for record in self.records("key", **fields))

    def until(self, look, what):
        """As eventually, but gives up at once if the gateway has died."""

        def checked():
            alive = self.process.poll() is None
            found = look()
            assert found or alive, f"the gateway ended before {what}: {self.log()}"
            return found

        return eventually(checked, what)

    def wait(self, type, count=1, **fields):
        """The records, once there are at least `count` of them."""
        what = f"{count} of {type} {fields}"
        self.until(lambda: len(self.records(type, **fields)) >= count, what)
        return self.records(type, **fields)

    def wait_for_log(self, text):
        """Each output has its own thread, so a message may come later than its record."""
        self.until(lambda: text in self.log(), f"it to say '{text}'")

    def get(self, path, data=None, headers=None):
        """The status and the text of a page."""
        request = urllib.request.Request(self.url + path, data, headers or {})
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(request, timeout=60) as reply:
                return reply.status, reply.read().decode()
        except urllib.error.HTTPError as refusal:
            return refusal.code, refusal.read().decode()

    def metric(self, name):
        """The sum of tonedial_NAME over its labels."""
        rows = (line.rsplit(" ", 1) for line in self.get("/metrics")[1].splitlines())
        return sum(float(value) for row, value in rows if row.split("{")[0] == f"tonedial_{name}")

    def wait_for_metric(self, name, value):
        self.until(lambda: self.metric(name) == value, f"{name} to be {value}")

    def wait_for_health(self, status):
        """The text of /healthz, once it has this status."""

        def text():
            got, said = self.get("/healthz")
            return got == status and said

        return self.until(text, f"/healthz to give {status}")

    def reload(self, settings):
        """Whether the new settings were taken."""
        self.write(settings)
        before = len(self.records("reload"))
        self.process.send_signal(signal.SIGHUP)
        return self.wait("reload", before + 1)[-1]["taken"]

    def stop(self):
        self.process.terminate()
        assert self.process.wait(60) == 0, self.log()


@contextmanager
def gateway(folder, settings, **options):
    """Runs a gateway on `settings`, after a [gateway] and a [web] section, and checks its exit."""
    it = Gateway(folder)
    it.write(settings)
    with it.out.open("w") as out, it.err.open("w") as err:
        options = {"stdin": subprocess.DEVNULL, "stdout": out, "stderr": err} | options
        with running(GATEWAY, it.file, **options) as it.process:
            it.wait_for_log("running")
            yield it
            it.stop()
