"""Times an hour of audio through the installed package, as a ratio to the library alone.

The library alone is one call of td_detector_feed on the whole hour, with a handler in C.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import tonedial
from numpy.typing import NDArray
from tonedial._library import lib

RATE, ROUNDS = 8000, 9


def hour(keys: str) -> Any:
    noise = np.random.default_rng(1).normal(0, 300, 3600 * RATE).astype(np.int16)
    return noise + np.resize(tonedial.generate(keys, RATE), len(noise))


def cpu_seconds(job: Callable[[NDArray[Any]], object], samples: NDArray[Any]) -> float:
    start = time.process_time()
    job(samples)
    return time.process_time() - start


def library_alone(samples: NDArray[Any]) -> None:
    detector = tonedial.Detector(RATE)
    lib.td_detector_feed(detector._handle, 0, samples.ctypes.data, len(samples), 0)


JOBS: dict[str, Callable[[NDArray[Any]], object]] = {
    "str(detect())": lambda samples: str(tonedial.detect(samples, RATE)),
    "list(detect())": lambda samples: list(tonedial.detect(samples, RATE)),
}

for name, keys in {
    "a number a minute": "633210522223" + "," * 29,
    "5 keys a second": "159D",
}.items():
    audio = hour(keys)
    for title, job in JOBS.items():
        pairs = [
            (cpu_seconds(job, audio), cpu_seconds(library_alone, audio)) for _ in range(ROUNDS)
        ]
        ratio = statistics.median(python / c for python, c in pairs)
        print(f"{name:18} {title:15} {ratio:.2f} times C ({min(c for _, c in pairs):.3f} s)")
