"""Callsigns, their keys and their countries."""

import os
from collections.abc import Callable
from ctypes import byref, c_int, c_void_p, create_string_buffer, sizeof
from dataclasses import dataclass, fields

from . import _library as c
from ._library import lib

_MAX_COUNTRIES_BYTES = 1 << 24


@dataclass(frozen=True, slots=True, kw_only=True)
class Callsign:
    """The parts of "dl/oe1kbc/p-7", in capitals. Those that a call lacks are ""."""

    call: str  # OE1KBC
    prefix: str  # OE
    area: str  # 1
    suffix: str  # KBC
    location: str  # DL
    modifier: str  # P
    tag: str  # 7


def parse_callsign(text: str) -> Callsign:
    """Reads a call as people type it."""
    raw = c.RawCallsign()
    c.call(lib.td_callsign_parse, byref(raw), sizeof(raw), c.c_text(text))
    return Callsign(**{part.name: getattr(raw, part.name).decode() for part in fields(Callsign)})


def _convert(function: Callable[..., int], text: str, keypad: str) -> str:
    pad, given = c_int(), c.c_text(text)
    c.call(lib.td_keypad_find, byref(pad), c.c_text(keypad))
    result = create_string_buffer(2 * len(given) + 1)
    c.call(function, pad, given, result, len(result))
    return result.value.decode()


def spell(text: str, keypad: str) -> str:
    """The keys for a text, two a character, on the keypad "echolink" or "telephone"."""
    return _convert(lib.td_keypad_encode, text, keypad)


def unspell(keys: str, keypad: str) -> str:
    """The text that pairs of keys spell."""
    return _convert(lib.td_keypad_decode, keys, keypad)


@dataclass(frozen=True, slots=True, kw_only=True)
class Country:
    name: str
    prefix: str  # the country's main one
    continent: str
    cq_zone: int
    itu_zone: int


class Countries:
    """The prefix list cty.dat, by default that of Debian's hamradio-files."""

    def __init__(self, path: str | os.PathLike[str] = "/usr/share/hamradio-files/cty.dat") -> None:
        with open(path, "rb") as file:
            text = file.read(_MAX_COUNTRIES_BYTES + 1)
        self._handle = c.own(self, c_void_p(), lib.td_countries_destroy)
        c.call(lib.td_countries_parse, byref(self._handle), text, len(text), source=os.fspath(path))

    def find(self, call: str) -> Country:
        """The country in which a call is on the air."""
        raw = c.RawCountry()
        c.call(lib.td_countries_find, self._handle, c.c_text(call), byref(raw), sizeof(raw))
        texts = ["name", "prefix", "continent"]
        return Country(
            cq_zone=raw.cq_zone,
            itu_zone=raw.itu_zone,
            **{name: getattr(raw, name).decode(errors="replace") for name in texts},
        )
