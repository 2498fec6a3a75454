"""CTCSS and the 1750 Hz burst under real speech."""

import ctypes
from collections import namedtuple

import numpy as np
import pytest
from programs import BUILD
from radio import SOUNDS, read_wav, sine
from scipy import signal

VOICES = ["en_US_f_Allison", "es_MX_f_Allison", "fr_CA_f_June", "it_IT_m_Carlo"]
VOICES += ["ru_RU_f_IvrvoiceRU"]
# The MX465, a CTCSS encoder for radios, passes speech from 300 Hz and is 36 dB down below 250 Hz.
TRANSMITTER = signal.ellip(5, 1, 36, 300, "high", fs=8000, output="sos")
POOR_TRANSMITTER = signal.butter(4, 300, "high", fs=8000, output="sos")
Tone = namedtuple("Tone", "on hz seconds")

library = ctypes.CDLL(BUILD / "lib/libtonedial.so")
library.td_ctcss_tone.restype = ctypes.c_float
library.td_ctcss_tone.argtypes = [ctypes.c_size_t]
TONES = [library.td_ctcss_tone(index) for index in range(50)]


class Event(ctypes.Structure):
    _fields_ = [(name, ctypes.c_uint32) for name in ["size", "type", "channel", "kind"]]
    _fields_ += [(name, ctypes.c_uint64) for name in ["start", "length", "time"]]
    _fields_ += [("nominal_hz", ctypes.c_float)]


Handler = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.POINTER(Event))


class Config(ctypes.Structure):
    _fields_ = [(name, ctypes.c_uint32) for name in ["size", "channels", "rate", "kinds"]]
    _fields_ += [("on_event", Handler), ("context", ctypes.c_void_p)]


def hear(samples):
    """Each time that a tone came on or went off."""
    heard, detector = [], ctypes.c_void_p()

    def keep(_, event):
        heard.append(Tone(event[0].type == 1, event[0].nominal_hz, event[0].time / 8000))

    config = Config(ctypes.sizeof(Config), 1, 8000, 3, Handler(keep))
    assert library.td_access_create(ctypes.byref(detector), ctypes.byref(config), None) == 0
    audio = samples.clip(-32768, 32767).astype("<i2").tobytes()
    assert library.td_access_feed(detector, 0, audio, ctypes.c_size_t(len(samples)), 0) == 0
    library.td_access_destroy(detector)
    return heard


def prompts(voice, seconds):
    parts, count = [], 0
    for path in sorted((SOUNDS / voice).glob("[!b]*.wav")):  # the beeps are no speech
        parts.append(read_wav(path))
        if (count := count + len(parts[-1])) >= seconds * 8000:
            return np.concatenate(parts)[: seconds * 8000]
    raise AssertionError(f"{voice} has too little speech")


def tones_under_speech(high_pass):
    """Each tone under each voice, which is already talking: the tone, and what was heard since."""
    random = np.random.default_rng(1)
    for voice in VOICES:
        speech = signal.sosfilt(high_pass, prompts(voice, 120))
        for hz in TONES:
            while (over := speech[random.integers(len(speech) - 12000) :][:12000]).std() < 500:
                pass
            start, level = random.integers(2000, 2160), over.std() * 10 ** (-15 / 20)
            tone = sine(hz * random.uniform(0.995, 1.005), (12000 - start) / 8000, level * 2**0.5)
            heard = hear(over + np.pad(tone, (start, 0)))
            yield hz, [each._replace(seconds=each.seconds - start / 8000) for each in heard]


def test_every_ctcss_tone_is_told_from_its_neighbours_within_300_ms_15_db_under_speech():
    for hz, heard in tones_under_speech(TRANSMITTER):
        assert [tone[:2] for tone in heard] == [(True, hz)] and heard[0].seconds <= 0.3


def test_a_voice_that_is_poorly_filtered_only_delays_a_high_tone():
    trials = list(tones_under_speech(POOR_TRANSMITTER))
    assert all(tone.hz == hz for hz, heard in trials for tone in heard)
    late = [hz for hz, heard in trials if not heard or heard[0].seconds > 0.3]
    assert min(late) > 140 and len(late) < len(trials) / 6


@pytest.mark.parametrize("voice", VOICES)
def test_ten_minutes_of_speech_open_nothing(voice):
    """Half of it keeps the voice's fundamental, which lies among the tones."""
    first, second = np.split(prompts(voice, 600), 2)
    assert hear(first) == hear(signal.sosfilt(TRANSMITTER, second)) == []


@pytest.mark.parametrize("pole", [0, 0.95], ids=["white", "de-emphasized"])
def test_five_minutes_of_noise_open_nothing(pole):
    noise = signal.lfilter([1], [1, -pole], np.random.default_rng(2).standard_normal(8000 * 300))
    assert hear(noise * 4000 / noise.std()) == []
