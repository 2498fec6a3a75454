"""The gateway's inputs, fed by real programs where there are any."""

import fcntl
import os
import re
import signal
import socket
import struct
import termios
import time

import pytest
from gateway import GATEWAY, gateway, rtp, send, signalled, tones, usrp
from programs import BUILD, SERVERS, free_port, run, server_environment, tonedial
from sound_server import sound_server

CAPTURES = SERVERS / "usr/share/sip-tester"
PLAN = "plan = hamnet-oe-2010\nhome = OE6\n"
QUICK = "plan_settings = short-timer=500ms\n"
PATIENT = "quiet_ms = 60000\n"  # so that a busy machine puts no pause into a key


def listening(kind, port, more=""):
    return f"[channel in]\ninput = {kind}\nlisten = {port}\n{more}"


def captured(name):
    """The UDP payloads in a capture of Ethernet frames."""
    data, at = (CAPTURES / name).read_bytes(), 24
    while at < len(data):
        (size,) = struct.unpack_from("<I", data, at + 8)
        frame = data[at + 16 : at + 16 + size]
        yield frame[42 : 34 + int.from_bytes(frame[38:40], "big")]
        at += 16 + size


def event_capture(key):
    return captured(f"dtmf_2833_{ {'*': 'star', '#': 'pound'}.get(key, key) }.pcap")


def unread(pipe):
    return struct.unpack("i", fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)))[0]


@pytest.mark.parametrize("codec", ["pcm_mulaw", "pcm_alaw"])
def test_rtp_from_ffmpeg_gives_each_key_once(tmp_path, codec):
    port = free_port()
    tonedial("generate", "633210522223", "--on", 50, "--off", 50, "-o", tmp_path / "call.wav")
    with gateway(tmp_path, listening("rtp", port, PLAN)) as g:
        target = f"rtp://127.0.0.1:{port}?rtcpport={port}&localaddr=127.0.0.1"
        padded = ["-af", "apad=pad_dur=0.3", "-c:a", codec]
        run("ffmpeg", "-re", "-i", tmp_path / "call.wav", *padded, "-f", "rtp", target)
        assert g.wait("decision")[0]["target"] == "OE1KBC"
        assert g.metric("malformed_packets_total") == 0
    assert g.keys() == "633210522223"


def test_raw_udp_from_ffmpeg_gives_each_key_once(tmp_path):
    port = free_port()
    tonedial("generate", "633210522223", "-o", tmp_path / "call.wav")
    with gateway(tmp_path, listening("udp", port, PLAN)) as g:
        run("ffmpeg", "-re", "-i", tmp_path / "call.wav", "-f", "s16le", f"udp://127.0.0.1:{port}")
        assert g.wait("decision")[0]["target"] == "OE1KBC"


def test_another_codec_is_named_once(tmp_path):
    port = free_port()
    with gateway(tmp_path, listening("rtp", port)) as g:
        send(port, [rtp(n, 160 * n, bytes(160), type=9) for n in range(5)])
        g.wait_for_metric("unsupported_packets_total", 5)
    assert g.log().count("payload type 9") == 1


def test_events_under_another_payload_type_name_the_setting(tmp_path):
    port = free_port()
    with gateway(tmp_path, listening("rtp", port, "event_type = 96")) as g:
        send(port, signalled("12"))
        g.wait_for_metric("unsupported_packets_total", 2)
    assert g.log().count("set event_type = 101") == 1
    assert "G.711" not in g.log()


def test_empty_standard_input_is_an_error(tmp_path):
    (tmp_path / "g.ini").write_text("[channel in]\ninput = pipe\n")
    assert "no audio" in run(GATEWAY, tmp_path / "g.ini", input="", status=2).stderr


def test_sip_testers_captures_give_each_key_once(tmp_path):
    port, keys = free_port(), "0123456789*#"
    with gateway(tmp_path, listening("rtp", port)) as g:
        for count, key in enumerate(keys, 1):
            send(port, event_capture(key))
            g.wait("key", count)
    assert g.keys(signalled=True) == keys
    assert {record["duration"] for record in g.records("key")} == {0.28}


def test_captures_may_be_played_in_any_order_and_again(tmp_path):
    port, keys = free_port(), "522223"
    with gateway(tmp_path, listening("rtp", port, PLAN + "plan_settings = short-timer=60s")) as g:
        for count, key in enumerate(keys, 1):
            send(port, event_capture(key))
            g.wait("key", count)
            time.sleep(0.5)  # only after a pause is a repeated packet a new press
        assert g.wait("decision")[0]["target"] == "OE6KBC"
    assert g.keys() == keys


def test_sip_testers_speech_gives_no_key(tmp_path):
    port, packets = free_port(), list(captured("g711a.pcap"))
    with gateway(tmp_path, listening("rtp", port)) as g:
        for at in range(0, len(packets), 100):
            send(port, packets[at : at + 100])
            g.wait_for_metric("packets_total", min(at + 100, len(packets)))
    assert g.keys() == ""


def test_rtp_with_tones_and_events_lost_and_out_of_order(tmp_path):
    port, keys = free_port(), "522223"
    tones(keys).tofile(tmp_path / "call.s16")
    ulaw = run("sox", "-r", 8000, tmp_path / "call.s16", "-t", "ul", "-", text=False).stdout
    packets = []
    for frame in range(len(ulaw) // 160):
        index, step = divmod(frame - 4, 8)
        if 0 <= index < len(keys) and step < 6:
            event = struct.pack(
                ">BBH", int(keys[index]), 0x80 * (step >= 3), 160 * min(step + 1, 4)
            )
            packets.append(rtp(len(packets), 160 * (frame - step), event, 101, marker=step == 0))
        packets.append(rtp(len(packets), 160 * frame, ulaw[160 * frame : 160 * (frame + 1)]))
    for at in range(1, len(packets) - 1, 5):
        packets[at], packets[at + 1] = packets[at + 1], packets[at]
    arriving = [packet for at, packet in enumerate(packets) if at % 17 != 8]
    with gateway(tmp_path, listening("rtp", port, PLAN + PATIENT + "reorder_ms = 1000")) as g:
        send(port, [*arriving, packets[3]])
        assert g.wait("decision")[0]["target"] == "OE6KBC"
        g.wait_for_metric("lost_packets_total", len(packets) - len(arriving))
        g.wait_for_metric("late_packets_total", 1)
    assert g.keys() == keys


def test_waiting_for_a_lost_rtp_packet_splits_no_key(tmp_path):
    port = free_port()
    ulaw = tonedial("generate", "56", "--on", 200, "--raw", "-e", "ulaw", "-o", "-", text=False)
    payloads = [ulaw.stdout[at : at + 160] for at in range(0, len(ulaw.stdout), 160)]
    packets = [rtp(n, 160 * n, payload) for n, payload in enumerate(payloads)]
    with gateway(tmp_path, listening("rtp", port, "quiet_ms = 60\nreorder_ms = 300")) as g:
        send(port, packets[:5] + packets[6:21])
        g.wait("key", key="6")
    assert g.keys() == "56"


def test_rtp_streams_are_heard_apart_up_to_the_limit(tmp_path):
    port = free_port()
    calls = signalled("522223", ssrc=1), signalled("725232", ssrc=2), signalled("923332", ssrc=3)
    with gateway(tmp_path, listening("rtp", port, PLAN + "max_streams = 2")) as g:
        send(port, [packet for turn in zip(*calls, strict=True) for packet in turn])
        g.wait_for_metric("refused_streams_total", 6)
    targets = {decision["stream"]: decision["target"] for decision in g.records("decision")}
    assert targets == {"00000001": "OE6KBC", "00000002": "OE6RKE"}
    assert g.log().count("max_streams") == 1


def test_a_busy_socket_is_read_across_a_reload_and_up_to_the_exit(tmp_path):
    port, streams = free_port(), 60
    turns = list(zip(*(signalled("5222", ssrc=n) for n in range(streams)), strict=True))
    with gateway(tmp_path, listening("rtp", port, PLAN)) as g:
        for turn in turns:
            send(port, turn)
        g.wait("key", 4 * streams)
        assert g.reload(listening("rtp", port, "near_misses = no"))
        for turn in turns:
            send(port, turn)
            time.sleep(0.001)
    assert len(g.records("key")) == 8 * streams


def test_an_idle_stream_is_forgotten(tmp_path):
    port = free_port()
    with gateway(tmp_path, listening("rtp", port, "idle_s = 1\nmax_streams = 1")) as g:
        for ssrc in (1, 2):
            send(port, signalled("7", ssrc))
            g.wait("key", ssrc)
            g.wait_for_metric("streams", 0)


@pytest.mark.parametrize("kind", ["rtp", "usrp", "udp"])
def test_malformed_and_foreign_packets_are_counted_and_dropped(tmp_path, kind):
    port = free_port()
    good = {"rtp": signalled("5"), "usrp": [*usrp(tones("5"))], "udp": [tones("5").tobytes()]}[kind]
    bad = [b"", b"x", b"USRP" + bytes(29), b"\x9f\x00" + bytes(13), rtp(0, 0, b"1", 101)]
    with gateway(tmp_path, listening(kind, port, "sender = 127.0.0.1, ::1\n" + PATIENT)) as g:
        send(port, good, source="127.0.0.2")
        send(port, bad + good)
        g.wait_for_metric("packets_total", len(bad) + 2 * len(good))
        assert g.metric("malformed_packets_total") == len(bad)
        assert g.metric("foreign_packets_total") == len(good)
    assert g.keys() == "5"


def test_usrp_overs_end_numbers_even_if_their_end_is_lost(tmp_path):
    port = free_port()
    settings = PLAN + "plan_settings = squelch=enter, short-timer=600s\nquiet_ms = 1000"
    first = [*usrp(tones("5222")[:-640])]  # the carrier drops right after the last tone
    with gateway(tmp_path, listening("usrp", port, settings)) as g:
        send(port, [*first, struct.pack(">4s7I", b"USRP", len(first), 0, 0, 0, 0, 0, 0)])
        g.wait("decision")
        send(port, usrp(tones("7252")))  # it counts from 0 again
        assert [decision["target"] for decision in g.wait("decision", 2)] == ["OE6KB", "OE6RK"]


def test_usrp_in_another_codec_is_counted(tmp_path):
    port = free_port()
    heads = [
        struct.pack(f"{order}4s16xI8x", b"USRP", kind) for order in "<>" for kind in (2, 3, 5, 6)
    ]
    with gateway(tmp_path, listening("usrp", port)) as g:
        send(port, [head + bytes(160) for head in heads])
        g.wait_for_metric("packets_total", 8)
        assert g.metric("unsupported_packets_total") == 4


def test_the_timer_fires_when_the_source_has_gone_quiet(tmp_path):
    port = free_port()
    with gateway(tmp_path, listening("udp", port, PLAN + QUICK)) as g:
        send(port, [tones("5222")[:-640].tobytes()])
        (decision,) = g.wait("decision")
    assert (decision["target"], decision["when"]) == ("OE6KB", "timer")
    assert decision["time"] == pytest.approx(8 * 0.08 + 0.5, abs=0.01)


def test_channels_of_one_source_are_picked_or_heard_apart(tmp_path):
    one, both = free_port(), free_port()
    frames = b"".join(
        struct.pack("<ff", a / 32768, b / 32768)
        for a, b in zip(tones("12"), tones("AB"), strict=True)
    )
    form = "input = udp\nencoding = f32\nchannels = 2\n"
    settings = f"[channel one]\n{form}listen = {one}\npick = 1\n"
    with gateway(tmp_path, settings + f"[channel both]\n{form}listen = {both}\npick = all") as g:
        send(one, [frames])
        send(both, [frames])
        g.wait("key", 6)
    assert g.keys(channel="one") == g.keys(stream="127.0.0.1 ch1") == "AB"
    assert g.keys(stream="127.0.0.1 ch0") == "12"


@pytest.mark.parametrize("form", [["-r", 22050], ["--raw"]])
@pytest.mark.parametrize("piped", [True, False])
def test_standard_input_is_heard_to_its_end_and_its_commands_are_run(tmp_path, form, piped):
    audio = tonedial("generate", "5222", *form, text=False).stdout
    (tmp_path / "audio").write_bytes(audio)
    settings = f"[channel in]\ninput = pipe\n{PLAN}{PATIENT}[command]\nrun = touch {{target}}"
    (tmp_path / "g.ini").write_text(settings)
    with (tmp_path / "audio").open("rb") as file:
        source = {"input": audio} if piped else {"stdin": file}
        assert b'"when":"timer"' in run(GATEWAY, tmp_path / "g.ini", text=False, **source).stdout
    assert (tmp_path / "OE6KB").exists()


@pytest.mark.parametrize(
    "name, length, cause", [("a.flac", None, "neither raw audio nor WAV"), ("a.wav", 30, "header")]
)
def test_standard_input_that_cannot_be_heard_is_an_error(tmp_path, name, length, cause):
    tonedial("generate", "5", "-o", tmp_path / name)
    (tmp_path / "g.ini").write_text("[channel in]\ninput = pipe")
    audio = (tmp_path / name).read_bytes()[:length]
    done = run(GATEWAY, tmp_path / "g.ini", input=audio, text=False, status=2)
    assert cause in done.stderr.decode() and cause in done.stdout.decode()


def test_a_fifo_outlives_its_writers_and_is_waited_for(tmp_path):
    fifo = tmp_path / "audio"
    with gateway(tmp_path, f"[channel in]\ninput = pipe\npath = audio\n{PLAN}{PATIENT}") as g:
        assert "No such file" in g.wait("source", state="down")[0]["reason"]
        os.mkfifo(fifo)
        g.wait("source", state="up")
        for count, key in enumerate("522223", 1):
            fifo.write_bytes(tones(key, off_ms=200).tobytes())
            g.wait("key", count)
        assert g.wait("decision")[0]["target"] == "OE6KBC"


def test_a_wav_that_reaches_a_fifo_a_byte_at_a_time_is_heard(tmp_path):
    os.mkfifo(tmp_path / "audio")
    wav = tonedial("generate", "522223", text=False).stdout
    with gateway(tmp_path, f"[channel in]\ninput = pipe\npath = audio\n{PLAN}") as g:
        with (tmp_path / "audio").open("wb", buffering=0) as fifo:
            for at in range(len(wav)):
                fifo.write(wav[at : at + 1])
                while at < 60 and unread(fifo):  # so that each byte of the header is a read
                    time.sleep(0.001)
        assert g.wait("decision")[0]["target"] == "OE6KBC"


def test_every_start_of_arecord_is_heard(tmp_path):
    """It writes its WAV header in pieces. Its card is ALSA's own stand-in, which reads a file."""
    os.mkfifo(tmp_path / "audio")
    tones("5", off_ms=460).tofile(tmp_path / "air.s16")  # a second
    card = f'type file slave.pcm {{ type null }} file /dev/null infile "{tmp_path}/air.s16"'
    (tmp_path / "alsa.conf").write_text(f"pcm.default {{ {card} }}")
    environment = server_environment() | {"ALSA_CONFIG_PATH": str(tmp_path / "alsa.conf")}
    with gateway(tmp_path, "[channel in]\ninput = pipe\npath = audio\n") as g:
        for count in range(1, 21):
            with (tmp_path / "audio").open("wb") as fifo:
                options = {"env": environment, "capture_output": False, "stdout": fifo}
                run("arecord", "-q", "-f", "S16_LE", "-r", 8000, "-d", 1, **options)
            g.wait("key", count)
    assert g.keys() == "5" * 20


def test_a_source_that_is_down_is_retried_while_the_rest_go_on(tmp_path):
    port, other = free_port(), free_port()
    settings = listening("rtp", port) + f"[channel other]\ninput = rtp\nlisten = {other}\n"
    with socket.socket(type=socket.SOCK_DGRAM) as squatter:
        squatter.bind(("127.0.0.1", port))
        with gateway(tmp_path, settings) as g:
            g.until(lambda: g.metric("source_failures_total") >= 2, "a second try")
            status, text = g.get("/healthz")
            assert (status, text.split(": ")[:2]) == (503, ["in", "down"])
            send(other, signalled("1"))
            g.wait("key", channel="other")
            squatter.close()
            g.wait("source", channel="in", state="up")
            send(port, signalled("2"))
            g.wait("key", channel="in")
            assert g.get("/healthz") == (200, "ok\n")
    assert g.log().count("address already in use") == 1


def test_a_sound_card_is_heard_and_its_loss_is_noticed(tmp_path):
    settings = f"[channel radio]\ninput = card\ndevice = radio_one\n{PLAN}{PATIENT}"
    with sound_server(tmp_path) as air, gateway(tmp_path, settings, env=air.environment) as g:
        g.wait("source", state="up")
        air.wait_for_recording()
        call = tonedial("generate", "522223", text=False).stdout
        (tmp_path / "call.wav").write_bytes(call)
        run("paplay", tmp_path / "call.wav", env=air.tools_environment())
        assert g.wait("decision")[0]["target"] == "OE6KBC"
        air.process.terminate()
        g.wait("source", state="down")


def test_a_frozen_sound_server_holds_up_neither_the_rest_nor_the_exit(tmp_path):
    port = free_port()
    cards = "".join(f"[channel {n}]\ninput = card\ndevice = radio_one\n" for n in range(5))
    others = listening("rtp", port, f"[channel voip]\ninput = mumble\nserver = 127.0.0.1:{port}")
    with sound_server(tmp_path) as air:
        air.process.send_signal(signal.SIGSTOP)
        try:
            with gateway(tmp_path, cards + others, env=air.environment) as g:
                send(port, signalled("1"))
                g.wait("key")
                assert "refused" in g.wait("source", channel="voip")[0]["reason"]
                for card in "01234":
                    assert "does not answer" in g.wait("source", channel=card)[0]["reason"]
        finally:
            air.process.send_signal(signal.SIGCONT)


def test_the_load_bench_in_short_loses_no_key():
    said = run(BUILD / "bin/tonedial-bench-gateway", "--streams", 40, "--seconds", 4).stdout
    assert re.search(r"keys +[1-9]\d\d sent, 0 lost, 0 false", said)
