"""`tonedial mute`: the muter behind the real detector."""

import os
from pathlib import Path
from subprocess import PIPE

import numpy as np
import pytest
from peers import multimon_hears, samples_at, spandsp_hears
from programs import TONEDIAL, eventually, run, running, tonedial

KEYS = "123A456B789C*0#D"
SPEECH = Path("/usr/share/asterisk/sounds/en_US_f_Allison/demo-congrats.wav")


def tones(keys, *options):
    audio = tonedial("generate", keys, "--raw", "-o", "-", *options, text=False).stdout
    return np.frombuffer(audio, "<i2")


def muted(samples, *options):
    audio = samples.astype("<i2").tobytes()
    done = tonedial("mute", "-e", "s16", *options, "-", "-", input=audio, text=False)
    return np.frombuffer(done.stdout, "<i2")


def stored_samples(path):
    return run("sox", "-D", path, "-t", "raw", "-", text=False).stdout


@pytest.mark.parametrize("options", [[], ["--on", 50, "--off", 50, "--snr", 20, "-r", 48000]])
def test_the_peers_hear_no_key_afterwards(tmp_path, options):
    before, after = tmp_path / "keys.wav", tmp_path / "muted.wav"
    tonedial("generate", KEYS, "-o", before, *options)
    tonedial("mute", before, after)
    assert spandsp_hears(before) == multimon_hears(before) == KEYS
    assert spandsp_hears(after) == multimon_hears(after) == ""


@pytest.mark.parametrize("seed", range(16))
def test_nothing_of_a_clean_key_is_left(seed):
    random = np.random.default_rng(seed)
    rate_hz = [4000, 8000, 11025, 48000][seed % 4]
    settings = {
        "--on": random.choice([40, 45, 70, 300]),
        "--off": random.uniform(53, 120),
        "--ramp": random.choice([0, 2]),
        "--level": random.uniform(-25, -4),
        "--twist": random.uniform(-8, 4),
        "--low-error": random.uniform(-1.5, 1.5),
        "--high-error": random.uniform(-1.5, 1.5),
    }
    options = [f"{name}={value:.2f}" for name, value in settings.items()]
    keys = np.trim_zeros(tones(KEYS, "-r", rate_hz, *options))  # at both ends of the stream too
    left = muted(keys, "-r", rate_hz)
    assert len(left) == len(keys)
    assert not left.any()


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("s16.wav", []),
        ("u8.wav", ["-b", 8]),
        ("ulaw.wav", ["-e", "mu-law"]),
        ("alaw.wav", ["-e", "a-law"]),
        ("s24.wav", ["-b", 24, "-r", 44100, "-c", 2]),
        ("f32.wav", ["-e", "float", "-b", 32, "-r", 16000]),
        ("s16.flac", []),
        ("s24.flac", ["-b", 24, "-r", 16000]),
        ("s24.aiff", ["-b", 24, "-r", 16000]),
    ],
)
def test_speech_with_no_keys_is_unchanged_sample_for_sample(tmp_path, name, form):
    before, after = tmp_path / name, tmp_path / f"muted-{name}"
    run("sox", "-R", SPEECH, *form, before, "trim", 0, 10, "gain", -3)
    tonedial("mute", before, after)
    assert stored_samples(after) == stored_samples(before)


def test_speech_around_a_key_and_on_another_channel_is_kept():
    speech = np.frombuffer(samples_at(SPEECH, 8000), "<i2")[:32000]
    call = np.stack([speech, speech], axis=1)
    call[16000:16800, 1] = tones("5")[:800]
    changed = np.argwhere(muted(call, "-c", 2).reshape(-1, 2) != call)
    assert set(changed[:, 1]) == {1}
    assert 16000 - 8 * 15 < changed[0, 0] < 16000
    assert 16800 < changed[-1, 0] < 16800 + 8 * 15


def test_the_echo_of_a_room_is_muted_too(tmp_path):
    ms = np.arange(2400) / 8
    room = np.random.default_rng(1).normal(size=len(ms)) * 10 ** (-ms / 100)  # 60 dB in 0.3 s
    room *= 0.5 / np.linalg.norm(room)
    room[0] = 1
    path = tmp_path / "room.sln"
    keys = np.convolve(tones(KEYS, "--off", 300, "--level", -15), room)
    keys += np.random.default_rng(2).normal(scale=30, size=len(keys))
    muted(keys, "--echo", 0).tofile(path)
    assert multimon_hears(path) != ""
    muted(keys).tofile(path)
    assert spandsp_hears(path) == multimon_hears(path) == ""


def test_a_long_run_of_keys_keeps_its_gaps():
    hum = 1 + np.arange(160 * 800) % 2
    kept = muted(tones(KEYS * 10, "--on", 50, "--off", 50) + hum).reshape(160, 800)
    assert not kept[:, :400].any()
    assert kept[:, 600].all()


@pytest.mark.parametrize(
    ("keys", "options", "muted_until_ms"),
    [("1,2,,", ["--whole-number"], 2300 + 3000), ("1,#,", ["--whole-number"], 2300)]
    + [("12,", ["--gap", 500], 300 + 500)],
)
def test_the_whole_number_can_be_muted(keys, options, muted_until_ms):
    first_kept = np.flatnonzero(muted(tones(keys) | 1, *options))[0]
    assert first_kept / 8 == pytest.approx(muted_until_ms + 8, abs=6)


def test_a_pipe_is_delayed_by_60_ms():
    command = [TONEDIAL, "mute", "-r", 8000, "-", "-"]
    with running(*command, stdin=PIPE, stdout=PIPE, bufsize=0) as process:
        os.set_blocking(process.stdout.fileno(), False)
        received = bytearray()

        def all_but_the_delay_has_come():
            received.extend(process.stdout.read() or b"")
            return len(received) == sent - 2 * 480

        for sent in range(1600, 8001, 1600):
            process.stdin.write(b"\1\0" * 800)
            eventually(all_but_the_delay_has_come, f"the output for {sent} bytes")
        process.stdin.close()
        assert process.wait(60) == 0
        assert len(process.stdout.read()) == 2 * 480


def test_a_file_may_be_muted_in_place(tmp_path):
    path = tmp_path / "keys.wav"
    tonedial("generate", KEYS, "-o", path)
    tonedial("mute", path, path)
    assert stored_samples(path) == bytes(2 * 16 * 1600)


def test_a_failure_names_the_file_and_keeps_the_old_output(tmp_path):
    old = tmp_path / "old.wav"
    old.write_text("old")
    assert "missing.wav: No such" in tonedial("mute", "missing.wav", old, status=2).stderr
    assert old.read_text() == "old"
    full = tonedial("mute", SPEECH, "/dev/full", status=2)
    assert full.stderr == "tonedial: /dev/full: No space left on device\n"


@pytest.mark.parametrize("min_tone_ms", [40, 80, 120])
def test_the_delay_suits_a_profile_that_wants_long_keys(min_tone_ms):
    keys = tones("159", "--on", 200, "--off", 300)
    assert not muted(keys, "--profile", f"min_tone_ms={min_tone_ms}").any()


def test_an_odd_count_of_samples_goes_into_a_vox_file(tmp_path):
    odd, vox = tmp_path / "odd.raw", tmp_path / "odd.vox"
    odd.write_bytes(bytes(2 * 5001))
    tonedial("mute", "-e", "s16", "--delay", 60.125, odd, vox)  # in pieces of 481 samples
    assert vox.stat().st_size == 2501
