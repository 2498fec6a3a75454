"""Packet captures made to order: RTP streams, the layers around them, and the files."""

import ipaddress
import json
import struct

import numpy as np
from gateway import rtp
from programs import run, tonedial
from recordings import pcm

A, B = ("192.0.2.1", 5004), ("192.0.2.2", 6000)
EPOCH = 1_700_000_000


def encoded(samples, *how, rate_hz=8000):
    """What FFmpeg makes of the samples."""
    command = ["ffmpeg", "-f", "s16le", "-ar", rate_hz, "-i", "-", *how, "-"]
    return run(*command, input=pcm(samples), text=False).stdout


def ulaw(samples):
    biased = np.minimum(np.abs(np.asarray(samples)) * 32767 + 132, 32767).astype(int)
    exponent = np.log2(biased).astype(int) - 7
    codes = (np.asarray(samples) < 0) << 7 | exponent << 4 | biased >> exponent + 3 & 15
    return (~codes).astype(np.uint8).tobytes()


def pieces(data, size):
    return [data[at : at + size] for at in range(0, len(data) - size + 1, size)]


def audio(payloads, type=0, ticks=160, clock_hz=8000):
    """A stream's packets, each as (seconds, timestamp, type, marker, payload)."""
    return [(n * ticks / clock_hz, n * ticks, type, not n, p) for n, p in enumerate(payloads)]


def events(keys, type=101, clock_hz=8000, start=0.2, length=0.1, period=0.2):
    """Keys as telephone events, by default at the times at which `keyed` sounds them."""
    packets, steps, ticks = [], round(length / 0.02), clock_hz // 50
    longest = 65535 // ticks * ticks
    for index, key in enumerate(keys):
        began = start + index * period
        for step in [*range(1, steps + 1), steps, steps]:
            before = (step * ticks - 1) // longest * longest
            code, flags = "0123456789*#ABCD".index(key), 10 | (step == steps) << 7
            payload = struct.pack(">BBH", code, flags, step * ticks - before)
            timestamp = round(began * clock_hz) + before
            packets.append((began + step * 0.02 - 0.001, timestamp, type, step == 1, payload))
    return packets


def stream(*parts, ssrc=1, source=A, target=B, start=0.0):
    """The packets in their order of time, numbered: (seconds, source, target, datagram)."""
    packets = sorted((packet for part in parts for packet in part), key=lambda packet: packet[0])
    return [
        (start + at, source, target, rtp(65500 + n, 2**32 - 9000 + ts, payload, type, ssrc, marker))
        for n, (at, ts, type, marker, payload) in enumerate(packets)
    ]


def offer(receiver, *formats, profile="RTP/AVP", padding=0, media="audio"):
    """An INVITE whose SDP has formats such as "96 opus/48000/2"."""
    host, port = receiver
    types = " ".join(format.split()[0] for format in formats)
    lines = [f"INVITE sip:a@{host} SIP/2.0", "Subject: " + "x" * padding, "", "v=0"]
    lines += [f"c=IN IP{6 if ':' in host else 4} {host}", f"m={media} {port} {profile} {types}"]
    text = "\r\n".join([*lines, *(f"a=rtpmap:{format}" for format in formats), ""])
    return [(0.0, (host, 5060), (host, 5060), text.encode())]


def sip_info(at, number, body, call="c1", kind="dtmf-relay", hosts=(A[0], B[0]), status=None):
    """An INFO request, or with a status the response to it."""
    lines = [f"SIP/2.0 {status} No" if status else "INFO sip:b@b SIP/2.0", f"Call-ID: {call}"]
    lines += ["f: <sip:a@a>;tag=7", f"CSeq: {number} INFO", f"Content-Type: application/{kind}"]
    text = "\r\n".join([*lines, f"Content-Length: {len(body)}", "", body])
    return (at, (hosts[0], 5060), (hosts[1], 5060), text.encode())


def ip_packets(source, target, payload, mtu=65000, protocol=17):
    """One IP packet, or its fragments, with the last first."""
    hosts = b"".join(ipaddress.ip_address(host).packed for host, _ in (source, target))
    if protocol == 17:
        payload = struct.pack(">4H", source[1], target[1], 8 + len(payload), 0) + payload
    packets = []
    for at in range(0, len(payload), mtu):
        piece, more = payload[at : at + mtu], at + mtu < len(payload)
        if len(hosts) == 8:
            fields = (0x45, 0, 20 + len(piece), 7, more << 13 | at // 8, 64, protocol, 0)
            packets.append(struct.pack(">BBHHHBBH", *fields) + hosts + piece)
        else:
            head = struct.pack(">BBHI", protocol, 0, at | more, 7) if at or more else b""
            fields = (6 << 28, len(head + piece), 44 if head else protocol, 64)
            packets.append(struct.pack(">IHBB", *fields) + hosts + head + piece)
    return packets[::-1]


def ether_type(packet):
    return b"\x86\xdd" if packet[0] >> 4 == 6 else b"\x08\x00"


def ethernet(packet):
    return (bytes(12) + ether_type(packet) + packet).ljust(60, b"\xaa")


def tunnelled(head, protocol=17, port=0):
    return lambda p: ethernet(ip_packets(A, (B[0], port), head(p), protocol=protocol)[0])


LINKS = {
    "Ethernet": (1, ethernet),
    "two VLANs": (1, lambda p: bytes(12) + b"\x88\xa8\0\1\x81\0\0\2" + ether_type(p) + p),
    "PPPoE": (1, lambda p: bytes(12) + b"\x88\x64\x11\0\0\1\0\0\0\x21" + p),
    "MPLS": (1, lambda p: bytes(12) + b"\x88\x47\0\1\0\x40\0\1\1\x40" + p),
    "Linux cooked": (113, lambda p: bytes(14) + ether_type(p) + p),
    "Linux cooked 2": (276, lambda p: ether_type(p) + bytes(18) + p),
    "BSD loopback": (0, lambda p: b"\2\0\0\0" + p),
    "OpenBSD loopback": (108, lambda p: b"\0\0\0\2" + p),
    "raw IP": (101, lambda p: p),
    "GRE": (1, tunnelled(lambda p: b"\x20\0" + ether_type(p) + bytes(4) + p, protocol=47)),
    "ERSPAN": (1, tunnelled(lambda p: b"\x10\0\x88\xbe" + bytes(12) + ethernet(p), protocol=47)),
    "VXLAN": (1, tunnelled(lambda p: b"\x08" + bytes(7) + ethernet(p), port=4789)),
    "GTP": (1, tunnelled(lambda p: b"\x34\xff" + bytes(9) + b"\x85\1\0\0\0" + p, port=2152)),
}


def frames(datagrams, wrap=ethernet, mtu=65000):
    ordered = sorted(datagrams, key=lambda datagram: datagram[0])
    return [(at, wrap(packet)) for at, *rest in ordered for packet in ip_packets(*rest, mtu)]


def pcap_records(frames, order="<", snap=65535, epoch=EPOCH):
    parts = []
    for at, frame in frames:
        time = divmod(round((epoch + at) * 1e6), 10**6)
        parts += [struct.pack(order + "4I", *time, len(frame[:snap]), len(frame)), frame[:snap]]
    return b"".join(parts)


def pcap_file(frames, link=1, order="<", snap=65535):
    head = struct.pack(order + "IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, snap, link)
    return head + pcap_records(frames, order, snap)


def pcap(*streams, **options):
    return pcap_file(frames(datagram for stream in streams for datagram in stream), **options)


def pcapng_file(interfaces):
    """From a list of (link type, frames)."""

    def block(type, body):
        body += bytes(-len(body) % 4)
        return struct.pack("<II", type, len(body) + 12) + body + struct.pack("<I", len(body) + 12)

    blocks = [block(0x0A0D0D0A, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))]
    packets = []
    for index, (link, own) in enumerate(interfaces):
        blocks.append(block(1, struct.pack("<HHI", link, 0, 2000 + index)))
        packets += [(at, index, frame) for at, frame in own]
    for at, index, frame in sorted(packets, key=lambda packet: packet[0]):
        time = divmod(round((EPOCH + at) * 1e6), 2**32)
        blocks.append(block(6, struct.pack("<5I", index, *time, len(frame), len(frame)) + frame))
    return b"".join(blocks)


def piped(capture, *arguments, **options):
    """Runs tonedial on a capture in a pipe. Gives its output and its messages."""
    done = tonedial(*arguments, "-", input=capture, text=False, **options)
    return done.stdout.decode(), done.stderr.decode()


def key_records(capture):
    output, messages = piped(capture, "detect", "--json")
    assert messages == ""
    return [json.loads(line) for line in output.splitlines()]


def keys_in(capture):
    return "".join(record["key"] for record in key_records(capture))
