"""Cutting keys out of audio."""

import threading
from ctypes import byref, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._detect import Detector, Keys, recording
from ._library import lib
from ._samples import SAMPLE_TYPES, Encoding, Samples, as_array, as_frames, blocks, encoding_number

# A clean key is confirmed this long after the profile's shortest tone has passed.
_CONFIRMATION_MS = 30


class Muter:
    """Silences the keys in a stream that comes in pieces. The audio comes out `delay` frames late.

    With `whole_number`, it stays muted between keys, until # or until `gap_ms` pass with no key.
    """

    def __init__(
        self,
        rate: float,
        *,
        channels: int = 1,
        profile: str = "default",
        encoding: Encoding = "s16",
        whole_number: bool = False,
        gap_ms: float = 3000,
        delay_ms: float | None = None,
        margin_ms: float = 8,
        echo_ms: float = 200,
    ) -> None:
        self._detector = Detector(
            rate, channels=channels, profile=profile, encoding=encoding, key_down=True
        )
        self.rate, self.channels = self._detector.rate, self._detector.channels
        self._encoding = encoding
        self._lock = threading.RLock()
        self._flat = self.channels == 1  # the output has one axis, as the last input had

        config = c.defaults(c.MuterConfig, lib.td_muter_config_init)
        config.channels, config.sample_rate_hz = self.channels, self.rate
        config.encoding = encoding_number(encoding)
        usual_delay_ms = max(config.delay_ms, self._detector._min_tone_ms + _CONFIRMATION_MS)
        config.delay_ms = usual_delay_ms if delay_ms is None else delay_ms
        config.margin_ms, config.echo_ms = margin_ms, echo_ms
        config.hold_ms = gap_ms if whole_number else 0
        self._handle = c.own(self, c_void_p(), lib.td_muter_destroy)
        c.call(lib.td_muter_create, byref(self._handle), byref(config))
        self.delay: int = lib.td_muter_delay(self._handle)

    def feed(self, samples: Samples) -> NDArray[Any]:
        """Takes the next frames of all channels, and gives as many, in the same shape."""
        array, encoding = as_array(samples, self._encoding)
        frames = as_frames(array, self.channels)
        muted = np.empty(frames.shape, SAMPLE_TYPES[encoding])
        done = 0
        for block in blocks(frames, encoding):
            muted[done : done + len(block)] = block
            done += len(block)
        with self._lock:
            self._flat = array.ndim == 1
            for first in range(0, len(muted), self.rate):  # the muter takes a second at most
                piece = muted[first : first + self.rate]
                self._mark(self._detector.feed(piece))
                c.check(
                    lib.td_muter_process_interleaved(self._handle, piece.ctypes.data, len(piece))
                )
        return muted.reshape(array.shape)

    def flush(self) -> NDArray[Any]:
        """Ends the stream, and gives the `delay` frames that were still held back."""
        held = np.empty((self.delay, self.channels), SAMPLE_TYPES[self._encoding])
        with self._lock:
            self._mark(self._detector.flush())
            c.check(lib.td_muter_flush_interleaved(self._handle, held.ctypes.data))
            return held.reshape(-1) if self._flat else held

    def _mark(self, keys: Keys) -> None:
        events: Any = keys._events
        for i, event in enumerate(events):
            c.check(lib.td_muter_event(self._handle, events.ctypes.data + i * events.itemsize))
            if event["key"] == ord("#"):
                c.check(
                    lib.td_muter_release(self._handle, int(event["channel"]), int(event["time"]))
                )


def mute(
    samples: Samples,
    rate: float,
    *,
    profile: str = "default",
    encoding: Encoding | None = None,
    whole_number: bool = False,
    gap_ms: float = 3000,
    delay_ms: float | None = None,
    margin_ms: float = 8,
    echo_ms: float = 200,
) -> NDArray[Any]:
    """A copy of a whole recording in which the keys are silent. No sample moves."""
    array, encoding, channels = recording(samples, encoding)
    muter = Muter(
        rate,
        channels=channels,
        profile=profile,
        encoding=encoding,
        whole_number=whole_number,
        gap_ms=gap_ms,
        delay_ms=delay_ms,
        margin_ms=margin_ms,
        echo_ms=echo_ms,
    )
    delayed: NDArray[Any] = np.concatenate([muter.feed(array), muter.flush()])
    return delayed[muter.delay :]
