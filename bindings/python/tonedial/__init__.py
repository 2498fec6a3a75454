"""Hears, generates and mutes DTMF keys, and routes the numbers that they spell.

>>> str(detect(generate("123A"), 8000))
'123A'
"""

from ._access import CTCSS_TONES, AccessDetector, AccessTone, access_tones
from ._address import Callsign, Countries, Country, parse_callsign, spell, unspell
from ._detect import Detector, Key, Keys, detect
from ._dial import Decision, Dialler, Plan, dial, plans
from ._errors import AmbiguousError, ArgumentError, Error, LimitError, NotFoundError, ParseError
from ._generate import generate
from ._library import lib as _lib
from ._mute import Muter, mute

__version__: str = _lib.td_version().decode()

__all__ = [
    "CTCSS_TONES",
    "AccessDetector",
    "AccessTone",
    "AmbiguousError",
    "ArgumentError",
    "Callsign",
    "Countries",
    "Country",
    "Decision",
    "Detector",
    "Dialler",
    "Error",
    "Key",
    "Keys",
    "LimitError",
    "Muter",
    "NotFoundError",
    "ParseError",
    "Plan",
    "access_tones",
    "detect",
    "dial",
    "generate",
    "mute",
    "parse_callsign",
    "plans",
    "spell",
    "unspell",
]
