"""Making tones."""

from ctypes import byref, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._library import lib
from ._samples import SAMPLE_TYPES, Encoding, encoding_number


def generate(
    keys: str,
    rate: float = 8000,
    *,
    on_ms: float = 100,
    off_ms: float = 100,
    pause_ms: float = 2000,
    level_dbm0: float = -10,
    twist_db: float = 0,
    encoding: Encoding = "s16",
) -> NDArray[Any]:
    """The tones of `keys`, each followed by `off_ms` of silence. A comma is a pause."""
    text = c.c_text(keys)
    config = c.defaults(c.GeneratorConfig, lib.td_generator_config_init)
    config.sample_rate_hz = c.c_count(rate, "a sample rate")
    config.encoding = encoding_number(encoding)
    config.queue_keys = max(len(text), 1)
    config.on_ms, config.off_ms, config.pause_ms = on_ms, off_ms, pause_ms
    config.level_dbm0, config.twist_db = level_dbm0, twist_db
    generator = c_void_p()
    c.call(lib.td_generator_create, byref(generator), byref(config))
    try:
        c.call(lib.td_generator_queue, generator, 0, text)
        samples = np.empty(lib.td_generator_remaining(generator, 0), SAMPLE_TYPES[encoding])
        c.check(lib.td_generator_read(generator, 0, samples.ctypes.data, len(samples)))
        return samples
    finally:
        lib.td_generator_destroy(generator)
