"""Arrays and bytes as the library takes them."""

from collections.abc import Iterator
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import ArgumentError

Encoding: TypeAlias = Literal["s16", "f32", "ulaw", "alaw"]
Samples: TypeAlias = ArrayLike | bytes | bytearray | memoryview

# In the order of td_encoding.
SAMPLE_TYPES: dict[str, Any] = {
    "s16": np.int16,
    "f32": np.float32,
    "ulaw": np.uint8,
    "alaw": np.uint8,
}

# Samples in one call of the library: few enough to answer Ctrl-C at once and to convert in the
# cache, but never fewer frames than the detector needs to run at speed.
_BLOCK_SAMPLES, _MIN_BLOCK_FRAMES = 1 << 20, 1024


def encoding_number(encoding: str) -> int:
    if encoding not in SAMPLE_TYPES:
        raise ArgumentError(f"the encodings are {', '.join(SAMPLE_TYPES)}, not {encoding!r}")
    return list(SAMPLE_TYPES).index(encoding)


def as_array(samples: Samples, encoding: Encoding | None) -> tuple[NDArray[Any], Encoding]:
    """A view of the samples, and the encoding in which they will be fed."""
    encoding_number(encoding or "s16")
    if isinstance(samples, bytes | bytearray | memoryview) and memoryview(samples).itemsize == 1:
        sample_type = np.dtype(SAMPLE_TYPES[encoding or "s16"])
        if memoryview(samples).nbytes % sample_type.itemsize:
            raise ArgumentError("the bytes end in the middle of a sample")
        return np.frombuffer(samples, sample_type), encoding or "s16"

    array = np.asarray(samples)
    kind = array.dtype.kind + ("" if array.dtype.kind == "f" else str(array.dtype.itemsize))
    fitting: dict[str, list[Encoding]] = {
        "i2": ["s16"],
        "i4": ["f32"],
        "f": ["f32"],
        "u1": ["ulaw", "alaw"],
    }
    if kind not in fitting:
        raise TypeError(f"samples must be int16, int32, floats or G.711 bytes, not {array.dtype}")
    if encoding not in fitting[kind] and (encoding or kind == "u1"):
        raise ArgumentError(f"{array.dtype} samples need encoding {' or '.join(fitting[kind])}")
    if array.ndim not in (1, 2):
        raise ArgumentError(f"samples have one axis or two (frames, channels), not {array.ndim}")
    return array, encoding or fitting[kind][0]


def as_frames(array: NDArray[Any], channels: int) -> NDArray[Any]:
    """A view of shape (frames, channels). Samples on one axis are taken as interleaved."""
    if array.shape[1] != channels if array.ndim == 2 else array.size % channels:
        raise ArgumentError(f"samples of shape {array.shape} are not frames of {channels}")
    return array.reshape(-1, channels)


def is_planar(frames: NDArray[Any]) -> bool:
    return not frames.flags.c_contiguous and frames.strides[0] == frames.itemsize


def blocks(frames: NDArray[Any], encoding: Encoding) -> Iterator[NDArray[Any]]:
    """Interleaved or planar blocks: views if the library can read them, else converted copies."""
    sample_type = SAMPLE_TYPES[encoding]
    step = max(_MIN_BLOCK_FRAMES, _BLOCK_SAMPLES // frames.shape[1])
    for first in range(0, len(frames), step):
        block = frames[first : first + step]
        readable = block.flags.aligned and (block.flags.c_contiguous or is_planar(block))
        if block.dtype != sample_type or not readable:
            block = block.astype(sample_type, order="C")
            if frames.dtype.kind == "i" and encoding == "f32":
                block /= 2**31
        yield block
