"""`tonedial redact`: what it takes out, what it leaves, and its search of its own output."""

import functools
import json
import os
import re
import resource
import struct
from pathlib import Path

import numpy as np
import pytest
from programs import ROOT, TONEDIAL, run, tonedial
from recordings import keyed, saved, sines, tones_of, wav

CARD = "4929170356828461"
PROMPTS = Path("/usr/share/asterisk/sounds/en_US_f_Allison")


def samples(path):
    """As sox or FFmpeg decodes them at 8 kHz, a row for each channel."""
    if path.suffix in (".m4a", ".opus", ".mp3"):
        command = ("ffmpeg", "-i", path, "-ar", 8000, "-c:a", "pcm_f32be", "-f", "au", "-")
    else:
        command = ("sox", "-D", path, "-r", 8000, "-e", "float", "-b", 32, "-t", "au", "-")
    audio = run(*command, text=False).stdout
    start, *_, channels = struct.unpack(">5I", audio[4:24])
    return np.frombuffer(audio[start:], ">f4").reshape(-1, channels).T


def probe(path):
    return json.loads(run("ffprobe", "-of", "json", "-show_format", "-show_streams", path).stdout)


@functools.cache
def prompt(name, seconds):
    raw = run("sox", PROMPTS / f"{name}.wav", "-t", "f32", "-", text=False).stdout
    return np.frombuffer(raw, "<f4")[: round(seconds * 8000)]


def dialled(keys, ms=100, apart_ms=253):
    gap = np.zeros(apart_ms * 8)
    return np.concatenate([np.append(sines(tones_of(k), ms / 1000, 8000, 0.22), gap) for k in keys])


def call(keys):
    """Speech for 3 s, a quiet second, the keys, another quiet second, and speech."""
    quiet = np.zeros(8000)
    tones = np.trim_zeros(keys, "b")
    return np.concatenate([prompt("vm-options", 3), quiet, tones, quiet, prompt("vm-intro", 3)])


def redact(*arguments, status=0, **options):
    lines = tonedial("redact", "--json", *arguments, status=status, **options).stdout.splitlines()
    return list(map(json.loads, lines))


def assert_only_the_keys_went(source, result, exact=True):
    before, after = samples(source), samples(result)
    assert abs(after.shape[1] - before.shape[1]) <= (0 if exact else 1200)
    end = before.shape[1] - 24000
    assert abs(after[:, 31500 : end - 7000]).max() < 0.002
    for speech in (slice(0, 24000), slice(end + (0 if exact else 1200), end + 22000)):
        if exact:
            assert np.array_equal(before[:, speech], after[:, speech])
        else:
            assert after[:, speech].std() == pytest.approx(before[:, speech].std(), rel=0.15)


def through_amr(tmp_path, audio):
    run("sox", saved(tmp_path / "plain.wav", wav(audio)), "-C0", tmp_path / "coded.amr-nb")
    raw = run("sox", tmp_path / "coded.amr-nb", "-t", "f32", "-", text=False).stdout
    return np.frombuffer(raw, "<f4")[: len(audio)]


def echoed(audio):
    return audio + np.roll(audio, 1680) / 25


CASES = {
    "amr": lambda folder: [through_amr(folder, call(dialled(CARD)))],
    "remnants": lambda _: [call(dialled(CARD, ms=20))],
    "one short remnant": lambda _: [call(dialled("7", ms=10))],
    "crosstalk": lambda _: [call(dialled(CARD)), call(dialled(CARD) * 10 ** (-42 / 20))],
    "crosstalk alone": lambda _: [call(dialled(CARD) * 10 ** (-55 / 20))],
    "echo": lambda _: [call(echoed(dialled(CARD)))[: len(call(dialled(CARD))) + 1680]],
}


@pytest.mark.parametrize("case", CASES)
def test_every_trace_goes_and_speech_a_second_away_stays(tmp_path, case):
    source, result = saved(tmp_path / "a.wav", wav(*CASES[case](tmp_path))), tmp_path / "b.wav"
    assert not redact("--check", source, status=1)[-1]["clean"]
    assert [line["type"] for line in redact(source, result)] == ["silenced", "summary"]
    assert_only_the_keys_went(source, result)
    assert redact("--check", result)[-1]["clean"]


def test_remnants_in_noise_go(tmp_path):
    audio = call(dialled(CARD, ms=20))
    audio += np.random.default_rng(1).normal(size=len(audio)) * 0.22 / 10 ** (3 / 20) / 2
    lines = redact(saved(tmp_path / "a.wav", wav(audio.clip(-1, 1))), tmp_path / "b.wav")
    assert lines[0]["start"] < 4 and lines[0]["start"] + lines[0]["duration"] > 8.2


@pytest.mark.parametrize("pin", ["6267", "9307", "1450"])
def test_remnants_that_a_codec_has_smeared_go(tmp_path, pin):
    audio = through_amr(tmp_path, call(dialled(pin, ms=20, apart_ms=730).clip(-0.28, 0.28)))
    source = saved(tmp_path / "a.wav", wav(audio))
    redact(source, tmp_path / "b.wav")
    assert_only_the_keys_went(source, tmp_path / "b.wav")


@pytest.mark.parametrize("through", ["room:2:400,gsm", "room:0:400,hum:15,gsm"])
@pytest.mark.parametrize("seed, apart_ms", [(1, 730), (2, 730), (3, 70), (4, 70)])
def test_remnants_that_ring_on_in_a_room_go(tmp_path, through, seed, apart_ms):
    source = saved(tmp_path / "a.wav", wav(call(dialled("3209", ms=20, apart_ms=apart_ms))))
    tonedial("impair", "--through", through, "--seed", seed, source, source)
    redact(source, tmp_path / "b.wav")
    assert_only_the_keys_went(source, tmp_path / "b.wav")


@pytest.mark.parametrize("through", ["loudspeaker:1100,noise:0,gsm,loss:10", "noise:0,opus:8"])
@pytest.mark.parametrize("seed, apart_ms", [(1, 400), (2, 400), (3, 80), (4, 80)])
def test_remnants_no_louder_than_the_noise_go(tmp_path, through, seed, apart_ms):
    source = saved(tmp_path / "a.wav", wav(call(dialled(CARD, 20, apart_ms) / 2)))
    tonedial("impair", "--through", through, "--reference", -16, "--seed", seed, source, source)
    redact(source, tmp_path / "b.wav")
    assert_only_the_keys_went(source, tmp_path / "b.wav")


def test_the_echo_of_a_lost_last_key_goes(tmp_path):
    keys = np.append(dialled("021", ms=20, apart_ms=900), np.zeros(1680))
    source = saved(tmp_path / "a.wav", wav(call(np.append(keys, dialled("9", ms=20) / 40))))
    tonedial("impair", "--through", "noise:30", "--reference", -10, source, source)
    redact(source, tmp_path / "b.wav")
    assert_only_the_keys_went(source, tmp_path / "b.wav")


@pytest.mark.parametrize("talk_on", [None, 0, 1])
def test_a_gap_in_a_run_of_remnants_goes_unless_somebody_talks_in_it(tmp_path, talk_on):
    two = dialled("49", ms=20, apart_ms=1480)
    channels = np.zeros((2, 72000))
    channels[0, 8000:32000] = channels[0, 48000:72000] = two  # 3.5 s from the second to the third
    if talk_on is not None:
        channels[talk_on, 29000:39400] = prompt("vm-options", 1.3)
    source, result = saved(tmp_path / "a.wav", wav(*channels)), tmp_path / "b.wav"
    silenced = [line for line in redact(source, result) if line["type"] == "silenced"]
    assert len(silenced) == (1 if talk_on is None else 2)
    assert np.array_equal(samples(source)[:, 28200:40000], samples(result)[:, 28200:40000])


def test_speech_without_keys_stays_byte_for_byte(tmp_path):
    source, result = tmp_path / "a.wav", tmp_path / "b.wav"
    run("sox", *sorted(PROMPTS.glob("[cv]*.wav")), source)
    summary = redact(source, result)[-1]
    assert summary["duration"] > 300 and result.read_bytes() == source.read_bytes()


# The extension, FFmpeg's options, and whether the rest of the audio stays exact.
FORMATS = [
    ("wav", "-c:a pcm_u8", True),
    ("wav", "-c:a pcm_mulaw", True),
    ("wav", "-c:a pcm_alaw", True),
    ("wav", "-c:a pcm_s24le -ar 48000 -ac 2", True),
    ("wav", "-c:a libgsm_ms", False),
    ("wav", "-c:a adpcm_ima_wav", False),
    ("aiff", "-write_id3v2 1", True),
    ("au", "", True),
    ("gsm", "", False),
    ("flac", "-sample_fmt s16", True),
    ("mp3", "-b:a 8k", True),
    ("mp3", "-b:a 32k -ar 22050 -ac 2 -write_xing 0", True),
    ("mp3", "-q:a 5 -ar 44100 -ac 2", True),
    ("mp3", "-b:a 64k -ar 48000", True),
    ("ogg", "-b:a 24k", False),
    ("opus", "-b:a 16k", False),
    ("m4a", "-b:a 24k", False),
]


def facts(path):
    found = probe(path)
    stream = found["streams"][0]
    tags = found["format"].get("tags", {}) | stream.get("tags", {})
    tags = {name.lower(): text for name, text in tags.items() if name.lower() != "encoder"}
    fields = ("codec_name", "sample_rate", "channels", "bits_per_sample", "bits_per_raw_sample")
    return found["format"]["format_name"], [stream.get(field) for field in fields], tags


@pytest.mark.parametrize("extension, options, exact", FORMATS)
def test_the_format_the_bit_rate_and_the_tags_stay(tmp_path, extension, options, exact):
    plain = saved(tmp_path / "plain.wav", wav(call(dialled(CARD[:4]))))
    source, result = tmp_path / f"a.{extension}", tmp_path / f"b.{extension}"
    tags = ("-metadata", "title=Call 17", "-metadata", "agent=Zoë")
    run("ffmpeg", "-i", plain, *options.split(), *tags, source)
    tonedial("redact", source, result)
    old, new = source.read_bytes(), result.read_bytes()
    if len(old) != len(new) or old[:2000] + old[-1000:] != new[:2000] + new[-1000:]:
        kept = facts(result)
        assert kept == facts(source) and kept[2]["title"] == "Call 17"
    assert 0.6 < result.stat().st_size / source.stat().st_size < 1.1
    assert_only_the_keys_went(source, result, exact)


def test_an_mp3_keeps_no_bytes_of_the_keys(tmp_path):
    """Two recordings that differ in their keys alone give the same bytes in the middle."""
    middles = []
    for keys in ("1111111111111111", "9999999999999999"):
        plain = saved(tmp_path / "plain.wav", wav(call(dialled(keys))))
        run("ffmpeg", "-y", "-i", plain, "-b:a", "32k", "-reservoir", "0", tmp_path / "a.mp3")
        middles.append((tmp_path / "a.mp3").read_bytes()[20000:32000])
        tonedial("redact", tmp_path / "a.mp3", tmp_path / "a.mp3")
        middles.append((tmp_path / "a.mp3").read_bytes()[20000:32000])
    assert middles[0] != middles[2] and middles[1] == middles[3]


@pytest.mark.parametrize("mode", [0, 1, 7])
def test_an_amr_file_stays_one(tmp_path, mode):
    source, result = tmp_path / "a.amr", tmp_path / "b.amr"
    run(
        "sox",
        saved(tmp_path / "a.wav", wav(call(dialled(CARD)))),
        "-C",
        mode,
        "-t",
        "amr-nb",
        source,
    )
    tonedial("redact", source, result)
    assert_only_the_keys_went(source, result, exact=False)
    assert result.read_bytes()[:1500] == source.read_bytes()[:1500]


def test_another_extension_converts_and_raw_audio_stays_raw(tmp_path):
    source = saved(tmp_path / "a.wav", wav(call(dialled(CARD))))
    tonedial("redact", source, tmp_path / "b.flac")
    assert_only_the_keys_went(source, tmp_path / "b.flac")
    tonedial("redact", source, tmp_path / "b.ulaw")
    tonedial("redact", source, tmp_path / "b.wav")
    raw = saved(tmp_path / "a.raw", source.read_bytes()[44:])
    tonedial("redact", "-r", 8000, raw, tmp_path / "b.raw")
    assert (tmp_path / "b.raw").read_bytes() == (tmp_path / "b.wav").read_bytes()[44:]


def test_residue_in_the_output_ends_with_status_1(tmp_path):
    """With no margin, a key's fading tail is seen only once the key itself has gone."""
    time = np.arange(8000) / 8000
    audio = sines(tones_of("5"), 1, 8000, 0.3) * 10 ** (-3 * time)
    source = saved(tmp_path / "a.wav", wav(np.pad(audio, 8000)))
    assert redact(source, tmp_path / "b.wav")[-1]["clean"]
    lines = redact(source, tmp_path / "b.wav", "--margin", 0, status=1)
    assert "residue" in [line["type"] for line in lines] and not lines[-1]["clean"]


def test_the_report_is_the_same_whatever_the_keys(tmp_path):
    reports = set()
    for keys in ("1234", "9087"):
        source = saved(tmp_path / "a.wav", wav(call(dialled(keys))))
        reports.add(
            re.sub(r"(\.\d)\d", r"\1", tonedial("redact", source, tmp_path / "b.wav").stdout)
        )
    assert len(reports) == 1
    fields = {field for line in redact(source, tmp_path / "b.wav") for field in line}
    assert fields == {"type", "file", "input", "start", "duration", "silenced", "clean"}


def test_a_folder_is_mirrored_and_a_bad_file_stops_no_other(tmp_path):
    (tmp_path / "in/may").mkdir(parents=True)
    saved(tmp_path / "in/a.wav", wav(keyed("123")))
    saved(tmp_path / "in/bad.wav", b"RIFF")
    saved(tmp_path / "in/may/b.wav", wav(keyed("456")))
    saved(tmp_path / "in/notes.txt", b"no audio")
    done = tonedial("redact", "in", "out/new", cwd=tmp_path, status=2)
    assert "in/bad.wav: " in done.stderr
    written = sorted(str(path.relative_to(tmp_path)) for path in tmp_path.glob("out/**/*.*"))
    assert written == ["out/new/a.wav", "out/new/may/b.wav"]
    tonedial("redact", "--check", "out", cwd=tmp_path)
    (tmp_path / "in/bad.wav").unlink()
    tonedial("redact", "--check", "in", cwd=tmp_path, status=1)
    tonedial("redact", "in", "in", cwd=tmp_path)
    tonedial("redact", "--check", "in", cwd=tmp_path)


def test_results_inside_the_folder_are_not_taken_again(tmp_path):
    saved(tmp_path / "a.wav", wav(keyed("123")))
    for _ in range(2):
        assert len(redact(".", "clean", cwd=tmp_path)) == 2
    assert os.listdir(tmp_path / "clean") == ["a.wav"]


@pytest.mark.parametrize("name", ["b.wav", "b.flac"])
def test_a_private_recording_gives_a_private_result(tmp_path, name):
    saved(tmp_path / "a.wav", wav(keyed("123"))).chmod(0o440)
    redact("a.wav", name, cwd=tmp_path, umask=0o022)
    assert (tmp_path / name).stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("name", ["a.wav", "a.mp3", "a.flac"])
def test_a_failed_write_leaves_the_old_file(tmp_path, name):
    source = tmp_path / name
    run("sox", saved(tmp_path / "plain.wav", wav(call(dialled(CARD)))), source)
    old = source.read_bytes()

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))

    command = ("sh", "-c", 'trap "" XFSZ; exec "$0" redact "$1" "$1"', TONEDIAL, source)
    assert re.search("too large|size limit", run(*command, status=2, preexec_fn=small_disk).stderr)
    assert source.read_bytes() == old and sorted(os.listdir(tmp_path)) == [name, "plain.wav"]


def test_what_cannot_be_made_safe_is_refused(tmp_path):
    source = saved(tmp_path / "a.wav", wav(keyed("123")))
    run("ffmpeg", "-i", source, "-map", "0", "-map", "0", tmp_path / "two.m4a")
    run("sox", source, tmp_path / "a.flac")
    run("ffmpeg", "-i", source, tmp_path / "a.mp3")
    run("ffmpeg", "-i", source, "-f", "g726", tmp_path / "a.g726")
    run("ffmpeg", "-i", source, "-map", "0", "-map", "0", tmp_path / "two.ogg")
    run("sox", source, tmp_path / "a.au")
    saved(tmp_path / "joined.au", (tmp_path / "a.au").read_bytes() * 2)
    run("sox", source, tmp_path / "long.aiff")
    saved(tmp_path / "long.aiff", (tmp_path / "long.aiff").read_bytes() + source.read_bytes()[44:])
    saved(tmp_path / "joined.flac", (tmp_path / "a.flac").read_bytes() * 2)
    saved(tmp_path / "joined.mp3", (tmp_path / "a.mp3").read_bytes() * 3)
    for arguments, cause in [
        (["--check", "joined.mp3"], "cannot be searched"),
        (["two.ogg", "b.ogg"], "2 audio tracks"),
        (["joined.au", "b.au"], "more audio than its header says"),
        (["--check", "long.aiff"], "more audio than its header says|is damaged"),
        (["joined.flac", "joined.flac"], "would be lost"),
        ([".", "a.wav"], "OUT must be one too"),
        (["a.wav"], "give IN and OUT"),
        (["-", "b.wav"], "not a file"),
        (["a.wav", "-"], "not a file"),
        (["gone.wav", "b.wav"], "gone.wav: No such file"),
        (["a.wav", "no/b.wav"], "no/b.wav: No such file"),
        (["a.wav", "b.txt"], "cannot write .txt"),
        (["a.g726", "b.g726"], "G.726 cannot be written"),
        (["two.m4a", "b.m4a"], "2 audio tracks"),
        (["--check", "two.m4a"], "2 audio tracks"),
    ]:
        assert re.search(cause, tonedial("redact", *arguments, cwd=tmp_path, status=2).stderr)
    done = tonedial("redact", "a.flac", "b.flac", cwd=tmp_path, env={"PATH": ""}, status=2)
    assert "needs FFmpeg" in done.stderr and not list(tmp_path.glob("b.*"))


def test_the_manuals_example_works(tmp_path):
    manual = (ROOT / "docs/redact.md").read_text()
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": f"{TONEDIAL.parent}:{os.defpath}"}}
    example = re.search(r"```console\n(.*?)```", manual, re.S)[1]
    for command, shown in re.findall(r"\$ (.*)\n([^$]*)", example):
        assert run("sh", "-c", command, **options).stdout == shown
