"""Hearing the tones that open a repeater: CTCSS, and the 1750 Hz burst."""

import itertools
import threading
from ctypes import byref, c_void_p
from dataclasses import dataclass
from typing import Literal

import numpy as np

from . import _library as c
from ._detect import recording
from ._library import lib
from ._samples import Encoding, Samples, as_array, as_frames, blocks, encoding_number

CTCSS_TONES: tuple[float, ...] = tuple(
    round(hz, 1) for hz in itertools.takewhile(bool, map(lib.td_ctcss_tone, itertools.count()))
)


@dataclass(slots=True)
class AccessTone:
    """Times are in seconds from the start of the stream."""

    kind: Literal["ctcss", "burst"]
    nominal_hz: float  # one of CTCSS_TONES, or 1750
    channel: int
    start: float
    duration: float
    ended: bool  # False while it still sounds, and `duration` is what has been heard so far
    measured_hz: float
    level_dbm0: float


def _tone(event: c.AccessEvent, rate: int) -> AccessTone:
    return AccessTone(
        kind="ctcss" if event.kind == c.ACCESS_CTCSS else "burst",
        nominal_hz=round(event.nominal_hz, 1),
        channel=event.channel,
        start=event.start / rate,
        duration=event.length / rate,
        ended=event.type == c.TONE_OFF,
        measured_hz=event.measured_hz,
        level_dbm0=event.level_dbm0,
    )


class AccessDetector:
    """Takes a stream in pieces, and gives each tone when it is confirmed and at its end."""

    def __init__(self, rate: float, *, channels: int = 1, encoding: Encoding | None = None) -> None:
        self.rate = c.c_count(rate, "a sample rate")
        self.channels = c.c_count(channels, "a number of channels")
        self._encoding = encoding
        self._lock = threading.RLock()
        # The handler holds the list and not the detector, which would then never be freed.
        events: list[c.AccessEvent] = []
        self._events = events
        self._handler = c.AccessHandler(
            lambda _, event: events.append(c.AccessEvent.from_buffer_copy(event.contents))
        )
        config = c.defaults(c.AccessConfig, lib.td_access_config_init)
        config.channels, config.sample_rate_hz = self.channels, self.rate
        config.on_event = self._handler
        self._handle = c.own(self, c_void_p(), lib.td_access_destroy)
        c.call(lib.td_access_create, byref(self._handle), byref(config))

    def feed(self, samples: Samples, *, channel: int | None = None) -> list[AccessTone]:
        """Hears the next samples of every channel, or of one."""
        array, encoding = as_array(samples, self._encoding)
        frames = as_frames(array, self.channels if channel is None else 1)
        which = c.c_channel(channel, self.channels)
        with self._lock:
            for block in map(np.ascontiguousarray, blocks(frames, encoding)):
                audio = block.ctypes.data, len(block), encoding_number(encoding)
                if channel is None:
                    c.check(lib.td_access_feed_interleaved(self._handle, *audio))
                else:
                    c.check(lib.td_access_feed(self._handle, which, *audio))
            return self._take()

    def flush(self, *, channel: int | None = None) -> list[AccessTone]:
        """Ends the stream of every channel, or of one, and the tones that still sound."""
        which = c.c_channel(channel, self.channels)
        with self._lock:
            for each in range(self.channels) if channel is None else [which]:
                c.check(lib.td_access_flush(self._handle, each))
            return self._take()

    def _take(self) -> list[AccessTone]:
        ordered = sorted(self._events, key=lambda event: (event.time, event.channel))
        self._events.clear()
        return [_tone(event, self.rate) for event in ordered]


def access_tones(
    samples: Samples, rate: float, *, encoding: Encoding | None = None
) -> list[AccessTone]:
    """The CTCSS tones and 1750 Hz bursts in a whole recording, in the order of their starts."""
    array, encoding, channels = recording(samples, encoding)
    detector = AccessDetector(rate, channels=channels, encoding=encoding)
    ended = [tone for tone in detector.feed(array) + detector.flush() if tone.ended]
    return sorted(ended, key=lambda tone: (tone.start, tone.channel))
