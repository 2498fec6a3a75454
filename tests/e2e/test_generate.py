"""`tonedial generate`, judged by other programs."""

import numpy as np
import pytest
from peers import multimon_hears, spandsp_hears
from programs import run, tonedial

KEYS = "123A456B789C*0#D"
LOW_HZ, HIGH_HZ = (697, 770, 852, 941), (1209, 1336, 1477, 1633)


def wave(*arguments):
    done = tonedial("generate", *arguments, "--raw", "-e", "f32", "-o", "-", text=False)
    assert done.stderr == b""
    return np.frombuffer(done.stdout, "<f4").astype(float)


def tone_near(samples, rate_hz, hz):
    """The frequency and the level in dBm0 of the strongest tone within 5%."""
    window = np.hanning(len(samples))
    spectrum = np.abs(np.fft.rfft(samples * window, 4 * len(samples))) * 2 / window.sum()
    step_hz = rate_hz / (4 * len(samples))
    first = int(0.95 * hz / step_hz)
    peak = first + np.argmax(spectrum[first : int(1.05 * hz / step_hz)])
    before, top, after = 20 * np.log10(spectrum[peak - 1 : peak + 2])
    offset = (before - after) / (2 * (before - 2 * top + after))
    return (peak + offset) * step_hz, top - (before - after) * offset / 4 + 3.14


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("default.wav", []),
        ("fast.wav", ["--on", 50, "--off", 50]),
        ("ulaw.wav", ["-e", "ulaw"]),
        ("stereo.flac", ["-r", "44.1k", "-c", 2]),
        ("float.wav", ["-r", 48000, "-e", "f32"]),
    ],
)
def test_spandsp_and_multimon_hear_all_sixteen_keys(tmp_path, name, options):
    path = tmp_path / name
    tonedial("generate", KEYS, "-o", path, *options)
    assert spandsp_hears(path) == KEYS
    assert multimon_hears(path) == KEYS


@pytest.mark.parametrize("rate_hz", [4000, 8000, 44100])
def test_frequencies_are_within_a_hundredth_of_a_percent(rate_hz):
    for index, key in enumerate(wave(KEYS, "--on", 500, "--off", 0, "-r", rate_hz).reshape(16, -1)):
        for hz in LOW_HZ[index // 4], HIGH_HZ[index % 4]:
            assert tone_near(key, rate_hz, hz)[0] == pytest.approx(hz, rel=1e-4)


def test_level_twist_and_errors_are_as_given():
    options = ["--level", -15, "--twist", -6, "--low-error", 1.5, "--high-error", -3.5]
    key = wave("5", "--on", 1000, "--off", 0, *options)
    assert tone_near(key, 8000, 770) == pytest.approx((770 * 1.015, -15), abs=0.05)
    assert tone_near(key, 8000, 1336) == pytest.approx((1336 * 0.965, -21), abs=0.05)


def test_a_number_may_be_typed_as_it_is_written():
    assert np.array_equal(wave("(0316)", "87-3.a"), wave("0316873A"))
    assert len(wave("1,2", "--on", 40, "--off", 60)) == 8 * (100 + 2000 + 100)
    assert len(wave("1,2", "--pause", 500)) == 8 * (200 + 500 + 200)


@pytest.mark.parametrize(("rate_hz", "snr_db"), [(8000, 10), (8000, -10), (48000, 0)])
def test_noise_has_the_stated_ratio_up_to_4_khz_and_does_not_clip(rate_hz, snr_db):
    key = ["5", "--on", 8000, "--off", 0, "-r", rate_hz]
    clean, noisy = wave(*key), wave(*key, "--snr", snr_db)
    tones = clean * (clean @ noisy) / (clean @ clean)
    power = np.abs(np.fft.rfft([tones, noisy - tones])[:, : 4000 * 8]) ** 2
    assert 10 * np.log10(power[0].sum() / power[1].sum()) == pytest.approx(snr_db, abs=0.3)
    assert np.abs(noisy).max() < 1


def test_the_seed_chooses_the_noise():
    first, again, other = (wave("1", "--snr", 5, "--seed", seed) for seed in (7, 7, 8))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_noise_that_clips_at_a_given_level_is_reported(tmp_path):
    done = tonedial("generate", "1", "--snr", -10, "--level", -5, "-o", tmp_path / "a.wav")
    assert "clipped" in done.stderr


def test_a_pipe_gets_a_wav_that_sox_reads():
    audio = tonedial("generate", "12", "-r", 16000, "-o", "-", text=False).stdout
    samples = run("sox", "-t", "wav", "-", "-t", "s16", "-", input=audio, text=False).stdout
    assert len(samples) == 2 * 16 * 400


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["12E"], "place 3: 'E' is not a key"),
        (["1\x1b[2J"], "is not a key"),
        ([""], "no keys"),
        ([], "give the keys"),
        (["1", "--level", 0], "would clip"),
        (["1", "--on", 0], "--on"),
        (["1", "-r", 100], "--rate"),
        (["1", "--device", "default"], "not both"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(tmp_path, arguments, cause):
    path = tmp_path / "old.wav"
    path.write_text("old")
    for output in path, "-":
        done = tonedial("generate", *arguments, "-o", output, status=2)
        assert cause in done.stderr
        assert done.stderr.removesuffix("\n").isprintable()
        assert done.stdout == ""
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_full_disk_is_an_error():
    done = tonedial("generate", "123", "-o", "/dev/full", status=2)
    assert "/dev/full: No space left" in done.stderr
