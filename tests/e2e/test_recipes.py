"""The gateway's side of the recipes whose peers cannot be installed."""

import os
import re
import socket
import struct

import pytest
from gateway import EXAMPLES, GATEWAY, gateway, send, tones, usrp
from programs import ROOT, eventually, free_port, run

PAGE = (ROOT / "docs/recipes.md").read_text()


def test_a_number_from_allstar_connects_its_node(tmp_path):
    port, asterisk, called = free_port(), tmp_path / "asterisk", tmp_path / "called"
    asterisk.write_text('#!/bin/sh\nprintf "%s\\n" "$@" >called.new && mv called.new called\n')
    asterisk.chmod(0o755)
    settings = (EXAMPLES / "allstar.ini").read_text().replace("[gateway]\nversion = 1", "")
    settings = settings.replace(re.search(r"USRP/127.0.0.1:(\d+)", PAGE)[1], str(port))
    # As app_rpt plays keys again: 200 ms each, every 240 ms.
    audio = tones("216323", on_ms=200, off_ms=40).tobytes()
    frames = [audio[at : at + 320] for at in range(0, len(audio), 320)]
    heads = (struct.pack(">4s7I", b"USRP", n, 0, 1, 0, 0, 0, 0) for n in range(len(frames)))
    with gateway(tmp_path, settings, env=os.environ | {"PATH": f"{tmp_path}:/usr/bin"}) as g:
        g.wait("source", state="up")
        send(port, [head + frame for head, frame in zip(heads, frames, strict=True)])
        eventually(called.exists, "the command")
    assert called.read_text() == "-rx\nrpt fun 2000 #*32001\n"


def test_audio_at_rtl_fms_rate_is_routed(tmp_path):
    rate, name = re.search(r"rtl_fm .* -s (\d+)k .* \| tonedial-gateway (\S+)", PAGE).groups()
    file = tmp_path / "rtl_fm.ini"
    file.write_text((ROOT / name).read_text().replace("8080", str(free_port())))
    said = run(GATEWAY, file, input=tones("9999", 1000 * int(rate)).tobytes(), text=False).stdout
    assert re.findall(rb'"target": ?"(\w+)"', said) == [b"9999"]


@pytest.fixture
def peer():
    with socket.socket(type=socket.SOCK_DGRAM) as it:
        it.bind(("127.0.0.1", 0))
        it.settimeout(60)
        yield it


def relaying(port, peer, carrier="usrp"):
    to = peer.getsockname()[1]
    return f"[channel in]\ninput = usrp\nlisten = {port}\nsend = {carrier}\nsend_to = {to}\n"


def usrp_head(sequence, keyed=0, talkgroup=0, type=0):
    return struct.pack(">4s7I", b"USRP", sequence, 0, keyed, talkgroup, type, 0, 0)


def one_over(peer):
    """The packets up to the bare header that ends it."""
    return list(iter(lambda: (packet := peer.recv(2000))[32:] and packet, b""))


def test_usrp_goes_on_from_the_port_that_listens_with_its_talkgroup_and_text(tmp_path, peer):
    """FMGateway drops what does not come from the address and port that it sends to."""
    port, text = free_port(), b"OE6KBC".ljust(320, b"\0")
    voice = [usrp_head(n, keyed=1, talkgroup=232) + bytes(320) for n in range(1, 11)]
    with gateway(tmp_path, relaying(port, peer)):
        peer.connect(("127.0.0.1", port))  # so the kernel drops them too
        for packet in [usrp_head(0, type=2) + text, *voice, usrp_head(11)]:
            peer.send(packet)
        first, *rest = one_over(peer)
    assert first[20:] == usrp_head(0, type=2)[20:] + text
    assert {packet[12:20] for packet in rest} == {struct.pack(">2I", 1, 232)}


def test_the_wait_for_a_lost_usrp_packet_is_filled_with_frames(tmp_path, peer):
    """chan_usrp unkeys after four frames without voice."""
    port, voice = free_port(), [*usrp(tones("1"))]
    end = usrp_head(len(voice))
    with gateway(tmp_path, relaying(port, peer)):
        send(port, [*voice, end])
        whole = one_over(peer)
        send(port, [*voice[:8], *voice[9:], end], source="127.0.0.2")
        assert len(one_over(peer)) > len(whole)


def test_audio_at_48_khz_is_heard_and_goes_on_by_usrp(tmp_path, peer):
    port, audio = free_port(), tones("123", 48000).reshape(-1, 960)
    settings = relaying(port, peer).replace("input = usrp", "input = udp\nrate = 48000")
    with gateway(tmp_path, settings) as g:
        send(port, map(bytes, audio))
        assert len(one_over(peer)) >= len(audio)
        assert g.keys() == "123"


def test_rtp_that_is_sent_on_starts_at_random(tmp_path, peer):
    port, firsts = free_port(), {}
    with gateway(tmp_path, relaying(port, peer, "rtp")):
        for host in range(1, 5):
            send(port, usrp(tones("1")), source=f"127.0.0.{host}")
        while len(firsts) < 4:
            sequence, timestamp, ssrc = struct.unpack_from(">2xHII", peer.recv(2000))
            firsts.setdefault(ssrc, (sequence, timestamp))
    assert all(len(set(starts)) > 1 for starts in zip(*firsts.values(), strict=True))
