"""`tonedial impair`. tests/vectors/channel_test.c measures most of its models."""

import os
import re

import numpy as np
import pytest
from programs import ROOT, run, tonedial
from scipy import signal
from scipy.io import wavfile

KEYS = "159D*0#"


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    path = tmp_path_factory.mktemp("impair") / "keys.wav"
    tonedial("generate", KEYS, "-o", path)
    return path


def impaired(source, chain, *options):
    target = source.with_name("out.wav")
    tonedial("impair", "--through", chain, *options, source, target)
    return wavfile.read(target)[1] / 32768


def test_noise_has_its_snr_against_the_keys_and_follows_the_seed(keys):
    clean = wavfile.read(keys)[1] / 32768
    noisy = impaired(keys, "noise:10")
    snr = 10 * np.log10(np.mean(clean[clean != 0] ** 2) / np.var(noisy - clean))
    assert snr == pytest.approx(10, abs=0.3)
    assert np.array_equal(noisy, impaired(keys, "noise:10", "--seed", 1))
    assert not np.array_equal(noisy, impaired(keys, "noise:10", "--seed", 2))
    fixed = impaired(keys, "noise:10", "--reference", -20) - clean
    assert 10 * np.log10(2 * np.var(fixed)) + 3.14 == pytest.approx(-30, abs=0.1)


def test_models_act_from_the_left(keys):
    assert np.mean(impaired(keys, "dc:10,gain:-20")) == pytest.approx(0.01, abs=0.001)
    later = impaired(keys, "gain:-20", "--through", "dc:10")
    assert np.mean(later) == pytest.approx(0.1, abs=0.001)


@pytest.mark.parametrize("codec", ["gsm", "speex:11", "G.722", "g726:24", "g723", "mp3", "amr:7"])
def test_a_codec_changes_the_samples_but_not_their_time(tmp_path, codec):
    noise = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(0, 1500, 8000))
    wavfile.write(tmp_path / "in.wav", 8000, noise.astype(np.int16))
    coded = impaired(tmp_path / "in.wav", codec) * 32768
    assert len(coded) == len(noise) and np.std(coded - noise) > 10
    assert np.argmax(signal.correlate(coded, noise)) == len(noise) - 1


def test_rate_and_channels_stay_and_each_channel_has_its_own_noise(keys, tmp_path):
    run("sox", keys, "-r", 44100, "-c", 2, tmp_path / "in.wav")
    both = impaired(tmp_path / "in.wav", "fm:15,opus:32k,noise:20")
    assert both.shape == wavfile.read(tmp_path / "in.wav")[1].shape
    assert not np.array_equal(*both.T)
    tonedial("detect", "--expect", KEYS, tmp_path / "out.wav")


def test_speech_is_mixed_in_and_raw_audio_stays_raw_in_a_pipe(keys):
    speech = "/usr/share/asterisk/sounds/en_US_f_Allison/demo-congrats.wav"
    raw = wavfile.read(keys)[1].tobytes()
    chain = ("--through", "speech:15", "--speech", speech)
    mixed = tonedial("impair", *chain, "-r", 8000, "-", "-", input=raw, text=False).stdout
    assert len(mixed) == len(raw) and mixed != raw
    tonedial("detect", "--expect", KEYS, "-r", 8000, "-", input=mixed, text=False)


def test_clipping_is_told_with_its_cure(keys, tmp_path):
    done = tonedial("impair", "--through", "noise:-15", keys, tmp_path / "loud.wav")
    cure = re.search(r"clipped at full scale.*(gain:-\d+)", done.stderr)[1]
    assert not tonedial("impair", "--through", f"{cure},noise:-15", keys, tmp_path / "a.wav").stderr


@pytest.mark.parametrize(
    "chain, cause",
    [
        ("nois:3", 'no channel model is named "nois" (--list'),
        ("loss:90", "the share must be a number from 0 to 50 %"),
        ("", "names no model"),
        ("music:0", "no music was given"),
        ("tone:0:5000", "cannot hold a tone of 5000 Hz"),
        ("speex", "ffmpeg is not installed"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_the_old_file(keys, tmp_path, chain, cause):
    (tmp_path / "old.wav").write_text("old")
    bare = os.environ | {"PATH": "/nowhere"}
    done = tonedial("impair", "--through", chain, keys, tmp_path / "old.wav", status=2, env=bare)
    assert cause in done.stderr and (tmp_path / "old.wav").read_text() == "old"


def test_the_manual_has_every_model():
    models = re.findall(r"^\S+", tonedial("impair", "--list").stdout, re.M)
    manual = (ROOT / "docs/impair.md").read_text()
    assert len(models) > 30 and [name for name in models if f"`{name}" not in manual] == []
