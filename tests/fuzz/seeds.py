"""seeds.py TARGET FOLDER: writes a fuzz target's first inputs, made from the project's samples."""

import re
import struct
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
TONE = bytes(range(160))


def files(*patterns):
    return [path.read_bytes() for pattern in patterns for path in sorted(ROOT.glob(pattern))]


def quoted(pattern):
    """The texts in the C tests that match, with those that stand side by side joined."""
    found = set()
    for source in files(pattern):
        joined = re.sub(rb'"\s+"', b"", source)
        for text in re.findall(rb'"((?:[^"\\\n]|\\.)*)"', joined):
            found.add(text.replace(b"\\n", b"\n").replace(b'\\"', b'"'))
    return sorted(found)


def plan():
    whole = files("engine/plans/*.plan", "tests/stored/*.plan")
    parts = [text for text in quoted("tests/dial/*_test.c") if b"keys" in text]
    options = b"\0OE6\0short-timer=2s, squelch=enter\0OE1KBC"
    return [
        *whole,
        *(text + options for text in whole if b"OE6" in text),
        *(b"tonedial-plan = 1\n" + text for text in parts),
    ]


def digit_map():
    texts = quoted("tests/dial/*_test.c")
    return [b"T:9,S:2,(0S|00|[1-7]xxxL|9011x.|EF)", *(text for text in texts if b"|" in text)]


def address():
    texts = quoted("tests/address/*_test.c")
    countries = max(texts, key=lambda text: text.count(b":"))
    return [*texts, *(call + b"\0" + countries for call in (b"HB0/OE1KBC", b"W1XYZ", b"4U1A"))]


def settings():
    radio = b"[channel radio]\ninput = rtp\nlisten = 4000\nmap = (1x|2)\n"
    parts = [radio + text for text in quoted("tests/gateway/config_test.c") if b"\n" in text]
    return files("apps/gateway/examples/*.ini", "tests/stored/*.ini") + parts


def csv():
    whole = files("tests/stored/*.csv")
    parts = [text for text in quoted("tests/directory/sheet_test.c") if b"\n" in text]
    return whole + parts + [text.decode().replace(",", ";").encode("utf-16") for text in whole]


def manifest():
    return [
        b"file,keys,target,status,channel,times,tolerance,profile\n"
        b"a.wav,12-3#,OE1KBC,routed,left,0.1 0.3 s,50 ms,ntt\nb.pcap,,-,none,ch1\n",
        b'Calls\r\nName;Digits;Start (ms);Tolerance (ms);taget\r\na.wav;="01";10, 20;5,5;x\r\n',
        b"# no header\na.wav\t1 2\n",
    ]


def arriving(datagrams):
    return b"".join(struct.pack(">BH", 5, len(datagram)) + datagram for datagram in datagrams)


def rtp():
    def packet(kind, number, time, payload):
        return struct.pack(">BBHII", 0x80, kind, number, time, 1) + payload

    def audio(number):
        return packet(8 * (number % 2), number, 40 * number, TONE[:40])

    def event(number, time, flags, duration):
        return packet(101, number, time, struct.pack(">BBH", 5, flags, duration))

    return [
        arriving(map(audio, (1, 2, 4, 3, 7, 7, 9000, 9001))),
        arriving([audio(1), event(2, 80, 10, 160), event(3, 80, 0x8A, 800), audio(4)]),
        arriving([event(1, 0, 10, 65535), event(2, 65535, 10, 80), event(3, 65535, 0x8A, 160)]),
    ]


def usrp():
    def packet(number, keyed=True):
        return struct.pack(">4sIII16x", b"USRP", number, 0, keyed) + 2 * TONE * keyed

    return [
        arriving([packet(1), packet(3), packet(2), packet(6), packet(7, keyed=False)]),
        arriving([packet(0), packet(0), packet(0, keyed=False), packet(0)]),
    ]


def mumble():
    def frame(kind, body):
        return struct.pack(">HI", kind, len(body)) + body

    def room(number, parent, name):
        return frame(7, bytes([8, number, 16, parent, 26, len(name)]) + name)

    rooms = room(0, 0, b"Root") + room(1, 0, b"Rooms") + room(2, 1, b"Club") + frame(6, b"\x08\x01")
    voices = b"".join(frame(1, bytes([0x80, 3, step, 4]) + TONE[:4]) for step in (0, 2, 8, 4))
    return [b"\x03" + rooms, b"\x10" + voices, *(b"\0" + frame(n, b"\x08\x01") for n in range(13))]


def wave():
    def chunk(name, body, claim=None):
        return name + struct.pack("<I", len(body) if claim is None else claim) + body

    def wide_chunk(name, body):
        return name + b"\xf3\xac\xd3\x11" + bytes(8) + struct.pack("<Q", 24 + len(body)) + body

    def shape(tag, bits, channels=2):
        return struct.pack("<HHIIHH", tag, channels, 8000, 0, channels * bits // 8, bits)

    plain, tags = chunk(b"fmt ", shape(1, 16)), chunk(b"LIST", b"INFOISFT\0\0\0\0")
    extensible = shape(0xFFFE, 16) + struct.pack("<HHIH14x", 22, 16, 3, 1)
    shapes = [shape(*row) for row in ((1, 8), (1, 24), (1, 32), (3, 32), (6, 8), (7, 8))]
    bodies = [chunk(b"fmt ", row) + chunk(b"data", TONE) for row in (*shapes, extensible)]
    bodies += [plain + chunk(b"data", TONE, n) + tags for n in (0, 80, 160, 999, 0xFFFFFFFF)]
    sizes = chunk(b"ds64", struct.pack("<QQQI", 0, len(TONE), 0, 0))
    wide = wide_chunk(b"fmt ", shape(1, 16)) + wide_chunk(b"data", TONE)
    return [
        *(chunk(b"RIFF", b"WAVE" + body) for body in bodies),
        chunk(b"RF64", b"WAVE" + sizes + plain + chunk(b"data", TONE, 0xFFFFFFFF)),
        b"riff\x2e\x91\xcf\x11" + bytes(32) + wide,
    ]


def redact():
    tag = b"ID3\4\0\0\0\0\0\2ab"
    low, high = b"\xff\xe3\x18\xc0\x20" + TONE[:67], b"\xff\xfa\x18\x00\0\0\x10" + TONE[:137]
    amr = [b"#!AMR\n" + (b"\x04" + TONE[:12] + b"\x7c") * 20, b"#!AMR-WB\n\x44" + TONE]
    return [
        tag + low * 12,
        high * 6 + tag + high * 2,
        low[:13] + b"Info" + low[17:] + low * 3,
        *amr,
    ]


def calls():
    """The end-to-end tests' makers of captures, and short calls by them."""
    sys.path.append(str(ROOT / "tests/e2e"))
    import captures as made

    formats = ("96 opus/48000/2", "97 L16/44100/2", "101 telephone-event/48000")
    six = {"source": ("::1", 5004), "target": ("::2", 6000)}
    sound = [made.audio([TONE[:80]] * 6, type, 80) for type in (0, 9, 18, 96, 97)]
    streams = [made.stream(each, made.events("1", length=0.04)) for each in sound]
    streams.append(made.stream(made.events("11", 99, 48000, length=0.04), **six))
    offers = made.offer(made.B, *formats), made.offer(six["target"], *formats, profile="RTP/SAVP")
    return made, [offer + stream for stream in streams for offer in ([], *offers)]


def capture():
    made, datagrams = calls()
    both = [made.frames(datagrams[0]), made.frames(datagrams[-1], lambda packet: packet, mtu=64)]
    info = [
        made.sip_info(n, n, "Signal=5\r\nDuration=90\r\n", status=401 * (n > 1)) for n in range(3)
    ]
    return [
        *map(made.pcap, [*datagrams, info]),
        made.pcapng_file(list(zip((1, 101), both, strict=True))),
    ]


def frame():
    made, datagrams = calls()
    wraps = [wrap for link, wrap in made.LINKS.values() if link == 1]
    found = [made.frames(call[:2], wrap, 96) for call in datagrams[1:3] for wrap in wraps]
    return [b"".join(struct.pack(">BH", 0, len(f)) + f for _, f in each) for each in found]


def detector():
    def key(kind, on_ms, off_ms):
        return bytes([kind, on_ms, 150, 128, 170, 128, 170, 0x40, off_ms, 100, 0, 0, 0, 0])

    keys = key(0x35, 60, 50) + key(0x7A, 40, 8) + key(0x7A, 22, 40) + key(0x3F, 45, 0)
    return [bytes([0, rate, rate % 4, 0]) + bytes(8) + keys for rate in range(8)]


if __name__ == "__main__":
    target, folder = sys.argv[1], Path(sys.argv[2])
    folder.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(globals()["digit_map" if target == "map" else target]()):
        (folder / f"seed-{number}").write_bytes(seed)
