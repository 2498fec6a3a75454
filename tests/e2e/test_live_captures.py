"""Captures that tshark takes on loopback of real senders, and of a real gateway's input."""

import json
import os
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest
import sip
from captures import audio, encoded, events, frames, pcap_file, pieces, stream, ulaw
from g729 import g729_frames
from gateway import gateway
from programs import SERVERS, eventually, free_port, run, running, tonedial
from recordings import keyed, saved, wav

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root may capture")

NUMBER = "633210522223"
PLAN = ("--plan", "hamnet-oe-2010", "--home", "OE6")
SIP_TESTER = SERVERS / "usr/share/sip-tester"
SCENARIO = """<?xml version="1.0"?>
<scenario name="plays">
<send retrans="500"><![CDATA[
INVITE sip:a@[remote_ip]:[remote_port] SIP/2.0
Via: SIP/2.0/UDP [local_ip]:[local_port];branch=[branch]
From: <sip:b@[local_ip]>;tag=1
To: <sip:a@[remote_ip]>
Call-ID: [call_id]
CSeq: 1 INVITE
Content-Type: application/sdp
Content-Length: [len]

v=0
c=IN IP4 [media_ip]
m=audio [auto_media_port] RTP/AVP 3 8 18 101
a=rtpmap:101 telephone-event/8000
]]></send>
<recv response="200"/>
{plays}
</scenario>
"""
PLAY = '<nop><action><exec play_pcap_audio="{}"/></action></nop><pause milliseconds="{}"/>'


@contextmanager
def capturing(path, ports):
    """tshark on these ports alone. A mark at each end shows that it has caught up."""
    with socket.socket(type=socket.SOCK_DGRAM) as marker:
        marker.bind(("127.0.0.1", 0))

        def has_seen(mark):
            marker.sendto(mark, marker.getsockname())
            return path.exists() and mark in path.read_bytes()

        own = " or ".join(f"dst port {port}" for port in [*ports, marker.getsockname()[1]])
        command = ["tshark", "-q", "-i", "lo", "-B", 16, "-f", f"udp and ({own})", "-w", path]
        with running(*command, stderr=subprocess.DEVNULL):
            eventually(lambda: has_seen(b"the capture begins"), "tshark to begin")
            yield
            eventually(lambda: has_seen(b"the capture ends"), "tshark to catch up")


def rtp_output(port, *how):
    target = f"rtp://127.0.0.1:{port}?rtcpport={port}&localaddr=127.0.0.1"
    return [*how, "-f", "rtp", target]


@contextmanager
def sipp_playing(folder, sip_socket, media_port, plays):
    """SIPp calls, is told to send to the port, and plays each (capture, milliseconds)."""
    scenario = folder / f"{media_port}-{free_port()}.xml"
    scenario.write_text(SCENARIO.format(plays="\n".join(PLAY.format(*play) for play in plays)))
    command = sip.sipp("uac", free_port(), scenario.with_suffix(".log"))
    command[1:3] = ["-sf", scenario]
    command += ["-m", 1, f"127.0.0.1:{sip_socket.getsockname()[1]}"]
    with running(*command, env=sip.environment(), stdout=subprocess.DEVNULL) as process:
        invite, sender = sip_socket.recvfrom(65536)
        body = f"v=0\r\nc=IN IP4 127.0.0.1\r\nm=audio {media_port} RTP/AVP 3 8 18 101\r\n"
        head = [*invite.decode().split("\r\n")[1:7], f"Content-Length: {len(body)}"]
        sip_socket.sendto("\r\n".join(["SIP/2.0 200 OK", *head, "", body]).encode(), sender)
        yield
        assert process.wait(120) == 0


def bound(stack):
    own = stack.enter_context(socket.socket(type=socket.SOCK_DGRAM))
    own.bind(("127.0.0.1", 0))
    own.settimeout(60)
    return own


def records(*arguments):
    done = tonedial(*arguments, "--json")
    assert done.stderr == ""
    return [json.loads(line) for line in done.stdout.splitlines()]


def sip_tester_capture(key):
    return SIP_TESTER / f"dtmf_2833_{ {'*': 'star', '#': 'pound'}.get(key, key) }.pcap"


def test_sip_testers_own_captures_give_their_key_once():
    for key in "0123456789*#":
        assert tonedial("detect", sip_tester_capture(key)).stdout == key + "\n"
    assert tonedial("detect", SIP_TESTER / "g711a.pcap").stdout == "\n"


def test_calls_by_ffmpeg_and_sipp_in_each_codec_give_their_keys_once(tmp_path):
    keys, sound = "1590#", np.concatenate([keyed("1590#"), np.zeros(12000)])
    by_ffmpeg = [
        "-c:a pcm_mulaw",
        "-c:a pcm_alaw",
        "-c:a g722 -ar 16000",
        "-c:a libopus -ar 48000",
        "-c:a pcm_s16be -ar 44100",
        "-c:a pcm_s16be -ar 48000 -ac 2",
        "-c:a pcm_s16be",
    ]
    by_sipp = [[(sip_tester_capture(key), 500) for key in keys]]
    for type, data, size in (
        (3, encoded(sound, "-f", "gsm"), 33),
        (18, b"".join(g729_frames(sound)), 20),
    ):
        played = pcap_file(frames(stream(audio(pieces(data, size), type))))
        by_sipp.append([(saved(tmp_path / f"{type}.pcap", played), 3500)])
    with ExitStack() as stack:
        ports = [bound(stack).getsockname()[1] for _ in by_ffmpeg + by_sipp]
        exchanges = [bound(stack) for _ in by_sipp]
        sip_ports = [exchange.getsockname()[1] for exchange in exchanges]
        stack.enter_context(capturing(tmp_path / "calls.pcapng", ports + sip_ports))
        for exchange, port, plays in zip(exchanges, ports[len(by_ffmpeg) :], by_sipp, strict=True):
            stack.enter_context(sipp_playing(tmp_path, exchange, port, plays))
        outputs = [
            w
            for how, port in zip(by_ffmpeg, ports, strict=False)
            for w in rtp_output(port, *how.split())
        ]
        run("ffmpeg", "-re", "-i", saved(tmp_path / "keys.wav", wav(sound)), *outputs)
    found = records("detect", tmp_path / "calls.pcapng")
    for port, sender in zip(ports, by_ffmpeg + by_sipp, strict=True):
        own = [record for record in found if record["destination"] == f"127.0.0.1:{port}"]
        assert "".join(record["key"] for record in own) == keys, sender


def troubled_calls():
    """Each is a list of (seconds, datagram), to be sent from a socket of its own."""
    sound = audio(pieces(ulaw(np.concatenate([keyed(NUMBER), np.zeros(4000)])), 160))
    clean = stream(sound, ssrc=1)
    both_ways = [p for n, p in enumerate(stream(sound, events(NUMBER), ssrc=2)) if n % 17 != 8]
    swapped = [(at + 0.03 * (n % 5 == 1), *p) for n, (at, *p) in enumerate(stream(sound, ssrc=3))]
    half_lost = [packet for packet in stream(sound, ssrc=4) if not 0.55 < packet[0] < 1.35]
    new_ssrc = stream(sound[:68], ssrc=5) + stream(sound[68:], ssrc=6)
    wrong = stream(events("775232"), ssrc=7)
    unfinished = stream(events("633"), ssrc=8)
    calls = clean, both_ways, swapped, half_lost, new_ssrc, wrong, unfinished
    return [[(packet[0], packet[3]) for packet in call] for call in calls]


def test_a_capture_gives_the_decisions_that_the_gateway_gave_live(tmp_path):
    port, path = free_port(), tmp_path / "gateway.pcapng"
    settings = f"[channel in]\ninput = rtp\nlisten = {port}\nplan = hamnet-oe-2010\nhome = OE6\n"
    with gateway(tmp_path, settings) as live, capturing(path, [port]), ExitStack() as stack:
        senders = [(bound(stack), call) for call in troubled_calls()]
        schedule = [(at, sender, datagram) for sender, call in senders for at, datagram in call]
        plays = [(sip_tester_capture(key), 500) for key in "522223"]
        with sipp_playing(tmp_path, bound(stack), port, plays):
            began = time.monotonic()
            for at, sender, datagram in sorted(schedule, key=lambda entry: entry[0]):
                time.sleep(max(0, began + at - time.monotonic()))
                sender.sendto(datagram, ("127.0.0.1", port))

    def told(decisions, stream):
        fields = (stream, "keys", "status", "target", "reason")
        return sorted(tuple(str(decision[field]) for field in fields) for decision in decisions)

    replayed = told(records("dial", *PLAN, path), "ssrc")
    assert replayed == told(live.records("decision"), "stream")
    routed = {ssrc: target for ssrc, _, status, target, _ in replayed if status == "routed"}
    assert routed == {f"{n:08x}": "OE1KBC" for n in (1, 2, 3)} | {"0e05384e": "OE6KBC"}
