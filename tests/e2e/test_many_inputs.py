"""Folders, many files, and `dial --expect`."""

import gzip
import json
import os
import pty
import subprocess
from contextlib import suppress

import numpy as np
import pytest
from captures import B, events, pcap, stream
from programs import TONEDIAL, eventually, running, tonedial
from recordings import keyed, saved, wav

PLAN = ("--plan", "hamnet-oe-2010", "--home", "OE6")
FAR, NEAR = "633210522223", "522223"  # OE1KBC and OE6KBC
PAUSE = " " * 20


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "calls/b").mkdir(parents=True)
    saved(tmp_path / "calls/c.WAV", wav(keyed(FAR)))
    saved(tmp_path / "calls/b/a.pcap", pcap(stream(events(NEAR))))
    saved(tmp_path / "calls/a.wav", wav(keyed(NEAR)))
    saved(tmp_path / "calls/notes.txt", b"not audio")
    return tmp_path


def test_a_folder_is_searched_in_a_fixed_order(folder):
    done = tonedial("detect", "calls", cwd=folder)
    assert done.stdout == f"calls/a.wav:{NEAR}\ncalls/b/a.pcap:{NEAR}\ncalls/c.WAV:{FAR}\n"
    assert tonedial("detect", "calls/b/", cwd=folder).stdout == f"calls/b/a.pcap:{NEAR}\n"


@pytest.mark.parametrize("command", [("detect",), ("dial", *PLAN)])
def test_a_bad_file_or_an_empty_folder_costs_no_other(folder, command):
    (folder / "empty").mkdir()
    saved(folder / "calls/b.wav", b"not audio")
    for name in ("d.pcap.gz", "log.gz"):
        saved(folder / "calls" / name, gzip.compress(pcap(stream(events(NEAR)))))
    done = tonedial(*command, "empty", "calls", cwd=folder, status=2)
    assert "d.pcap.gz: is compressed" in done.stderr and "log.gz" not in done.stderr
    assert done.stdout.count("\n") == 3
    assert "empty: there are no recordings" in done.stderr and "b.wav: not audio" in done.stderr
    assert tonedial(*command, "empty", cwd=folder, status=2).stdout == ""


def test_dial_names_each_file(folder):
    lines = tonedial("dial", *PLAN, "calls", cwd=folder).stdout.splitlines()
    assert [line.split(",")[0] for line in lines] == [
        f"calls/a.wav:{NEAR}: OE6KBC",
        f"calls/b/a.pcap:{NEAR}: OE6KBC",
        f"calls/c.WAV:{FAR}: OE1KBC",
    ]
    lines = tonedial("dial", *PLAN, "--json", "calls/c.WAV", "calls/a.wav", cwd=folder).stdout
    assert [json.loads(line)["file"] for line in lines.splitlines()] == [
        "calls/c.WAV",
        "calls/a.wav",
    ]


def test_a_long_folder_shows_a_bar_on_a_terminal(folder):
    os.mkfifo(folder / "slow.wav")
    ours, theirs = pty.openpty()
    os.set_blocking(ours, False)
    options = {"stdout": subprocess.DEVNULL, "stderr": theirs, "env": {"TERM": "xterm"}}
    shown = bytearray()

    def feed_and_look():
        slow.write(bytes(320))
        with suppress(BlockingIOError):
            shown.extend(os.read(ours, 4096))
        return b"75%  slow.wav" in shown

    with (
        running(TONEDIAL, "detect", "calls", "slow.wav", cwd=folder, **options),
        open(folder / "slow.wav", "wb", 0) as slow,
    ):
        slow.write(wav(np.zeros(0)))
        eventually(feed_and_look, "the bar")
    os.close(ours)
    os.close(theirs)


@pytest.mark.parametrize(
    "keys, target, difference",
    [
        (FAR, "OE1KBC", None),
        (FAR, "oe1kbc", None),
        ("77" + PAUSE + FAR, "OE1KBC", None),
        ("77", "", None),
        (NEAR, "OE1KBC", "expected OE1KBC, routed OE6KBC"),
        (FAR, "OE1KB", "expected OE1KB, routed OE1KBC"),
        (FAR, "OE1KBCX", "expected OE1KBCX, routed OE1KBC"),
        (FAR + PAUSE + FAR, "OE1KBC", "expected OE1KBC, routed 2 calls: OE1KBC, OE1KBC"),
        ("", "OE1KBC", "expected OE1KBC, routed no call"),
        ("77", "X", "expected X, routed no call (77: invalid, 77 is no letter on this keypad)"),
        (FAR, "", "expected no call, routed OE1KBC"),
    ],
)
def test_expect_wants_that_one_call(tmp_path, keys, target, difference):
    saved(tmp_path / "a.wav", wav(keyed(keys)))
    for name, input in ("a.wav", ["a.wav"]), ("--keys", ["--keys", keys.replace(PAUSE, ",,")]):
        done = tonedial(
            "dial", *PLAN, "--expect", target, *input, cwd=tmp_path, status=bool(difference)
        )
        assert done.stderr == (f"tonedial: {name}: {difference}\n" if difference else "")


def test_expect_holds_for_each_file(folder):
    done = tonedial("dial", *PLAN, "--expect", "OE6KBC", "calls", cwd=folder, status=1)
    assert done.stderr == "tonedial: calls/c.WAV: expected OE6KBC, routed OE1KBC\n"


def test_one_call_on_two_channels_or_legs_is_one_call(tmp_path):
    def legs(apart_s):
        second = stream(events(NEAR), source=B, target=("192.0.2.3", 7000), start=apart_s)
        return saved(tmp_path / "a.pcap", pcap(stream(events(NEAR)), second))

    expect = ("dial", *PLAN, "--expect", "OE6KBC")
    tonedial(*expect, saved(tmp_path / "a.wav", wav(keyed(NEAR), keyed(NEAR))))
    lines = tonedial(*expect, legs(0.03)).stdout.splitlines()
    assert lines[1].startswith(f"ch1 192.0.2.2:6000 > 192.0.2.3:7000 SSRC 00000001: {NEAR}: OE6KBC")
    assert "2 calls" in tonedial(*expect, legs(20), status=1).stderr
