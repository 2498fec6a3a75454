"""What stands at the ends of a gateway's links: a USRP node, a rig, and ears for what they hear."""

import socket
import struct
import threading
import time
import wave
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL

import numpy as np
from gateway import GATEWAY
from programs import eventually, free_port, run, running
from scipy import signal

SOUNDS = Path("/usr/share/asterisk/sounds")
FRAME = 160
QUIET = np.zeros(12000)


def read_wav(path):
    with wave.open(str(path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2")


def write_wav(path, samples, rate=8000):
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes(np.asarray(samples).astype("<i2").tobytes())
    return path


def speech(seconds, start=0.0):
    """A woman speaking, at 8 kHz."""
    whole = read_wav(SOUNDS / "en_US_f_Allison/demo-congrats.wav")
    return whole[round(start * 8000) :][: round(seconds * 8000)]


def sine(hz, seconds, amplitude=4000, rate=8000):
    return amplitude * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)


def pitches(samples, rate=8000):
    """The steady tones in the audio, in order, to the nearest 10 Hz."""
    size, found, last = rate // 50, [], [0, 0]
    for block in np.reshape(samples[: len(samples) // size * size], (-1, size)).astype(float):
        power = abs(np.fft.rfft(block * np.hanning(size), rate // 10)) ** 2
        peak = power.argmax()
        pure = block.std() > 300 and power[max(peak - 10, 0) : peak + 11].sum() > 0.95 * power.sum()
        last = [*last[-2:], 10 * peak if pure else 0]
        if 0 < last[2] == last[1] != last[0]:
            found.append(int(last[2]))
    return found


def similarity(heard, said):
    """From 0 to 1: how well pieces of what was said are found in what was heard. Both at 8 kHz.

    It goes by short pieces, as a loaded machine may drop some audio between them."""
    band = signal.butter(4, [300, 3000], "band", fs=8000, output="sos")
    heard = signal.sosfilt(band, np.pad(np.asarray(heard, float), 2000))
    pieces = np.array_split(signal.sosfilt(band, said), len(said) // 800)
    scores = []
    for piece in (piece for piece in pieces if piece.std() > 300):
        energy = signal.fftconvolve(heard**2, np.ones(len(piece)), "valid").clip(1e6)
        match = signal.correlate(heard, piece, "valid") / np.sqrt(energy * (piece @ piece))
        scores.append(abs(match).max())
    return np.median(scores)


def replayed(folder, samples, settings):
    """What a channel sends and what it logs, when it hears these samples as fast as it can."""
    (folder / "g.ini").write_text(
        f"[log]\ntypes = key, decision, squelch\n[channel in]\ninput = pipe\nquiet_ms = 600000\n"
        f"send = pipe\nsend_to = out.s16\n{settings}"
    )
    done = run(GATEWAY, folder / "g.ini", input=samples.astype("<i2").tobytes(), text=False)
    return np.fromfile(folder / "out.s16", "<i2"), done.stdout.decode()


def in_real_time(frames, seconds_each=0.02):
    start = time.monotonic()
    for index, frame in enumerate(frames):
        time.sleep(max(0, start + index * seconds_each - time.monotonic()))
        yield frame


class Node:
    """The far end of a channel, as AllStarLink's chan_usrp is. It keeps all that it is sent."""

    def __init__(self, host):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 22)
        self.socket.bind((host, 0))
        self.port, self.gateway_port = self.socket.getsockname()[1], free_port()
        self.received, self.times, self.sequence = [], [], 0
        threading.Thread(target=self.receive, daemon=True).start()

    def receive(self):
        with suppress(OSError):
            while datagram := self.socket.recv(65536):
                self.times.append(time.monotonic())
                self.received.append(datagram)

    def channel(self, name, more="", send="usrp"):
        """Its section. A stall of a loaded machine must not end an over."""
        return (
            f"[channel {name}]\ninput = usrp\nlisten = {self.gateway_port}\n"
            f"send = {send}\nsend_to = {self.port}\nquiet_ms = 2000\n{more}\n"
        )

    def packet(self, keyed, audio=b""):
        head = struct.pack(">4s7I", b"USRP", self.sequence, 0, keyed, 0, 0, 0, 0)
        self.sequence += 1
        self.socket.sendto(head + audio, ("127.0.0.1", self.gateway_port))

    def say(self, samples, speed=1, unkey=True):
        samples = np.pad(np.asarray(samples), (0, -len(samples) % FRAME)).astype("<i2")
        for frame in in_real_time(samples.reshape(-1, FRAME), 0.02 / speed):
            self.packet(1, frame.tobytes())
        if unkey:
            self.packet(0)

    @contextmanager
    def talking(self):
        """An over that lasts as long as the `with` block."""
        stop = threading.Event()

        def talk():
            while not stop.is_set():
                self.say(sine(600, 0.1), unkey=False)
                time.sleep(0.018)
            self.packet(0)

        thread = threading.Thread(target=talk)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def overs(self, count=0):
        """The audio of each over that has ended, once there are at least `count`."""
        eventually(lambda: sum(len(each) == 32 for each in self.received) >= count, "an over")
        overs = [b""]
        for datagram in list(self.received):
            overs[-1] += datagram[32:]
            overs += [b""] * (len(datagram) == 32)
        return [np.frombuffer(over, "<i2") for over in overs[:-1]]


@contextmanager
def node(host="127.0.0.1"):
    it = Node(host)
    with it.socket:
        yield it
        with suppress(OSError):
            it.socket.shutdown(socket.SHUT_RD)


class Rig:
    """Hamlib's dummy rig behind a real rigctld."""

    def __init__(self):
        self.port = free_port()
        self.settings = f"ptt = rig\nrig = {self.port}\n"

    @contextmanager
    def running(self, ptt="RIG"):
        command = ["rigctld", "-m", 1, "-P", ptt, "-T", "127.0.0.1", "-t", self.port]
        with running(*command, stderr=DEVNULL) as self.process:
            self.connection = eventually(self.connect, "rigctld")
            with self.connection:
                yield self

    def connect(self):
        with suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", self.port), timeout=60)

    def ask(self, command):
        self.connection.sendall(command + b"\n")
        return self.connection.recv(100)

    def keyed(self):
        return {b"0\n": False, b"1\n": True}[self.ask(b"t")]

    def wait(self, keyed):
        eventually(lambda: self.keyed() == keyed, "the PTT to be " + ("on" if keyed else "off"))
