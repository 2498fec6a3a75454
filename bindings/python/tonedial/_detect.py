"""Hearing keys."""

import ctypes
import threading
import weakref
from collections.abc import Iterator, Sequence
from ctypes import addressof, byref, c_void_p
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _library as c
from ._errors import ArgumentError
from ._library import lib
from ._samples import Encoding, Samples, as_array, as_frames, blocks, encoding_number, is_planar

_EVENT: np.dtype[Any] = np.dtype(c.Event)
_MEASURES = ["low_hz", "high_hz", "level_dbm0", "twist_db", "snr_db"]


@dataclass(slots=True)
class Key:
    """Times are in seconds from the start of the stream."""

    key: str
    channel: int
    start: float
    duration: float
    ended: bool  # False while it still sounds, and `duration` is what has been heard so far
    low_hz: float
    high_hz: float
    level_dbm0: float  # of the louder tone
    twist_db: float  # high minus low
    snr_db: float


class Keys(Sequence[Key]):
    """Keys in the order in which they were heard. `str` of them is just their characters."""

    def __init__(self, events: NDArray[Any], rate: int) -> None:
        self._events = events
        self._rate = rate

    def __len__(self) -> int:
        return len(self._events)

    @overload
    def __getitem__(self, index: int) -> Key: ...

    @overload
    def __getitem__(self, index: slice) -> "Keys": ...

    def __getitem__(self, index: int | slice) -> "Key | Keys":
        if isinstance(index, slice):
            return Keys(self._events[index], self._rate)
        return next(iter(Keys(self._events[[index]], self._rate)))

    def __iter__(self) -> Iterator[Key]:
        """Keys become objects only here, column by column, as that costs more than hearing them."""
        events = self._events
        times = [events["start"] / self._rate, events["length"] / self._rate]
        columns = [events["channel"], *times, events["type"] == c.KEY_UP]
        columns += [events[name] for name in _MEASURES]
        return map(Key, str(self), *(column.tolist() for column in columns))

    def on(self, channel: int) -> "Keys":
        """Those of one channel."""
        return Keys(self._events[self._events["channel"] == channel], self._rate)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Keys | list) and list(self) == list(other)

    def __str__(self) -> str:
        return self._events["key"].tobytes().decode()

    def __repr__(self) -> str:
        return f"<Keys {str(self)!r}>"


class Detector:
    """Hears a stream that comes in pieces. The keys do not depend on how it is cut.

    With `key_down`, each key is given twice: as soon as it is confirmed, and when it has ended.
    """

    def __init__(
        self,
        rate: float,
        *,
        channels: int = 1,
        profile: str = "default",
        encoding: Encoding | None = None,
        key_down: bool = False,
    ) -> None:
        self.rate = c.c_count(rate, "a sample rate")
        self.channels = c.c_count(channels, "a number of channels")
        self._encoding = encoding
        self._lock = threading.RLock()
        self._gathered = c.Gathered(with_key_downs=bool(key_down))
        weakref.finalize(self, c.gather.gather_free, byref(self._gathered)).atexit = False

        limits = c.defaults(c.Profile, lib.td_profile_init)
        c.call(lib.td_profile_parse, byref(limits), c.c_text(profile))
        self._min_tone_ms = float(limits.min_tone_ms)
        config = c.defaults(c.DetectorConfig, lib.td_detector_config_init)
        config.channels = self.channels
        config.sample_rate_hz = self.rate
        config.profile = addressof(limits)
        config.on_event = ctypes.cast(c.gather.gather_event, c_void_p)
        config.context = addressof(self._gathered)
        self._handle = c.own(self, c_void_p(), lib.td_detector_destroy)
        c.call(lib.td_detector_create, byref(self._handle), byref(config))

    def feed(self, samples: Samples, *, channel: int | None = None) -> Keys:
        """Hears the next samples of every channel, or of one, and gives the keys that ended."""
        array, encoding = as_array(samples, self._encoding)
        frames = as_frames(array, self.channels if channel is None else 1)
        which = c.c_channel(channel, self.channels)
        with self._lock:
            for block in blocks(frames, encoding):
                c.check(self._feed_block(block, encoding_number(encoding), which))
            return self._take()

    def flush(self, *, channel: int | None = None) -> Keys:
        """Ends the stream of every channel, or of one, and gives the keys that were not yet."""
        with self._lock:
            c.check(lib.td_detector_flush(self._handle, c.c_channel(channel, self.channels)))
            return self._take()

    def _feed_block(self, block: NDArray[Any], encoding: int, channel: int) -> int:
        data, count = block.ctypes.data, len(block)
        if channel != c.ALL_CHANNELS:
            return int(lib.td_detector_feed(self._handle, channel, data, count, encoding))
        if not is_planar(block):
            return int(lib.td_detector_feed_interleaved(self._handle, data, count, encoding))
        planes = (c_void_p * self.channels)()
        planes[:] = [data + i * block.strides[1] for i in range(self.channels)]
        return int(lib.td_detector_feed_planar(self._handle, planes, count, encoding))

    def _take(self) -> Keys:
        gathered = self._gathered
        events: NDArray[Any] = np.empty(gathered.count, _EVENT)
        ctypes.memmove(events.ctypes.data, gathered.events, events.nbytes)
        lost, gathered.count, gathered.out_of_memory = gathered.out_of_memory, 0, 0
        if lost:
            raise MemoryError
        if self.channels > 1:
            events = events[np.lexsort((events["channel"], events["time"]))]
        return Keys(events, self.rate)


def recording(samples: Samples, encoding: Encoding | None) -> tuple[NDArray[Any], Encoding, int]:
    """A whole recording, its encoding, and its number of channels."""
    array, encoding = as_array(samples, encoding)
    channels = array.shape[1] if array.ndim == 2 else 1
    # 40 frames hold no key at any rate, so such an array is surely one of (channels, frames).
    if 0 < len(array) < min(channels, 40):
        raise ArgumentError(f"the shape is (frames, channels), not {array.shape}: pass samples.T")
    return array, encoding, channels


def detect(
    samples: Samples, rate: float, *, profile: str = "default", encoding: Encoding | None = None
) -> Keys:
    """The keys in a whole recording of shape (frames,) or (frames, channels)."""
    array, encoding, channels = recording(samples, encoding)
    detector = Detector(rate, channels=channels, profile=profile, encoding=encoding)
    parts = [detector.feed(array)._events, detector.flush()._events]
    return Keys(np.concatenate(parts, dtype=_EVENT), detector.rate)
