"""One recording in every form that users have, and input that is not what it should be."""

import gzip
import lzma
import os
import resource
import struct
import subprocess

import numpy as np
import pytest
from programs import TONEDIAL, run, running, tonedial
from recordings import KEYS, keyed, pcm, saved, sines, tones_of, wav, wav_header

SAMPLES = pcm(keyed(KEYS))
RAW = ["-t", "raw", "-r", 8000, "-e", "signed", "-b", 16, "-c", 1]


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    clean = keyed(KEYS, 48000)
    noisy = clean + np.random.default_rng(2).normal(0, 0.005, len(clean))
    return saved(tmp_path_factory.mktemp("audio") / "keys.wav", wav(noisy, rate_hz=48000))


def heard(*arguments, warning=None, **options):
    done = tonedial("detect", *arguments, text=False, **options)
    if warning:
        assert warning in done.stderr.decode() and done.stderr.count(b"\n") == 1
    else:
        assert done.stderr == b""
    return done.stdout.decode().removesuffix("\n")


def refused(*arguments, **options):
    done = tonedial("detect", *arguments, status=2, text=False, **options)
    assert done.stdout == b"" and done.stderr.count(b"\n") == 1
    return done.stderr.decode()


def assert_heard_from_file_and_pipe(path):
    assert heard(path) == KEYS
    assert heard("-", input=path.read_bytes()) == KEYS


@pytest.mark.parametrize("rate_hz", [4000, 8000, 11025, 16000, 22050, 44100, 48000, 96000, 192000])
def test_every_rate_gives_the_same_keys(recording, tmp_path, rate_hz):
    run("sox", recording, "-r", rate_hz, tmp_path / "a.wav")
    assert_heard_from_file_and_pipe(tmp_path / "a.wav")


@pytest.mark.parametrize(
    "form",
    [
        "-b 8 a.wav",
        "-b 24 a.wav",
        "-b 32 a.wav",
        "-e float a.wav",
        "-e float -b 64 a.wav",
        "-c 6 a.wav",
        "-B a.wav",
        "-r 8000 -e mu-law a.wav",
        "-r 8000 -e a-law a.wav",
        "-r 8000 -e gsm a.wav",
        "-r 8000 -e ima-adpcm a.wav",
        "a.flac",
        "-b 24 -c 2 a.flac",
        "a.ogg",
        "a.mp3",
        "a.aiff",
        "a.au",
        "a.caf",
        "a.w64",
    ],
)
def test_what_sox_saves_gives_the_same_keys(recording, tmp_path, form):
    run("sox", "-R", recording, *form.split(), cwd=tmp_path)
    assert_heard_from_file_and_pipe(tmp_path / form.split()[-1])


@pytest.mark.parametrize("form", ["a.opus", "-q:a 4 a.mp3", "-rf64 always a.wav"])
def test_what_ffmpeg_saves_gives_the_same_keys(recording, tmp_path, form):
    run("ffmpeg", "-i", recording, *form.split(), cwd=tmp_path)
    assert_heard_from_file_and_pipe(tmp_path / form.split()[-1])


@pytest.mark.parametrize(
    "form", ["wav", "wav -e gsm", "wav -e ms-adpcm", "flac", "ogg", "mp3", "au", "aiff"]
)
def test_a_stream_from_sox_needs_no_length(tmp_path, form):
    stream = run("sox", "-R", *RAW, "-", "-t", *form.split(), "-", input=SAMPLES, text=False).stdout
    assert_heard_from_file_and_pipe(saved(tmp_path / "stream", stream))


@pytest.mark.parametrize("form", ["wav", "flac", "opus", "w64"])
def test_a_stream_from_ffmpeg_needs_no_length(recording, tmp_path, form):
    stream = run("ffmpeg", "-i", recording, "-f", form, "-", text=False).stdout
    assert_heard_from_file_and_pipe(saved(tmp_path / "stream", stream))


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("a.sln", "-t s16 -r 8000"),
        ("a.SLN16", "-t s16 -r 16000"),
        ("a.sln48", "-t s16"),
        ("a.ulaw", "-t ul -r 8000"),
        ("a.mulaw", "-t ul -r 8000"),
        ("a.PCMU", "-t ul -r 8000"),
        ("a.alaw", "-t al -r 8000"),
        ("a.pcma", "-t al -r 8000"),
        ("a.gsm", "-t gsm -r 8000"),
    ],
)
def test_asterisks_files_go_by_their_extension(recording, tmp_path, name, form):
    run("sox", "-R", recording, *form.split(), tmp_path / name)
    assert heard(tmp_path / name) == KEYS


@pytest.mark.parametrize(
    ("encoding", "sox_type"),
    [("s16", "s16"), ("F32", "f32"), ("u8", "u8"), ("ulaw", "ul"), ("alaw", "al"), ("s24", "s24")],
)
def test_raw_audio_is_as_the_options_say(recording, encoding, sox_type):
    raw = run("sox", recording, "-t", sox_type, "-r", 22050, "-c", 2, "-", text=False).stdout
    assert heard("-r", "22.05k", "-c2", f"--encoding={encoding}", "-", input=raw) == KEYS


def test_raw_audio_that_starts_like_a_compressed_frame_is_still_raw():
    for start in (b"\xff\xfb\x90\x00", b"\xff\xf1\x50\x80"):
        assert heard("-r", 8000, input=start + SAMPLES) == KEYS


def test_a_header_overrules_the_name_and_the_options(recording, tmp_path):
    assert heard("-r", 8000, saved(tmp_path / "a.sln", recording.read_bytes())) == KEYS


@pytest.mark.parametrize("rate_hz", [11025, 16000, 22050, 44100, 48000, 96000])
def test_loud_tones_above_4_khz_do_not_alias_into_keys(rate_hz):
    # At any rate on the way down to 8 kHz, these would fold onto the tones of each key.
    images = [
        keyed(KEYS, rate_hz, lambda key, f=fold, s=side: [f + s * hz for hz in tones_of(key)], 0.49)
        for fold in (6000, 8000, 11025, 12000, 16000, 24000, 32000)
        for side in (-1, 1)
        if fold + side * 1633 > 4000 and fold + max(side * 1633, side * 697) < rate_hz / 2
    ]
    assert heard(input=wav(np.concatenate([*images, keyed("5", rate_hz)]), rate_hz=rate_hz)) == "5"


@pytest.mark.parametrize("rate_hz", [16000, 44100, 48000])
def test_a_loud_tone_above_4_khz_neither_completes_nor_masks_a_key(rate_hz):
    low_tones = keyed(KEYS, rate_hz, lambda key: tones_of(key)[:1], 0.05)
    audio = np.concatenate([low_tones, keyed(KEYS, rate_hz, amplitude=0.05)])
    whistle = sines([8000 - 1336], len(audio) / rate_hz, rate_hz, 0.85)
    assert heard(input=wav(audio + whistle, rate_hz=rate_hz)) == KEYS


@pytest.mark.parametrize("claim", [0, 8000])
def test_a_wav_is_read_past_a_length_that_is_too_short(tmp_path, claim):
    content = wav_header(claim) + SAMPLES
    assert heard(saved(tmp_path / "a.wav", content), warning="more audio than the header") == KEYS
    assert heard("-", input=content) == KEYS


def test_a_compressed_wav_that_was_never_closed_is_read_too(recording, tmp_path):
    run("sox", "-R", recording, "-r", 8000, "-e", "gsm", tmp_path / "a.wav")
    head, data = (tmp_path / "a.wav").read_bytes().split(b"data", 1)
    broken = saved(tmp_path / "b.wav", head + b"data" + bytes(4) + data[4:])
    assert heard(broken, warning="more audio than the header") == KEYS


def test_a_pipe_is_read_past_the_2_gib_that_sox_claims():
    # Wide frames at a high rate make it short work.
    rate_hz, claim = 192000, 0x7FFFF000
    keys = (keyed("42", rate_hz) * 2**31).astype("<i4").tobytes()
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with running(TONEDIAL, "detect", "-", **streams) as process:
        process.stdin.write(wav_header(claim, rate_hz, bits=32))
        silence = bytes(2**20)
        for _ in range(2**11):
            process.stdin.write(silence)
        assert process.communicate(keys)[0] == b"42\n"


def test_tags_after_the_audio_are_not_audio(tmp_path):
    tags = b"LIST" + struct.pack("<I", len(SAMPLES)) + SAMPLES
    assert_heard_from_file_and_pipe(saved(tmp_path / "a.wav", wav(keyed(KEYS)) + tags))


@pytest.mark.parametrize("name", ["a.wav", "a.flac", "a.aiff", "a.au", "a.ogg"])
def test_a_file_that_is_cut_short_gives_what_is_there_and_a_warning(recording, tmp_path, name):
    run("sox", recording, tmp_path / name)
    whole = (tmp_path / name).read_bytes()
    keys = heard(saved(tmp_path / name, whole[: len(whole) // 2 + 1]), warning="cut short")
    assert KEYS.startswith(keys) and len(keys) in ((5, 6, 7, 8) if name == "a.ogg" else (7, 8))


@pytest.mark.parametrize(
    "form",
    [
        "-c:a adpcm_ima_wav a.wav",
        "-c:a adpcm_ms a.wav",
        "-c:a libgsm_ms a.wav",
        "-c:a pcm_f64le a.wav",
        "a.flac",
        "-seekable 0 a.flac",
        "a.opus",
        "a.ogg",
        "a.aiff",
        "-c:a adpcm_ima_qt a.aiff",
        "a.au",
        "a.caf",
    ],
)
def test_a_pipe_that_is_cut_short_gives_a_warning_too(recording, tmp_path, form):
    run("ffmpeg", "-i", recording, "-ar", 8000, *form.split(), cwd=tmp_path)
    whole = (tmp_path / form.split()[-1]).read_bytes()
    assert heard("-", input=whole) == KEYS
    for end in len(whole) * 7 // 8, len(whole) - 3:
        keys = heard("-", input=whole[:end], warning="cut short")
        assert keys and KEYS.startswith(keys)


def test_a_cut_aiff_is_noticed_behind_any_number_of_other_chunks(recording, tmp_path):
    run("sox", recording, tmp_path / "a.aiff")
    whole = (tmp_path / "a.aiff").read_bytes()
    notes = (b"ANNO" + struct.pack(">I", 100) + b"a" * 100) * 50
    size = struct.pack(">I", len(whole) - 8 + len(notes))
    whole = b"FORM" + size + whole[8:12] + notes + whole[12:]
    assert heard(saved(tmp_path / "a.aiff", whole)) == KEYS
    assert heard(saved(tmp_path / "a.aiff", whole[:-1000]), warning="cut short") == KEYS


def test_a_raw_file_without_a_rate_gets_a_warning(tmp_path):
    path = saved(tmp_path / "a.raw", SAMPLES)
    assert heard(path, warning="8000 Hz is assumed; give -r") == KEYS
    assert heard("-r", 8000, path) == KEYS


@pytest.mark.parametrize(
    "name, content, cause",
    [
        ("a.pcap.gz", gzip.compress(SAMPLES), "gzip"),
        ("a.raw", lzma.compress(SAMPLES), "xz"),
        ("a.rtp", b"#!rtpplay1.0 127.0.0.1/4000\n" + SAMPLES, "rtpdump"),
        ("a.siren7", SAMPLES, "codec that cannot be read"),
    ],
    ids=["gzip", "xz", "rtpdump", "siren"],
)
def test_what_is_known_not_to_be_raw_is_never_taken_as_raw(tmp_path, name, content, cause):
    path = saved(tmp_path / name, content)
    for options in [], ["-r", 8000, "--expect", ""]:
        assert cause in refused(*options, path)


def test_a_piece_of_an_mp3_stream_is_read(recording, tmp_path):
    stream = run("sox", recording, "-t", "mp3", "-", text=False).stdout
    assert tonedial("detect", saved(tmp_path / "a.mp3", stream[100:])).stdout == KEYS + "\n"


def test_a_chained_ogg_is_not_cut_short_in_silence(recording):
    link = run("sox", recording, "-t", "ogg", "-", text=False).stdout
    done = tonedial("detect", input=link * 2, text=False, status=2)
    assert done.stdout.decode() == KEYS + "\n" and b"only its first part" in done.stderr


def float_wav(samples):
    return wav_header(4 * len(samples), tag=3, bits=32) + samples.astype("<f4").tobytes()


def test_nan_is_an_error_but_the_keys_around_it_are_heard(tmp_path):
    samples = keyed(KEYS)
    samples[[5, 2000]] = np.nan
    done = tonedial("detect", saved(tmp_path / "a.wav", float_wav(samples)), status=2)
    assert done.stdout == KEYS + "\n"
    assert "a.wav" in done.stderr and "NaN" in done.stderr and done.stderr.count("\n") == 1


def test_floats_past_full_scale_are_clipped_with_a_warning():
    samples = keyed(KEYS)
    samples[[5, 900]] = np.inf, -1e30
    assert heard(input=float_wav(samples), warning="past full scale") == KEYS


BAD_FILES = {
    "empty": (b"", "is empty"),
    "text": (b"Dear sysop,\n" * 100, "not audio"),
    "raw": (SAMPLES, "-r, -c and -e"),
    "header alone": (wav_header(0), "holds no audio"),
    "header for nothing": (wav_header(8000), "holds no audio"),
    "half a header": (wav_header(8000)[:30], "header is damaged"),
    "no rate": (wav_header(8, rate_hz=0) + bytes(8), "rate of 0 Hz"),
    "low rate": (wav_header(8, rate_hz=3999) + bytes(8), "rate of 3999 Hz"),
    "absurd rate": (wav_header(8, rate_hz=2**32 - 1) + bytes(8), "rate of 4294967295 Hz"),
    "absurd AU": (b".snd" + struct.pack(">5I", 24, 8, 3, 5, 1) + bytes(8), "rate of 5 Hz"),
    "no channels": (wav_header(8, channels=0) + bytes(8), "0 channels"),
    "absurd channels": (wav_header(8, channels=30000) + bytes(8), "30000 channels"),
    "unknown codec": (wav_header(8, tag=0x1234) + bytes(8), "cannot be read"),
}


@pytest.mark.parametrize("kind", BAD_FILES)
def test_bad_input_gets_one_line_with_its_name_and_the_cause(tmp_path, kind):
    content, cause = BAD_FILES[kind]
    message = refused(saved(tmp_path / "bad.wav", content))
    assert message.startswith(f"tonedial: {tmp_path}/bad.wav: ") and cause in message
    message = refused("-", input=content)
    assert message.startswith("tonedial: standard input: ") and cause in message


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    assert "no\\x0a.wav: No such file" in refused(tmp_path / "no\n.wav")
    assert f"{tmp_path}: there are no recordings in this folder" in refused(tmp_path)


def test_an_endless_pipe_that_is_not_audio_is_refused_at_once():
    with open("/dev/zero", "rb") as endless:
        assert "not audio" in refused("-", stdin=endless)


def test_a_rare_codec_is_refused_with_a_command_that_works(recording, tmp_path):
    run("ffmpeg", "-i", recording, "-c:a", "adpcm_yamaha", tmp_path / "a.wav")
    cause, command = refused(tmp_path / "a.wav").split("convert it: ")
    assert "rare codec" in cause
    environment = os.environ | {"PATH": f"{TONEDIAL.parent}:{os.environ['PATH']}"}
    command = command.replace("FILE", "a.wav")
    assert run("sh", "-c", command, cwd=tmp_path, env=environment).stdout == KEYS + "\n"


def test_a_long_file_is_heard_in_less_memory_than_its_size(tmp_path):
    path, hour_bytes = saved(tmp_path / "hours.raw", b""), 3600 * 16000
    with path.open("r+b") as file:
        file.seek(3 * hour_bytes)
        file.write(SAMPLES)

    def limit_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (2**24, 2**24))

    assert heard("-r", 8000, path, preexec_fn=limit_memory) == KEYS
