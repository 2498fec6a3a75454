"""Numbering plans, and the calls that are dialled under them."""

import codecs
import itertools
import os
import re
import threading
from ctypes import byref, c_void_p, create_string_buffer, sizeof
from dataclasses import dataclass
from typing import Any

from . import _library as c
from ._detect import Detector, Keys, recording
from ._errors import ParseError
from ._library import lib
from ._samples import Encoding, Samples

_MAX_PLAN_BYTES, _NUMBER_BYTES = 1 << 20, 132


@dataclass(frozen=True, slots=True, kw_only=True)
class Decision:
    """What became of a number. Texts that do not apply are None."""

    status: str  # routed, invalid or incomplete
    keys: str
    kind: str | None
    target: str | None
    via: str | None  # the next exchange
    send: str | None  # the keys that go down its trunk
    rule: str | None  # the one that routed or refused it
    reason: str | None  # why it was not routed
    when: str  # key or timer
    channel: int
    time: float  # in seconds


def _decision(raw: c.RawDecision, rate: int) -> Decision:
    optional = ["kind", "target", "via", "send", "rule", "reason"]
    return Decision(
        status=lib.td_outcome_name(raw.outcome).decode(),
        keys=raw.keys.decode(),
        when=lib.td_when_name(raw.when).decode(),
        channel=raw.channel,
        time=raw.time / rate,
        **{name: getattr(raw, name).decode(errors="replace") or None for name in optional},
    )


def _as_utf8(saved: bytes) -> bytes:
    """A text file as editors save it: UTF-8, UTF-16 or Windows-1252."""
    if saved.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif 0 in saved[:2]:
        encoding = "utf-16-le" if saved[0] else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        return saved.decode(encoding).encode()
    except UnicodeDecodeError:
        return saved.decode("cp1252", errors="replace").encode()


def plans() -> list[str]:
    """The names of the built-in plans."""
    names = itertools.takewhile(bool, map(lib.td_plan_name, itertools.count()))
    return [name.decode() for name in names]


class Plan:
    """A built-in plan's name, a plan file's path, or an H.248 digit map in brackets.

    `home` is the region of this exchange, and `settings` is a text such as "short-timer=2s".
    Any number of threads and diallers may share a plan.
    """

    def __init__(
        self, plan: str | os.PathLike[str], *, home: str | None = None, settings: str | None = None
    ) -> None:
        config = c.defaults(c.PlanConfig, lib.td_plan_config_init)
        config.home = None if home is None else c.c_text(home)
        config.settings = None if settings is None else c.c_text(settings)
        self._handle = c.own(self, c_void_p(), lib.td_plan_destroy)
        made = byref(self._handle)
        if isinstance(plan, str) and re.match(r"\s*([TSL]:.*)?\(", plan):
            c.call(lib.td_plan_from_map, made, c.c_text(plan), byref(config))
        elif isinstance(plan, str) and (plan in plans() or not re.search(r"[./]", plan)):
            c.call(lib.td_plan_builtin, made, c.c_text(plan), byref(config))
        else:
            with open(plan, "rb") as file:
                text = _as_utf8(file.read(2 * _MAX_PLAN_BYTES + 4))
            c.call(lib.td_plan_parse, made, text, len(text), byref(config), source=os.fspath(plan))

    def number(self, target: str) -> str:
        """The keys that reach a station as people type it, or any other target, from home."""
        keys = create_string_buffer(_NUMBER_BYTES)
        c.call(lib.td_plan_number, self._handle, c.c_text(target), keys, len(keys))
        return keys.value.decode()

    def judge(self, number: str) -> Decision:
        """What becomes of one whole number, as a SIP phone sends it: no key edits or ends it."""
        keys = re.sub(r"[\s().-]", "", number).upper()
        if stray := re.search(r"[^0-9A-D*#]", keys):
            raise ParseError(f"{stray[0]!r} is not a key")
        raw = c.RawDecision()
        c.check(lib.td_plan_judge(self._handle, c.c_text(keys), byref(raw), sizeof(raw)))
        return _decision(raw, 1)


class Dialler:
    """Hears a stream that comes in pieces, and gives the decisions. Timers run on its samples."""

    def __init__(
        self,
        plan: Plan,
        rate: float,
        *,
        channels: int = 1,
        profile: str = "default",
        encoding: Encoding | None = None,
    ) -> None:
        if not isinstance(plan, Plan):
            raise TypeError(f"expected a Plan, not {type(plan).__name__}")
        self._plan = plan
        self._lock = threading.RLock()
        self._detector = Detector(
            rate, channels=channels, profile=profile, encoding=encoding, key_down=True
        )
        # The handler holds the list and not the dialler, which would then never be freed.
        decided: list[c.RawDecision] = []
        self._decided = decided
        self._handler = c.DecisionHandler(
            lambda _, raw: decided.append(c.RawDecision.from_buffer_copy(raw.contents))
        )
        self._collectors = [self._collector(i) for i in range(self._detector.channels)]

    def feed(self, samples: Samples, *, channel: int | None = None) -> list[Decision]:
        """Hears the next samples of every channel, or of one."""
        with self._lock:
            self._collect(self._detector.feed(samples, channel=channel))
            for i in self._channels(channel):
                settled = lib.td_detector_settled(self._detector._handle, i)
                lib.td_collector_advance(self._collectors[i], settled)
            return self._take()

    def flush(self, *, channel: int | None = None) -> list[Decision]:
        """Ends the stream of every channel, or of one, and lets a pending timer run out."""
        with self._lock:
            self._collect(self._detector.flush(channel=channel))
            for i in self._channels(channel):
                lib.td_collector_flush(self._collectors[i])
            return self._take()

    def _channels(self, channel: int | None) -> range:
        return range(len(self._collectors)) if channel is None else range(channel, channel + 1)

    def _collector(self, channel: int) -> c_void_p:
        config = c.defaults(c.CollectorConfig, lib.td_collector_config_init)
        config.channel = channel
        config.sample_rate_hz = self._detector.rate
        config.plan = self._plan._handle
        config.on_decision = self._handler
        handle = c.own(self, c_void_p(), lib.td_collector_destroy)
        c.call(lib.td_collector_create, byref(handle), byref(config))
        return handle

    def _collect(self, keys: Keys) -> None:
        events: Any = keys._events
        first = events.ctypes.data
        for i, channel in enumerate(events["channel"].tolist()):
            lib.td_collector_event(self._collectors[channel], first + i * events.itemsize)

    def _take(self) -> list[Decision]:
        ordered = sorted(self._decided, key=lambda raw: (raw.time, raw.channel))
        self._decided.clear()
        return [_decision(raw, self._detector.rate) for raw in ordered]


def dial(
    samples: Samples,
    rate: float,
    plan: Plan,
    *,
    profile: str = "default",
    encoding: Encoding | None = None,
) -> list[Decision]:
    """The decisions in a whole recording of shape (frames,) or (frames, channels)."""
    array, encoding, channels = recording(samples, encoding)
    dialler = Dialler(plan, rate, channels=channels, profile=profile, encoding=encoding)
    decisions = dialler.feed(array) + dialler.flush()
    return sorted(decisions, key=lambda decision: (decision.time, decision.channel))
