"""The Python package, as `pip install git+file://...` makes it with no network."""

import codecs
import ctypes
import doctest
import importlib
import json
import os
import sys
import threading
import tracemalloc
import wave
from dataclasses import asdict

import numpy as np
import pytest
from guides import follow, section
from hypothesis import given, settings
from hypothesis import strategies as st
from programs import ROOT, run, tonedial

seeded = settings(max_examples=25, deadline=None, derandomize=True, database=None)


@pytest.fixture(scope="module")
def td(tmp_path_factory, repository):
    site = tmp_path_factory.mktemp("site")
    pip = [sys.executable, "-m", "pip", "install", "--no-index", "--no-build-isolation"]
    run(*pip, "--no-deps", "--no-cache-dir", "--target", site, f"git+{repository}")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(site)
        yield importlib.import_module("tonedial")


def test_the_manual_s_examples(td):
    result = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)
    assert result.attempted > 15
    assert result.failed == 0


def test_the_guide_s_first_program(td, tmp_path):
    path = f"{os.path.dirname(sys.executable)}:{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": os.path.dirname(td.__path__[0])}
    follow(section("docs/using-the-library.md", "Python"), tmp_path, environment)


def test_it_agrees_with_the_command(td, tmp_path):
    left, right = td.generate("0073501053,,77", 16000), td.generate("633210522223,,", 16000)
    frames = np.stack([left, right], axis=1)
    with wave.open(str(tmp_path / "a.wav"), "w") as file:
        file.setparams((2, 2, 16000, 0, "NONE", ""))
        file.writeframes(frames.tobytes())

    plan = ["--plan", "hamnet-oe-2010", "--home", "OE6"]
    decisions = td.dial(frames, 16000, td.Plan("hamnet-oe-2010", home="OE6"))
    for command, ours in [(["detect"], td.detect(frames, 16000)), (["dial", *plan], decisions)]:
        lines = tonedial(*command, "--json", tmp_path / "a.wav").stdout.splitlines()
        theirs = [line for line in map(json.loads, lines) if line["type"] in ("key", "decision")]
        assert len(ours) == len(theirs) >= 3
        for one, other in zip(map(asdict, ours), theirs, strict=True):
            shared = one.keys() & other.keys()
            assert len(shared) >= 7
            for name in shared:
                rounding = 0.001 if name in ("start", "duration", "time") else 0.51
                assert one[name] == pytest.approx(other[name], abs=rounding), name
    assert td.__version__ in tonedial("--version").stdout


def test_the_event_has_the_library_s_size(td):
    events = td.detect(td.generate("1"), 8000)._events
    assert events["size"].tolist() == [ctypes.sizeof(td._library.Event)]


def unaligned(samples):
    return np.frombuffer(b"x" + samples.tobytes(), np.int16, offset=1)


@pytest.mark.parametrize(
    "convert",
    [
        lambda s: s / 32768,
        lambda s: (s / 32768).astype(np.float32),
        lambda s: (s / 32768).tolist(),
        lambda s: s.astype(np.int32) << 16,
        lambda s: s.astype(">i2"),
        lambda s: np.repeat(s, 2)[::2],
        lambda s: s[::-1].copy()[::-1],
        lambda s: s[:, None],
        lambda s: s.tobytes(),
        memoryview,
        unaligned,
    ],
)
def test_samples_in_any_form_give_the_same_keys(td, convert):
    samples = td.generate("159D*#")
    keys, expected = td.detect(convert(samples), 8000.0), td.detect(samples, 8000)
    assert str(keys) == "159D*#"
    assert [k.level_dbm0 for k in keys] == pytest.approx([k.level_dbm0 for k in expected], abs=0.01)


@pytest.mark.parametrize("encoding", ["s16", "f32", "ulaw", "alaw"])
def test_each_encoding(td, encoding):
    samples = td.generate("0abc", 44100, encoding=encoding)
    for form in [samples, samples.tobytes()]:
        assert str(td.detect(form, 44100, encoding=encoding)) == "0ABC"


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("encoding", ["s16", "f32"])
def test_arrays_are_not_copied(td, planar, encoding):
    planes = np.stack([td.generate(keys + "," * 20, encoding=encoding) for keys in ["12", "34"]])
    frames = planes.T if planar else planes.T.copy()
    tracemalloc.start()
    keys = td.detect(frames, 8000)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (str(keys.on(0)), str(keys.on(1))) == ("12", "34")
    assert peak < frames.nbytes / 20


def test_the_gil_is_released(td):
    """With switching off, another thread can run only while this one has let go of the GIL."""
    samples, detector = np.zeros(1 << 22, np.int16), td.Detector(8000)
    inside, seen, feed = [False], [], td._library.lib.td_detector_feed_interleaved
    done = threading.Event()

    def watched(*arguments):
        inside[0] = True
        status = feed(*arguments)
        inside[0] = False
        return status

    def watch():
        while not done.wait(0.0005):
            seen.extend(filter(None, inside))

    interval, watcher = sys.getswitchinterval(), threading.Thread(target=watch)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(td._library.lib, "td_detector_feed_interleaved", watched)
        sys.setswitchinterval(1000)
        watcher.start()
        for _ in range(1000):
            if not seen:
                detector.feed(samples)
        done.set()
        sys.setswitchinterval(interval)
    watcher.join()
    assert seen


@seeded
@given(
    keys=st.text("0123456789*#,", min_size=1, max_size=14),
    cuts=st.lists(st.integers(0, 30000), max_size=6),
)
def test_a_stream_gives_the_same_however_it_is_cut(td, keys, cuts):
    samples, plan = td.generate(keys), td.Plan("hamnet-oe-2021")
    detector, dialler = td.Detector(8000), td.Dialler(plan, 8000)
    pieces = np.split(samples, sorted(cuts))
    heard = [key for piece in pieces for key in detector.feed(piece)] + list(detector.flush())
    assert "".join(key.key for key in heard) == keys.replace(",", "")
    assert td.detect(samples, 8000) == heard
    decided = [decision for piece in pieces for decision in dialler.feed(piece)] + dialler.flush()
    assert decided == td.dial(samples, 8000, plan)


def under_hum(td, keys, encoding="s16"):
    """Keys over a faint tone, so that silence shows what was muted."""
    tones = td.generate(keys, encoding="f32", pause_ms=500)
    floats = tones + np.float32(0.002) * np.sin(np.arange(len(tones), dtype=np.float32) / 9)
    return floats if encoding == "f32" else (floats * 32767).astype(np.int16)


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        ({"whole_number": True, "gap_ms": 700}, ["--gap", 700]),
        ({"profile": "min_tone_ms=70", "margin_ms": 0}, ["--profile=min_tone_ms=70", "--margin=0"]),
    ],
)
def test_muting_agrees_with_the_command(td, options, flags):
    frames = np.stack([under_hum(td, ",12,3#,,4,,"), under_hum(td, ",,,5,6789,,")], axis=1)
    theirs = tonedial("mute", *flags, "-r8000", "-c2", "-", "-", input=frames.tobytes(), text=False)
    for form in frames, frames.T.copy().T:
        muted = td.mute(form, 8000, **options)
        assert muted.shape == frames.shape and muted.tobytes() == theirs.stdout
    assert not td.detect(muted, 8000) and len(td.detect(frames, 8000)) == 10
    assert (muted[:3000] == frames[:3000]).all()


@seeded
@given(cuts=st.lists(st.integers(0, 20000), max_size=6), whole_number=st.booleans())
def test_a_muted_stream_is_the_same_however_it_is_cut(td, cuts, whole_number):
    samples = under_hum(td, ",12#,,34", "f32")
    muter = td.Muter(8000, encoding="f32", whole_number=whole_number)
    pieces = [*map(muter.feed, np.split(samples, sorted(cuts))), muter.flush()]
    whole = td.mute(samples.astype(np.float64), 8000, whole_number=whole_number)
    assert muter.delay == 480
    assert np.array_equal(np.concatenate(pieces)[muter.delay :], whole)


@pytest.mark.parametrize(("rate", "snr_db"), [(8000, 20), (48000, 6), (8000, -20)])
def test_the_noise_is_as_loud_as_asked_and_fits(td, rate, snr_db):
    samples = td.generate("5", rate, on_ms=20000, off_ms=0, snr_db=snr_db, encoding="f32")
    power = np.abs(np.fft.rfft(samples)) ** 2
    hz = np.fft.rfftfreq(len(samples), 1 / rate)
    is_tone = (abs(hz - 770) < 1) | (abs(hz - 1336) < 1)
    measured = power[is_tone].sum() / power[~is_tone & (hz < 4000)].sum()
    assert 10 * np.log10(measured) == pytest.approx(snr_db, abs=0.7)
    assert abs(samples).max() < 1


def test_noise_follows_its_seed_and_warns_if_it_clips(td):
    first, again, other = (td.generate("1", snr_db=10, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert (
        str(td.detect(td.generate("1", snr_db=20, encoding="alaw"), 8000, encoding="alaw")) == "1"
    )
    with pytest.warns(UserWarning, match="clipped"):
        td.generate("1", snr_db=-20, level_dbm0=-10)


def sine(hz, amplitude, start_s, end_s):
    times = np.arange(3 * 8000) / 8000
    return amplitude * np.sin(2 * np.pi * hz * times) * ((times >= start_s) & (times < end_s))


def test_each_ctcss_tone_is_told_from_the_others(td):
    assert (len(td.CTCSS_TONES), td.CTCSS_TONES[0], td.CTCSS_TONES[-1]) == (50, 67.0, 254.1)
    planes = np.stack([sine(hz, 0.05, 0.5, 3) for hz in td.CTCSS_TONES]).astype(np.float32)
    tones = sorted(td.access_tones(planes.T, 8000), key=lambda tone: tone.channel)
    assert [(tone.channel, tone.nominal_hz) for tone in tones] == list(enumerate(td.CTCSS_TONES))


@seeded
@given(cuts=st.lists(st.integers(0, 24000), max_size=6))
def test_access_tones_come_on_and_go_off_however_the_stream_is_cut(td, cuts):
    samples = sine(123, 0.05, 0.2, 3) + sine(1750, 0.3, 1, 1.6)
    detector = td.AccessDetector(8000, channels=2)
    heard = [
        t for piece in np.split(samples, sorted(cuts)) for t in detector.feed(piece, channel=1)
    ]
    heard += detector.flush(channel=1)
    assert [(tone.kind, tone.nominal_hz, tone.ended) for tone in heard] == [
        ("ctcss", 123, False),
        ("burst", 1750, False),
        ("burst", 1750, True),
        ("ctcss", 123, True),
    ]
    burst = heard[2]
    assert (burst.start, burst.duration) == pytest.approx((1, 0.6), abs=0.02)
    assert (burst.measured_hz, burst.level_dbm0) == pytest.approx((1750, -7.3), abs=1)
    assert td.access_tones(np.stack([0 * samples, samples], axis=1), 8000) == [heard[3], burst]


def test_a_channel_on_its_own_and_keys_as_they_go_down(td):
    detector = td.Detector(8000, channels=3, key_down=True)
    [down] = detector.feed(td.generate("7", on_ms=300, off_ms=0), channel=2)
    [up] = detector.flush(channel=2)
    assert [(k.key, k.channel, k.ended) for k in (down, up)] == [("7", 2, False), ("7", 2, True)]

    dialler = td.Dialler(td.Plan("(12|123)", settings="short-timer=1s"), 8000, channels=2)
    assert dialler.feed(td.generate("12"), channel=1) == []
    [decision] = dialler.feed(np.zeros(16000, np.int16), channel=1)
    assert (decision.keys, decision.when, decision.channel) == ("12", "timer", 1)
    assert decision.time == pytest.approx(1.3, abs=0.01)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_plan_file_as_people_save_it(td, tmp_path, encoding):
    text = "tonedial-plan = 1\r\n[rule a]\r\nkeys = 1\r\nkind = local\r\ntarget = Kärnten\r\n"
    (tmp_path / "a.plan").write_bytes(codecs.encode(text, encoding))
    assert td.Plan(tmp_path / "a.plan").judge("1").target == "Kärnten"


def test_a_faulty_plan_file_is_named_with_its_line(td, tmp_path):
    (tmp_path / "a.plan").write_text("tonedial-plan = 1\n[rule a]\nkeys = <nothing>\nkind = local")
    with pytest.raises(td.ParseError, match=r"a\.plan:3:\d+: ") as caught:
        td.Plan(tmp_path / "a.plan")
    assert caught.value.line == 3


def test_calls_as_people_type_them(td):
    assert td.Plan("hamnet-oe-2010", home="OE1").number("oe1kbc/p") == "522223"
    assert td.Plan("hamnet-oe-2010").number("805 000") == "805000"
    assert "hamnet-oe-2021" in td.plans()


def test_a_digit_map_may_start_with_its_timers(td):
    [call] = td.dial(td.generate("0"), 8000, td.Plan("S:1.5, (1x|0|00)"))
    assert (call.rule, call.time) == ("2", pytest.approx(1.6, abs=0.02))


def test_keys_are_a_sequence(td):
    keys = td.detect(td.generate("1234"), 8000)
    assert (keys[-1].key, str(keys[1:3]), keys.index(keys[2])) == ("4", "23", 2)
    with pytest.raises(IndexError):
        keys[4]
    assert td.detect(td.generate(""), 8000) == []


@pytest.mark.parametrize(
    ("mistake", "kind", "words"),
    [
        ("td.detect(quiet, 100)", "ArgumentError", "100"),
        ("td.detect(quiet, 2**32 + 8000)", "ArgumentError", "sample rate"),
        ("td.detect(quiet, 8000.5)", "ArgumentError", "sample rate"),
        ("td.detect(quiet.reshape(2, -1), 8000)", "ArgumentError", "samples.T"),
        ("td.detect(quiet.reshape(2, 2, -1), 8000)", "ArgumentError", "not 3"),
        ("td.detect(quiet.astype(np.uint8), 8000)", "ArgumentError", "ulaw or alaw"),
        ("td.detect(quiet, 8000, encoding='ulaw')", "ArgumentError", "need encoding s16"),
        ("td.detect(b'123', 8000)", "ArgumentError", "middle of a sample"),
        ("td.detect([1, 2], 8000)", TypeError, "int64"),
        ("td.detect('call.wav', 8000)", TypeError, "samples must be"),
        ("td.detect(quiet, 8000, profile='nothing')", "Error", "nothing"),
        ("td.Detector(8000, channels=2).feed(quiet.reshape(-1, 4))", "ArgumentError", "of 2"),
        ("td.Detector(8000).feed(quiet, channel=-1)", "ArgumentError", "no channel"),
        ("td.generate('1\\x002')", "ArgumentError", "NUL"),
        ("td.generate(123)", TypeError, "str"),
        ("td.generate('1', level_dbm0=3)", "ArgumentError", "clip"),
        ("td.generate('1', low_error_pct=50)", "ArgumentError", "50"),
        ("td.generate('1', snr_db=float('nan'))", "ArgumentError", "snr_db"),
        ("td.mute(quiet, 8000, delay_ms=0)", "ArgumentError", "delay of 0 ms"),
        ("td.Muter(8000).feed(quiet / 2)", "ArgumentError", "need encoding f32"),
        ("td.Plan('nothing')", "NotFoundError", "nothing"),
        ("td.Plan('nothing.plan')", FileNotFoundError, "nothing.plan"),
        ("td.Plan('hamnet-oe-2021').number('S51L')", "NotFoundError", "S51L"),
        ("td.Plan('hamnet-oe-2021').judge('12x')", "ParseError", "not a key"),
        ("td.Dialler('hamnet-oe-2021', 8000)", TypeError, "Plan"),
        ("td.parse_callsign('VP2E/W1AW')", "AmbiguousError", "W1AW"),
        ("td.unspell('77', 'echolink')", "ParseError", "77"),
    ],
)
def test_a_mistake_raises(td, mistake, kind, words):
    with pytest.raises(getattr(td, kind) if isinstance(kind, str) else kind, match=words):
        eval(mistake, {"td": td, "np": np, "quiet": np.zeros(800, np.int16)})
