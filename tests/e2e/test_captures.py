"""Packet captures in every form, with every codec, and those that cannot be heard."""

import gzip
import json
import os
import signal
import struct
import subprocess
import time

import numpy as np
import pytest
from captures import (
    LINKS,
    A,
    B,
    audio,
    encoded,
    events,
    frames,
    key_records,
    keys_in,
    offer,
    pcap,
    pcap_file,
    pcap_records,
    pcapng_file,
    pieces,
    piped,
    sip_info,
    stream,
    ulaw,
)
from g729 import g729_frames
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import TONEDIAL, eventually, running, tonedial
from recordings import keyed, pcm, saved

KEYS = "1590#"
A6, B6 = ("2001:db8::1", 5004), ("2001:db8::2", 6000)
NAME = "192.0.2.1:5004 > 192.0.2.2:6000 SSRC 00000001"
PLAN = ("--plan", "hamnet-oe-2010", "--home", "OE6")


def tones(keys=KEYS):
    return audio(pieces(ulaw(keyed(keys)), 160))


def silence(seconds):
    return audio([b"\xff" * 160] * round(50 * seconds))


def noise(size, count, seed=1):
    return pieces(np.random.default_rng(seed).bytes(size * count), size)


# ---- Files and layers ----


@pytest.mark.parametrize("name", LINKS)
def test_each_link_carries_ipv4_and_ipv6(name):
    link, wrap = LINKS[name]
    both = stream(tones()) + stream(events("42"), source=A6, target=B6, ssrc=0xABC)
    assert piped(pcap_file(frames(both, wrap), link), "detect") == (
        f"ch0 {NAME}: {KEYS}\nch1 [2001:db8::1]:5004 > [2001:db8::2]:6000 SSRC 00000abc: 42\n",
        "",
    )


def test_a_file_of_any_name_and_byte_order_gives_what_a_pipe_gives(tmp_path):
    for order in "<>":
        path = saved(tmp_path / "call.wav", pcap(stream(tones()), order=order))
        assert tonedial("detect", "--expect", KEYS, path).stdout == KEYS + "\n"


def test_pcapng_may_mix_link_types():
    interfaces = [
        (LINKS[name][0], frames(stream(events(key), ssrc=n, start=n), LINKS[name][1]))
        for n, (name, key) in enumerate(
            zip(["Ethernet", "Linux cooked", "raw IP"], "123", strict=True)
        )
    ]
    assert keys_in(pcapng_file([(105, []), *interfaces])) == "123"


def test_turn_channel_data_is_opened():
    relayed = [(*d[:3], struct.pack(">HH", 0x4001, len(d[3])) + d[3]) for d in stream(tones())]
    assert keys_in(pcap(relayed)) == KEYS


@pytest.mark.parametrize("source, target", [(A, B), (A6, B6)])
def test_fragments_of_sdp_and_of_audio_are_put_together(source, target):
    payloads = pieces(encoded(keyed(KEYS), "-f", "g726le"), 400)  # only SDP can tell this codec
    call = offer(target, "97 G726-32/8000", padding=1500)
    call += stream(audio(payloads, 97, 800), source=source, target=target)
    assert keys_in(pcap_file(frames(call, mtu=256))) == KEYS


# ---- Codecs ----


def opus_packets(samples):
    data, packets, at = encoded(samples, "-c:a", "libopus", "-b:a", "32k", "-f", "ogg"), [], 0
    while at < len(data):
        sizes = data[at + 27 : at + 27 + data[at + 26]]
        at += 27 + len(sizes)
        for size in sizes:  # each is under 255 bytes
            packets.append(data[at : at + size])
            at += size
    return packets[2:]


def l16(rate_hz, channels=1):
    samples = np.frombuffer(pcm(*[keyed(KEYS, rate_hz)] * channels), "<i2")
    return pieces(samples.astype(">i2").tobytes(), 2 * channels * 330)


def coded(*how, size):
    return lambda: pieces(encoded(keyed(KEYS), *how), size)


CODECS = {  # the payloads, their type, ticks and clock
    "PCMA/8000": (coded("-f", "alaw", size=240), 8, 240, 8000),
    "G722/8000": (coded("-ar", 16000, "-f", "g722", size=160), 9, 160, 8000),
    "GSM/8000": (coded("-f", "gsm", size=33), 3, 160, 8000),
    "G729/8000": (lambda: pieces(b"".join(g729_frames(keyed(KEYS))), 20), 18, 160, 8000),
    "opus/48000/2": (lambda: opus_packets(keyed(KEYS)), 111, 960, 48000),
    "L16/8000": (lambda: l16(8000), 97, 330, 8000),
    "L16/48000": (lambda: l16(48000), 97, 330, 48000),
    "L16/22050/2": (lambda: l16(22050, 2), 97, 330, 22050),
    "L16/44100/2": (lambda: l16(44100, 2), 10, 330, 44100),
}


@pytest.mark.parametrize("codec", CODECS)
def test_each_codec_is_heard_with_and_without_sdp_and_its_events_count_once(codec):
    payloads, type, ticks, clock_hz = CODECS[codec]
    sound = audio(payloads(), type, ticks, clock_hz)
    signals = events(KEYS, 99, clock_hz) if clock_hz % 8000 == 0 else []
    description = offer(B, f"{type} {codec}", f"99 telephone-event/{clock_hz}")
    for call in stream(sound), description + stream(sound), stream(sound, signals):
        records = key_records(pcap(call))
        assert "".join(record["key"] for record in records) == KEYS
        for index, record in enumerate(records):
            assert abs(record["start"] - 0.2 * (index + 1)) < 0.03
            assert abs(record["duration"] - 0.1) < 0.03


@pytest.mark.parametrize("name, kbps", [("G726", 16), ("G726", 40), ("AAL2-G726", 24)])
def test_g726_is_heard_at_the_rate_that_sdp_names(name, kbps):
    data = encoded(keyed(KEYS), "-b:a", f"{kbps}k", "-f", "g726le" if name == "G726" else "g726")
    sound = stream(audio(pieces(data, kbps * 20 // 8), 97))
    assert keys_in(pcap(offer(B, f"97 {name}-{kbps}/8000"), sound)) == KEYS


def test_g729_with_comfort_noise_keeps_its_time():
    both = g729_frames(np.concatenate([keyed("1"), np.zeros(16000), keyed("2")]), vad=True)
    sent = [packet for packet in audio(both, 18, 80) if packet[-1]]
    assert len(sent) < len(both) / 2 and any(len(packet[-1]) == 2 for packet in sent)
    records = key_records(pcap(stream(sent)))
    assert [(r["key"], round(r["start"], 1)) for r in records] == [("1", 0.2), ("2", 2.6)]


def test_the_codec_may_change_within_a_stream():
    first = audio(opus_packets(keyed("12"))[:30], 111, 960, 48000)
    second = [(at + 0.6, ticks + 30 * 960, 0, False, p) for at, ticks, _, _, p in tones("34")]
    records = key_records(pcap(stream(first, second)))
    assert [(r["key"], round(r["start"], 1)) for r in records] == list(
        zip("1234", [0.2, 0.4, 0.8, 1.0], strict=True)
    )


# ---- Events ----


@pytest.mark.parametrize("type", [35, 96, 101, 127])
@pytest.mark.parametrize("clock_hz", [8000, 16000, 48000])
def test_events_count_on_any_type_and_clock(type, clock_hz):
    signals = events("11", type, clock_hz) + events("#", type, clock_hz, start=1, length=3)
    for description in [], offer(B, f"{type} telephone-event/{clock_hz}"):
        records = key_records(pcap(description, stream(signals)))
        assert [(r["key"], r["duration"]) for r in records] == [("1", 0.1), ("1", 0.1), ("#", 3)]
        assert records[2]["start"] - records[0]["start"] == pytest.approx(0.8)
        assert (records[0]["signalled"], records[0]["ssrc"]) == (True, "00000001")


def test_events_beside_opus_may_count_their_length_at_8_khz():
    signals = [(at, 6 * ticks, *rest) for at, ticks, *rest in events("77")]
    sound = audio(opus_packets(np.zeros(8000)), 111, 960, 48000)
    call = offer(B, "111 opus/48000/2", "101 telephone-event/8000") + stream(sound, signals)
    assert [(r["start"], r["duration"]) for r in key_records(pcap(call))] == [
        (0.2, 0.1),
        (0.4, 0.1),
    ]


def test_the_echo_of_an_event_is_no_key_but_a_clean_tone_and_another_key_are():
    echoes = keyed(" 1   2 3", amplitude=0.05)
    echoes[8000:] += np.random.default_rng(1).normal(0, 0.005, len(echoes) - 8000)
    sound = audio(pieces(ulaw(np.concatenate([echoes, keyed("1")])), 160))
    signals = events("12", start=0.1, length=0.04, period=0.4)
    assert keys_in(pcap(stream(sound, signals))) == "1231"


def test_what_only_looks_like_rtp_or_like_a_key_is_neither():
    keep_alives = [(0.01 + n / 4, 80 + 2000 * n, 126, False, bytes(4)) for n in range(4)]
    name_service = [
        (n / 10, A, (B[0], 137), b"\x83\x65" + bytes(22) + b"\1\x8a\1\0") for n in (1, 2)
    ]
    others = [(n / 100, B, A, b"\x80" + data) for n, data in enumerate(noise(100, 200))]
    video = stream(audio(noise(900, 90), 96, 3000, 90000), ssrc=2, target=(B[0], 6002))
    capture = pcap(stream(silence(1), keep_alives), name_service, others, video)
    assert piped(capture, "detect", "--expect", "") == ("\n", "")


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.text("0123456789*#ABCD", min_size=1, max_size=8), st.integers(0, 2**32), st.booleans())
def test_repeats_and_jitter_change_nothing(keys, seed, with_events):
    random = np.random.default_rng(seed)
    sent = stream(tones(keys), events(keys) if with_events else [])
    arrived = [(at + random.uniform(0, 0.06), *rest) for at, *rest in sent + sent[::3]]
    assert keys_in(pcap(arrived)) == keys


# ---- What cannot be heard ----


def with_tags(packets, size):
    garbled = noise(200, len(packets))
    return [
        (*packet[:4], bytes[: len(packet[4]) + size])
        for packet, bytes in zip(packets, garbled, strict=True)
    ]


UNHEARD = {
    "G.711 with a tag": (stream(with_tags(tones() + events(KEYS), 10)), "is encrypted (SRTP)"),
    "G.711 without one": (stream(with_tags(tones(), 0)), "is encrypted (SRTP)"),
    "G.729": (stream(audio(noise(30, 50), 18)), "is encrypted (SRTP)"),
    "from the middle on": (
        stream(silence(1), with_tags(silence(2)[50:], 4)),
        "is encrypted (SRTP)",
    ),
    "Opus": (
        offer(B, "111 opus/48000/2", profile="UDP/TLS/RTP/SAVPF")
        + stream(audio(noise(80, 200), 111, 960, 48000)),
        "is encrypted (SRTP)",
    ),
    "events alone": (
        offer(B, "101 telephone-event/8000", profile="RTP/SAVP")
        + stream(with_tags(events("1234567890" * 9), 4)),
        "is encrypted (SRTP)",
    ),
    "a rare codec": (offer(B, "97 EVS/16000") + stream(audio(noise(33, 50), 97)), "is in EVS,"),
    "no SDP": (stream(audio(noise(33, 50), 97)), "is in payload type 97, which no SDP names"),
}


@pytest.mark.parametrize("kind", UNHEARD)
def test_audio_that_is_not_heard_is_named_and_is_never_no_keys(kind):
    call, cause = UNHEARD[kind]
    output, messages = piped(pcap(call), "detect", "--expect", "", status=2)
    assert output == "" and f"{NAME}: its audio {cause}" in messages


def test_srtp_that_is_offered_in_vain_is_heard():
    assert keys_in(pcap(offer(B, "0 PCMU/8000", profile="RTP/SAVP"), stream(tones()))) == KEYS


def test_events_beside_audio_that_is_not_heard_still_count():
    output, messages = piped(pcap(stream(audio(noise(33, 70), 97), events(KEYS, 98))), "detect")
    assert output == KEYS + "\n" and "warning" in messages and "payload type 97" in messages
    output, messages = piped(pcap(stream(tones(), events(KEYS)), snap=96), "detect")
    assert output == KEYS + "\n" and "snap length" in messages


def signalled(keys, apart_s=0.3, **how):
    bodies = (f"Signal={key}\r\nDuration=250\r\n" for key in keys)
    return [sip_info(1 + n * apart_s, 10 + n, body, **how) for n, body in enumerate(bodies)]


@pytest.mark.parametrize("apart_s", [0, 0.1, 2])
def test_keys_in_sip_info_count_once(apart_s):
    sent = signalled([*"5522*d", "16", "11"], apart_s)
    again = [(at + 0.5, *rest) for at, *rest in sent]
    forwarded = [(at + 0.001, B, ("192.0.2.9", 5060), text) for at, _, _, text in sent]
    refused = [sip_info(0.9, 9, "Signal= 5"), sip_info(0.95, 9, "", status=407)]
    assert piped(pcap(refused, sent, again, forwarded), "detect") == ("5522*D#\n", "")


def test_each_call_with_sip_info_is_a_channel_with_its_own_times():
    other = [sip_info(1.1 + n / 4, n, key, "c2", "dtmf") for n, key in enumerate("633210522223")]
    capture = pcap(stream(silence(5)), signalled("522223"), other)
    lines = piped(capture, "detect")[0].splitlines()
    assert sorted(line.split(":")[-1] for line in lines) == ["", " 522223", " 633210522223"]
    assert sum(" INFO " in line for line in lines) == 2
    starts = [key["start"] for key in key_records(pcap(stream(silence(1)), signalled("12", 40)))]
    assert starts == pytest.approx([1, 41], abs=0.002)
    decisions = piped(capture, "dial", *PLAN, "--json")[0].splitlines()
    assert {json.loads(line).get("target") for line in decisions} - {None} == {"OE1KBC", "OE6KBC"}


def test_keys_in_sip_info_and_in_rtp_count_once_with_a_warning():
    output, messages = piped(pcap(stream(events("12", start=1)), signalled("12")), "detect")
    assert output == "12\n" and "SIP INFO" in messages


def test_keys_in_sip_info_are_not_passed_over_in_silence():
    at, *hosts, text = signalled("1234")[-1]
    for last in (text[:-20], text[:60], text.replace(b"Signal=4", b"Signal=x")):
        capture = pcap(stream(silence(1)), signalled("123"), [(at, *hosts, last)])
        assert "SIP INFO" in piped(capture, "detect", status=2)[1]
    info = b"INFO sip:a@b SIP/2.0\r\nContent-Type: application/dtmf-relay\r\n\r\nSignal=5\r\n"
    assert "SIP INFO" in piped(pcap(stream(silence(1)), [(0, A, B, info)]), "detect", status=2)[1]


@pytest.mark.parametrize(
    "kind, body, has_key",
    [
        ("application/kpml-response+xml", '<kpml-response code="200" digits="5"/>', True),
        ("application/kpml-response+xml", '<kpml-response code="487"/>', False),
        ("audio/telephone-event", "\5\0\0\x64", True),
        ("message/sipfrag", "SIP/2.0 200 OK", False),
    ],
)
def test_keys_in_sip_notify_are_not_passed_over_in_silence(kind, body, has_key):
    text = f"NOTIFY sip:a@b SIP/2.0\r\nContent-Type: {kind}\r\n\r\n{body}"
    capture = pcap(stream(silence(1)), [(0, A, B, text.encode())])
    assert ("SIP NOTIFY" in piped(capture, "detect", status=2 * has_key)[1]) == has_key


@pytest.mark.parametrize("form", [pcap_file, lambda frames: pcapng_file([(1, frames)])])
def test_a_capture_that_is_cut_short_gives_what_is_there(form):
    whole = form(frames(stream(tones("1234"))))
    output, messages = piped(whole[: len(whole) * 3 // 5 + 7], "detect")
    assert output == "12\n" and "warning: the capture is damaged or cut short" in messages


@pytest.mark.parametrize(
    "capture, cause",
    [
        (pcap(), "no RTP audio"),
        (pcap(offer(B, "0 PCMU/8000")), "no RTP audio"),
        (pcap()[:20], "header is damaged or cut short"),
        (pcap(link=105), "105 (802.11), is not Ethernet"),
        (gzip.compress(pcap()), "gzip"),
        (b"GMBU" + bytes(99), "editcap"),
    ],
    ids=range(6),
)
def test_a_capture_without_rtp_is_an_error(capture, cause):
    output, messages = piped(capture, "detect", status=2)
    assert output == "" and cause in messages


# ---- Many streams, and long ones ----


def test_a_stream_that_comes_back_after_a_hold_is_the_same_one():
    later = [(at + 100, ticks + 800000, *rest) for at, ticks, *rest in tones("34")]
    call = pcap(stream(tones("12"), later))
    assert piped(call, "detect") == ("1234\n", "")
    assert [round(record["start"], 1) for record in key_records(call)] == [0.2, 0.4, 100.2, 100.4]


def test_streams_that_are_taken_in_batches_give_what_each_gives_alone():
    """They start at odd times, swap and lose packets, and some differ only early in the address."""
    random, streams = np.random.default_rng(1), []
    for n in range(48):
        hosts = {"source": (f"2001:db8:{n}::1", 5004), "target": ("2001:db8::2", 6000 + n // 3)}
        sent = stream(tones(f"{n:02}" * 3), ssrc=n + 1, start=random.uniform(0, 0.3), **hosts)
        swapped = [(at + 0.03 * (random.random() < 0.05), *rest) for at, *rest in sent]
        streams.append([packet for packet in swapped if random.random() > 0.02])
    zero = [(0, A, B, b"the capture's first frame")]

    def heard(*some):
        records = key_records(pcap(zero, *some))
        return sorted((key["ssrc"], key["start"], key["key"], key["duration"]) for key in records)

    together = heard(*streams)
    assert len(together) > 280
    assert together == [key for at in range(0, 48, 8) for key in heard(*streams[at : at + 8])]


def calls(count, apart_s):
    one = stream(events("5", length=0.02))[:1]
    ports = ((f"192.0.2.{2 + n // 50000}", 10000 + n % 50000) for n in range(count))
    return pcap([(n * apart_s, A, to, one[0][3]) for n, to in enumerate(ports)])


def test_more_streams_than_the_limit_are_refused_only_if_they_send_at_once(tmp_path):
    assert "more than 4096 streams send at once" in piped(calls(4097, 0), "detect", status=2)[1]
    path = saved(tmp_path / "day.pcap", calls(12000, 0.05))
    with running(TONEDIAL, "detect", path, stdout=subprocess.PIPE) as program:
        assert program.stdout.read().count(b": 5\n") == 12000


def test_a_live_capture_gives_its_decision_while_the_pipe_stays_open(tmp_path):
    out = tmp_path / "out"
    command = [TONEDIAL, "dial", *PLAN, "--short-timer", "500ms", "--json", "-"]
    with out.open("w") as file, running(*command, stdin=subprocess.PIPE, stdout=file) as program:
        os.write(program.stdin.fileno(), pcap())
        call = frames(stream(events("522223")))
        os.write(program.stdin.fileno(), pcap_records(call, epoch=time.time()))
        line = eventually(lambda: out.read_text().endswith("\n") and out.read_text(), "a decision")
        program.send_signal(signal.SIGINT)
        assert program.wait(60) in (0, -signal.SIGINT)
    assert json.loads(line)["target"] == "OE6KBC"
