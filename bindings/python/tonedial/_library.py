"""libtonedial's structs and functions, as ctypes sees them. Every call releases the GIL."""

import ctypes
import operator
import weakref
from collections.abc import Callable
from ctypes import (
    Structure,
    byref,
    c_char,
    c_char_p,
    c_float,
    c_int,
    c_size_t,
    c_uint32,
    c_uint64,
    c_void_p,
    sizeof,
)
from pathlib import Path
from typing import Any, TypeVar

from ._errors import AmbiguousError, ArgumentError, Error, LimitError, NotFoundError, ParseError

lib = ctypes.CDLL(str(Path(__file__).with_name("libtonedial.so")))
gather = ctypes.CDLL(str(Path(__file__).with_name("libtonedial_gather.so")))

ALL_CHANNELS = 2**32 - 1
KEY_DOWN, KEY_UP = 1, 2
TONE_OFF, ACCESS_CTCSS = 2, 1


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Fault(Structure):
    _fields_ = [*_fields(c_uint32, "line column"), ("message", c_char * 248)]


class Profile(Structure):
    _fields_ = [
        ("size", c_uint32),
        *_fields(c_float, "max_frequency_error_pct min_tone_ms"),
        ("other_limits", c_float * 6),
    ]


class DetectorConfig(Structure):
    _fields_ = [
        *_fields(c_uint32, "size channels sample_rate_hz near_misses"),
        *_fields(c_void_p, "profile kernel on_event context"),
    ]


class Event(Structure):
    _fields_ = [
        *_fields(c_uint32, "size type channel"),
        ("key", ctypes.c_uint8),
        *_fields(c_uint64, "start length time"),
        *_fields(c_float, "low_hz high_hz low_dbm0 high_dbm0 level_dbm0 twist_db snr_db"),
        ("rule", c_uint32),
        *_fields(c_float, "measured limit"),
    ]


class Gathered(Structure):
    _fields_ = [
        ("events", c_void_p),
        *_fields(c_size_t, "count room"),
        *_fields(c_uint32, "with_key_downs out_of_memory"),
    ]


class GeneratorConfig(Structure):
    _fields_ = [
        *_fields(c_uint32, "size channels sample_rate_hz encoding queue_keys"),
        *_fields(c_float, "on_ms off_ms pause_ms ramp_ms level_dbm0 twist_db"),
        *_fields(c_float, "low_error_pct high_error_pct"),
    ]


class MuterConfig(Structure):
    _fields_ = [
        *_fields(c_uint32, "size channels sample_rate_hz encoding"),
        *_fields(c_float, "delay_ms margin_ms hold_ms echo_ms"),
    ]


class AccessEvent(Structure):
    _fields_ = [
        *_fields(c_uint32, "size type channel kind"),
        *_fields(c_uint64, "start length time"),
        *_fields(c_float, "nominal_hz measured_hz level_dbm0"),
        ("padding", c_uint32),
    ]


AccessHandler = ctypes.CFUNCTYPE(None, c_void_p, ctypes.POINTER(AccessEvent))


class AccessConfig(Structure):
    _fields_ = [
        *_fields(c_uint32, "size channels sample_rate_hz kinds"),
        ("on_event", AccessHandler),
        ("context", c_void_p),
    ]


class PlanConfig(Structure):
    _fields_ = [*_fields(c_uint32, "size padding"), *_fields(c_char_p, "home settings")]


class RawDecision(Structure):
    _fields_ = [
        *_fields(c_uint32, "size outcome when channel"),
        *_fields(c_uint64, "time start"),
        ("keys", c_char * 64),
        *_fields(c_char * 32, "rule kind"),
        ("target", c_char * 128),
        ("via", c_char * 64),
        ("send", c_char * 128),
        ("extension", c_char * 16),
        ("reason", c_char * 192),
    ]


DecisionHandler = ctypes.CFUNCTYPE(None, c_void_p, ctypes.POINTER(RawDecision))


class CollectorConfig(Structure):
    _fields_ = [
        *_fields(c_uint32, "size channel sample_rate_hz padding"),
        ("plan", c_void_p),
        ("on_decision", DecisionHandler),
        ("context", c_void_p),
    ]


class RawCallsign(Structure):
    _fields_ = [
        ("size", c_uint32),
        *_fields(c_char * 16, "call prefix area suffix location modifier tag"),
    ]


class RawCountry(Structure):
    _fields_ = [
        *_fields(c_uint32, "size cq_zone itu_zone"),
        ("continent", c_char * 4),
        *_fields(c_char_p, "name prefix matched"),
    ]


# The result, then the arguments: v void, i int or enum, u uint32_t, U uint64_t, z size_t,
# f float, s string, p any other pointer.
_TYPES = dict(
    v=None, i=c_int, u=c_uint32, U=c_uint64, z=c_size_t, f=c_float, s=c_char_p, p=c_void_p
)
_SIGNATURES = {
    "version": "s",
    "status_text": "si",
    "convert": "ipipiz",
    "profile_init": "vpz",
    "profile_parse": "ipsp",
    "detector_config_init": "vpz",
    "detector_create": "ippp",
    "detector_destroy": "vp",
    "detector_feed": "ipupzi",
    "detector_feed_interleaved": "ippzi",
    "detector_feed_planar": "ippzi",
    "detector_flush": "ipu",
    "detector_settled": "Upu",
    "access_config_init": "vpz",
    "access_create": "ippp",
    "access_destroy": "vp",
    "access_feed": "ipupzi",
    "access_feed_interleaved": "ippzi",
    "access_flush": "ipu",
    "ctcss_tone": "fz",
    "generator_config_init": "vpz",
    "generator_create": "ippp",
    "generator_destroy": "vp",
    "generator_queue": "ipusp",
    "generator_remaining": "Upu",
    "generator_read": "ipupz",
    "muter_config_init": "vpz",
    "muter_create": "ippp",
    "muter_destroy": "vp",
    "muter_delay": "zp",
    "muter_event": "ipp",
    "muter_release": "ipuU",
    "muter_process_interleaved": "ippz",
    "muter_flush_interleaved": "ipp",
    "plan_config_init": "vpz",
    "plan_parse": "ipszpp",
    "plan_builtin": "ipspp",
    "plan_from_map": "ipspp",
    "plan_destroy": "vp",
    "plan_name": "sz",
    "plan_judge": "ipspz",
    "plan_number": "ipspzp",
    "outcome_name": "si",
    "when_name": "si",
    "collector_config_init": "vpz",
    "collector_create": "ippp",
    "collector_destroy": "vp",
    "collector_event": "vpp",
    "collector_advance": "vpU",
    "collector_flush": "vp",
    "callsign_parse": "ipzsp",
    "keypad_find": "ipsp",
    "keypad_encode": "iispzp",
    "keypad_decode": "iispzp",
    "countries_parse": "ipszp",
    "countries_destroy": "vp",
    "countries_find": "ipspzp",
}
for _name, _signature in _SIGNATURES.items():
    _function = getattr(lib, f"td_{_name}")
    _function.restype, *_function.argtypes = (_TYPES[code] for code in _signature)
gather.gather_free.restype = None

_OUT_OF_MEMORY = -2
_ERRORS = {-1: ArgumentError, -3: ParseError, -4: NotFoundError, -5: LimitError, -6: AmbiguousError}


def check(status: int, fault: Fault | None = None, source: str = "") -> None:
    """Raises what a status stands for. A `source` heads the message, with the place in it."""
    if status == _OUT_OF_MEMORY:
        raise MemoryError
    if status:
        fault = fault or Fault()
        place = [str(part) for part in (source, fault.line, fault.column) if source and part]
        message = (fault.message or lib.td_status_text(status)).decode(errors="replace")
        message = f"{':'.join(place)}: {message}" if place else message
        raise _ERRORS.get(status, Error)(message, fault.line, fault.column)


def call(function: Callable[..., int], *arguments: object, source: str = "") -> None:
    """Calls a function whose last argument is a td_error."""
    fault = Fault()
    check(function(*arguments, byref(fault)), fault, source)


def own(owner: object, handle: c_void_p, destroy: Callable[..., None]) -> c_void_p:
    """Has a handle destroyed with its owner. Not at exit, when a thread may still be using it."""
    weakref.finalize(owner, destroy, handle).atexit = False
    return handle


_Sized = TypeVar("_Sized", bound=Structure)


def defaults(kind: type[_Sized], init: Callable[..., None]) -> _Sized:
    made = kind()
    init(byref(made), sizeof(made))
    return made


def c_text(text: str) -> bytes:
    """C would stop at a NUL, and take what is before it for the whole."""
    if not isinstance(text, str):
        raise TypeError(f"expected a str, not {type(text).__name__}")
    if "\0" in text:
        raise ArgumentError("the text holds a NUL character")
    return text.encode()


def c_channel(channel: int | None, channels: int) -> int:
    """None stands for all of them."""
    if channel is not None and not 0 <= channel < channels:
        raise ArgumentError(f"there is no channel {channel}")
    return ALL_CHANNELS if channel is None else int(channel)


def c_count(value: float, what: str) -> int:
    """ctypes would wrap a number that is out of range. 8000.0 is as good as 8000."""
    whole = int(value) if isinstance(value, float) and value.is_integer() else value
    if isinstance(whole, float) or not 0 <= operator.index(whole) < ALL_CHANNELS:
        raise ArgumentError(f"{value} cannot be {what}")
    return operator.index(whole)
