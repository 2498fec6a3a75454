"""Making tones."""

import math
import warnings
from ctypes import byref, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._errors import ArgumentError
from ._library import lib
from ._samples import SAMPLE_TYPES, Encoding, encoding_number

_FULL_SCALE_DBM0 = 3.14  # of a sine
_SNR_BAND_HZ = 4000
_NOISE_CREST = 5  # fewer than one sample in a million is beyond 5 sigma


def generate(
    keys: str,
    rate: float = 8000,
    *,
    on_ms: float = 100,
    off_ms: float = 100,
    pause_ms: float = 2000,
    ramp_ms: float = 2,
    level_dbm0: float | None = None,
    twist_db: float = 0,
    low_error_pct: float = 0,
    high_error_pct: float = 0,
    snr_db: float | None = None,
    seed: int = 1,
    encoding: Encoding = "s16",
) -> NDArray[Any]:
    """The tones of `keys`, each followed by `off_ms` of silence. A comma is a pause.

    With `snr_db`, white noise is added: both tones together are so far above the noise up to 4 kHz.
    The level is -10 dBm0 unless it is given, or less if the noise would otherwise clip.
    """
    text = c.c_text(keys)
    config = c.defaults(c.GeneratorConfig, lib.td_generator_config_init)
    config.sample_rate_hz = c.c_count(rate, "a sample rate")
    config.queue_keys = max(len(text), 1)
    config.on_ms, config.off_ms, config.pause_ms, config.ramp_ms = on_ms, off_ms, pause_ms, ramp_ms
    config.twist_db = twist_db
    config.low_error_pct, config.high_error_pct = low_error_pct, high_error_pct
    if level_dbm0 is not None:
        config.level_dbm0 = level_dbm0
    if snr_db is None:
        return _play(config, text, encoding)

    if not -40 <= snr_db <= 100:
        raise ArgumentError(f"snr_db must be from -40 to 100, not {snr_db}")
    _play(config, b"", encoding)  # the library checks the settings before we reckon with them
    if level_dbm0 is None:
        tones_peak, noise_rms = _amplitudes(config, snr_db)
        config.level_dbm0 -= 20 * math.log10(max(1, tones_peak + _NOISE_CREST * noise_rms))
    _, noise_rms = _amplitudes(config, snr_db)
    return _with_noise(_play(config, text, "f32"), noise_rms, seed, encoding)


def _play(config: c.GeneratorConfig, keys: bytes, encoding: Encoding) -> NDArray[Any]:
    config.encoding = encoding_number(encoding)
    generator = c_void_p()
    c.call(lib.td_generator_create, byref(generator), byref(config))
    try:
        c.call(lib.td_generator_queue, generator, 0, keys)
        samples = np.empty(lib.td_generator_remaining(generator, 0), SAMPLE_TYPES[encoding])
        c.check(lib.td_generator_read(generator, 0, samples.ctypes.data, len(samples)))
        return samples
    finally:
        lib.td_generator_destroy(generator)


def _amplitudes(config: c.GeneratorConfig, snr_db: float) -> tuple[float, float]:
    """The peak of the two tones, and the RMS of the noise, where full scale is 1."""
    loud = 10 ** ((config.level_dbm0 - _FULL_SCALE_DBM0) / 20)
    soft = loud * 10 ** (-abs(config.twist_db) / 20)
    power_in_band = (loud**2 + soft**2) / 2 * 10 ** (-snr_db / 10)
    return loud + soft, math.sqrt(power_in_band * config.sample_rate_hz / 2 / _SNR_BAND_HZ)


def _with_noise(tones: NDArray[Any], rms: float, seed: int, encoding: Encoding) -> NDArray[Any]:
    # RandomState, unlike NumPy's newer generators, gives the same numbers in every release.
    tones += np.random.RandomState(seed).normal(0, rms, len(tones))
    clipped = np.count_nonzero(np.abs(tones) > 1)
    if clipped:
        share = f"{100 * clipped / len(tones):.2g}%"
        warnings.warn(f"the noise clipped {share} of the samples: lower level_dbm0", stacklevel=3)
    np.clip(tones, -1, 1, out=tones)
    samples = np.empty(len(tones), SAMPLE_TYPES[encoding])
    to, floats = encoding_number(encoding), encoding_number("f32")
    c.check(lib.td_convert(samples.ctypes.data, to, tones.ctypes.data, floats, len(tones)))
    return samples
