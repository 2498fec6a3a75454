"""Keys that are sent on: passed, regenerated, or as telephone events."""

import struct
from itertools import pairwise

import numpy as np
from gateway import KEYS, gateway, send, signalled, tones
from peers import spandsp_hears
from programs import eventually, free_port, run
from radio import QUIET, node, replayed, speech, write_wav


def test_keys_at_0_db_snr_leave_so_clean_that_spandsp_hears_them_all(tmp_path):
    clean = tones(KEYS * 3, amplitude=3000)
    noisy = clean + np.random.default_rng(1).normal(0, 3000, len(clean))
    assert len(spandsp_hears(write_wav(tmp_path / "in.wav", noisy))) < 8
    sent, _ = replayed(tmp_path, noisy, "mute = regenerate")
    assert spandsp_hears(write_wav(tmp_path / "out.wav", sent)) == KEYS * 3


def test_keys_that_come_faster_than_they_are_regenerated_all_leave(tmp_path):
    sent, _ = replayed(tmp_path, tones("1122334455", on_ms=45, off_ms=45), "mute = regenerate")
    assert spandsp_hears(write_wav(tmp_path / "out.wav", sent)) == "1122334455"


def test_passed_keys_leave_as_they_came(tmp_path):
    audio = np.concatenate([tones("123"), speech(1), QUIET])
    sent, _ = replayed(tmp_path, audio, "mute = pass")
    assert np.array_equal(sent[80:], audio)


def test_signalled_keys_leave_as_tones(tmp_path):
    port = free_port()
    with node() as far:
        settings = f"[channel a]\ninput = rtp\nlisten = {port}\nmute = regenerate\n"
        with gateway(tmp_path, settings + f"send = usrp\nsend_to = {far.port}") as g:
            g.wait("source", state="up")
            send(port, signalled("99*D"))

            def heard():
                return spandsp_hears(write_wav(tmp_path / "out.wav", np.concatenate(far.overs(1))))

            eventually(lambda: heard() == "99*D", "the keys")


def as_capture(datagrams):
    """A pcap file of raw IPv4 packets to port 5004."""
    out = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
    for index, data in enumerate(datagrams):
        ip = struct.pack(
            ">BBHIBBHII", 0x45, 0, 28 + len(data), 0, 64, 17, 0, 0x7F000001, 0x7F000001
        )
        packet = ip + struct.pack(">4H", 5006, 5004, 8 + len(data), 0) + data
        out += (
            struct.pack("<4I", index // 50, index % 50 * 20000, len(packet), len(packet)) + packet
        )
    return out


def test_tshark_reads_each_key_once_as_a_telephone_event(tmp_path):
    keys = KEYS + "11"
    with node() as radio, gateway(tmp_path, radio.channel("r", "mute = events", send="rtp")):
        radio.say(np.concatenate([speech(0.5), tones(keys), speech(0.5)]), speed=5)
        eventually(
            lambda: sum(len(each) == 16 for each in radio.received) >= 6 * len(keys), "events"
        )
    (tmp_path / "out.pcap").write_bytes(as_capture(radio.received))
    fields = (
        "rtp.seq rtp.timestamp rtp.marker rtpevent.event_id rtpevent.end_of_event rtpevent.duration"
    )
    command = [
        "tshark",
        "-n",
        "-r",
        tmp_path / "out.pcap",
        "-d",
        "udp.port==5004,rtp",
        "-T",
        "fields",
    ]
    lines = run(*command, *(f"-e{field}" for field in fields.split())).stdout.splitlines()
    packets = [[int(word) for word in line.split()] for line in lines]
    assert all((b[0] - a[0]) % 2**16 == 1 for a, b in pairwise(packets))
    presses = {}
    for _, timestamp, marker, event, end, duration in (each for each in packets if len(each) == 6):
        presses.setdefault((timestamp, "0123456789*#ABCD"[event]), []).append(
            (marker, end, duration)
        )
    assert "".join(key for _, key in presses) == keys
    usual = [(1, 0, 160), (0, 0, 320), (0, 0, 480), *[(0, 1, 640)] * 3]
    assert all(press == usual for press in presses.values())

    audio = b"".join(each[12:] for each in radio.received if len(each) == 172)
    (tmp_path / "audio.ul").write_bytes(audio)
    assert spandsp_hears(tmp_path / "audio.ul") == ""
