"""A real Mumble server on loopback, and a small client with which tests speak on it.

The client shares no code with the gateway's: it writes protobuf's wire format by itself.
"""

import ctypes
import ctypes.util
import os
import pwd
import socket
import ssl
import struct
import subprocess
import threading
from configparser import ConfigParser
from contextlib import ExitStack, contextmanager, suppress

import numpy as np
from programs import SERVERS, eventually, free_port, run, running, server_environment

VERSION, VOICE, AUTHENTICATE, PING, REJECT, SYNC = range(6)
ROOM, USER_REMOVE, USER, TEXT, ACL = 7, 8, 9, 11, 13
ENTER, MOVE = 0x4, 0x20
RATE, PACKET = 48000, 960


def varint(number):
    return bytes([number & 127 | 128]) + varint(number >> 7) if number > 127 else bytes([number])


def pack(fields):
    """A protobuf message from {number: int, str or bytes}."""
    out = b""
    for number, value in fields.items():
        if isinstance(value, int):
            out += varint(number << 3) + varint(value)
        else:
            data = value.encode() if isinstance(value, str) else value
            out += varint(number << 3 | 2) + varint(len(data)) + data
    return out


def unpack(body):
    """The reverse, with the last value of a repeated field."""
    rest, fields = iter(body), {}

    def number(byte):
        return byte & 127 | number(next(rest)) << 7 if byte > 127 else byte

    for first in rest:
        field, kind = divmod(number(first), 8)
        value = {1: 8, 5: 4}.get(kind) or number(next(rest))
        fields[field] = bytes(next(rest) for _ in range(value)) if kind else value
    return fields


def frame(kind, body):
    body = pack(body) if isinstance(body, dict) else body
    return struct.pack(">HI", kind, len(body)) + body


def frames(connection):
    """The types and bodies that arrive, until the connection ends."""
    with suppress(OSError), connection.makefile("rb") as stream:
        while len(header := stream.read(6)) == 6:
            kind, size = struct.unpack(">HI", header)
            yield kind, stream.read(size)


def voice(sequence, opus, last=False, target=0):
    """A voice packet as a client sends it."""
    numbers = 0x8000 | sequence, 0x8000 | last << 13 | len(opus)
    return struct.pack(">BHH", 0x80 | target, *numbers) + opus


def voice_number(rest):
    """Mumble's own varint, from an iterator of bytes."""
    first = next(rest)
    more = 4 if first == 0xF0 else (first >= 0x80) + (first >= 0xC0) + (first >= 0xE0)
    high = first & 0x7F >> more if more < 4 else 0
    return int.from_bytes(bytes([high, *(next(rest) for _ in range(more))]), "big")


def over(samples, target=0):
    """The packets of one transmission: 20 ms each, at the 40 kbit/s of Mumble's own client."""
    set_bitrate, for_speech = 4002, 2048
    opus = ctypes.CDLL(ctypes.util.find_library("opus"))
    opus.opus_encoder_create.restype = ctypes.c_void_p
    encoder = ctypes.c_void_p(opus.opus_encoder_create(RATE, 1, for_speech, None))
    opus.opus_encoder_ctl(encoder, set_bitrate, 40000)
    blocks = np.pad(samples, (0, -len(samples) % PACKET)).reshape(-1, PACKET)
    packets, out = [], ctypes.create_string_buffer(1000)
    for index, block in enumerate(blocks):
        size = opus.opus_encode(encoder, block.tobytes(), PACKET, out, len(out))
        packets.append(voice(2 * index, out.raw[:size], index == len(blocks) - 1, target))
    opus.opus_encoder_destroy(encoder)
    return packets


def make_certificate(path):
    """Writes a self-signed certificate for 127.0.0.1 with its key, and returns its fingerprint."""
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    path.write_text(run("openssl", *request.split(), "-keyout", "-").stdout)
    shown = run("openssl", "x509", "-in", path, "-noout", "-fingerprint", "-sha256").stdout
    return shown.strip().split("=")[1]


class Client:
    def __init__(self, port, name, password="", certificate=None):
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
        if certificate:
            context.load_cert_chain(certificate)
        self.socket = context.wrap_socket(socket.create_connection(("127.0.0.1", port)))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or voice would bunch
        self.unread, self.received = b"", []
        self.send(VERSION, {1: 0x010300})
        self.send(AUTHENTICATE, {1: name, 2: password, 5: 1})
        self.session = eventually(lambda: self.messages(SYNC), f"{name} to sign in")[0][1]

    def send(self, kind, body):
        self.socket.settimeout(60)
        self.socket.sendall(frame(kind, body))

    def messages(self, kind):
        """All of a kind that have come so far."""
        self.socket.setblocking(False)
        with suppress(ssl.SSLWantReadError):
            while more := self.socket.recv(65536):
                self.unread += more
        while len(self.unread) >= (end := 6 + int.from_bytes(self.unread[2:6], "big")):
            self.received.append((int.from_bytes(self.unread[:2], "big"), self.unread[6:end]))
            self.unread = self.unread[end:]
        bodies = [body for each, body in self.received if each == kind]
        return bodies if kind == VOICE else list(map(unpack, bodies))

    def catch_up(self):
        """Returns once the server has dealt with all that we sent, and we have read its answers."""
        before = len(self.messages(PING))
        self.send(PING, {})
        eventually(lambda: len(self.messages(PING)) > before, "a ping's answer")

    def rooms(self):
        return {room[3].decode(): room[1] for room in self.messages(ROOM) if 3 in room}

    def room(self):
        moves = [user[5] for user in self.messages(USER) if user[1] == self.session and 5 in user]
        names = {number: name for name, number in self.rooms().items()}
        return names[moves[-1] if moves else 0]

    def wait_in(self, room):
        eventually(lambda: self.room() == room, f"a move to {room}")

    def join(self, room):
        self.send(USER, {1: self.session, 5: self.rooms()[room]})
        self.wait_in(room)

    def say(self, packets):
        for packet in packets:
            self.send(VOICE, packet)

    def overs(self):
        """What others have said, at 8 kHz: each over that has ended."""
        opus = ctypes.CDLL(ctypes.util.find_library("opus"))
        opus.opus_decoder_create.restype = ctypes.c_void_p
        decoder = ctypes.c_void_p(opus.opus_decoder_create(8000, 1, None))
        overs, out = [b""], ctypes.create_string_buffer(2 * 960)
        for packet in self.messages(VOICE):
            rest = iter(packet[1:])
            _session, _sequence, length = (voice_number(rest) for _ in range(3))
            count = opus.opus_decode(decoder, bytes(rest), length & 0x1FFF, out, 960, 0)
            overs[-1] += out.raw[: 2 * count]
            overs += [b""] * (length >> 13)
        opus.opus_decoder_destroy(decoder)
        return [np.frombuffer(each, "<i2") for each in overs[:-1]]

    def room_of(self, name):
        session = [user[1] for user in self.messages(USER) if user.get(3) == name.encode()][-1]
        moves = [user[5] for user in self.messages(USER) if user[1] == session and 5 in user]
        return {number: room for room, number in self.rooms().items()}[moves[-1] if moves else 0]

    def chat(self, count=0):
        """The text messages, once there are at least `count`."""
        eventually(lambda: len(self.messages(TEXT)) >= count, f"{count} chat messages")
        return [message[5].decode() for message in self.messages(TEXT)]


def add_room(admin, name, parent="Root"):
    admin.send(ROOM, {2: admin.rooms()[parent], 3: name})
    eventually(lambda: name in admin.rooms(), f"the room {name}")


def set_acl(admin, room, group, grant=0, deny=0):
    admin.send(ACL, {1: admin.rooms()[room], 4: pack({5: group, 6: grant, 7: deny})})
    admin.catch_up()


class Server:
    """Debian's server on its own settings, but for its places, a password and the `changes`."""

    def __init__(self, folder, **changes):
        self.port, self.running = free_port(), ExitStack()
        self.ini, self.log, pem = folder / "murmur.ini", folder / "murmur.log", folder / "tls.pem"
        self.fingerprint = make_certificate(pem)
        ours = {"host": "127.0.0.1", "port": self.port, "bonjour": "false", "logfile": ""}
        ours |= {"database": folder / "murmur.sqlite", "pidfile": "", "serverpassword": "sesame"}
        ours |= {"sslCert": pem, "sslKey": pem, "uname": pwd.getpwuid(os.getuid()).pw_name}
        settings = ConfigParser(interpolation=None)
        settings.optionxform = str
        settings.read_string(
            "[General]\n" + next(SERVERS.glob("etc/**/mumble-server.ini")).read_text()
        )
        settings.read_dict({"General": ours | changes})
        with self.ini.open("w") as file:
            settings.write(file, space_around_delimiters=False)
        plugins = next(SERVERS.glob("usr/lib/*/qt5/plugins"), "")
        self.options = {"env": server_environment() | {"QT_PLUGIN_PATH": str(plugins)}}
        run("murmurd", "-fg", "-ini", self.ini, "-supw", "admin", **self.options)

    def start(self):
        log = self.running.enter_context(self.log.open("w"))
        output = {"stdout": log, "stderr": subprocess.STDOUT}
        self.running.enter_context(
            running("murmurd", "-fg", "-ini", self.ini, **self.options, **output)
        )
        eventually(lambda: "Server listening" in self.log.read_text(), "murmurd to start")

    def stop(self):
        self.running.close()

    @contextmanager
    def user(self, name, room=None, certificate=None):
        client = Client(self.port, name, "admin" if name == "SuperUser" else "sesame", certificate)
        with client.socket:
            if room:
                client.join(room)
            yield client


@contextmanager
def impostor(folder, greeting):
    """A TLS server that answers a sign-in with these bytes, and lists the frames that it gets."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "tls.pem")
    got = []

    def serve():
        with suppress(OSError), context.wrap_socket(listener.accept()[0], True) as connection:
            for kind, body in frames(connection):
                got.append((kind, body))
                if kind == AUTHENTICATE:
                    connection.sendall(greeting)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        yield listener.getsockname()[1], got
