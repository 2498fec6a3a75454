"""A G.729 encoder, which FFmpeg lacks: Belledonne's bcg729."""

import ctypes

import numpy as np


def g729_frames(samples, vad=False):
    """A frame for each 10 ms: 10 bytes, or with `vad` 2 or none in silence."""
    library = ctypes.CDLL("libbcg729.so.0")
    library.initBcg729EncoderChannel.restype = ctypes.c_void_p
    encoder = ctypes.c_void_p(library.initBcg729EncoderChannel(int(vad)))
    shorts = np.round(np.asarray(samples) * 32767).astype("<i2")
    frame, size, frames = ctypes.create_string_buffer(10), ctypes.c_uint8(), []
    for piece in shorts[: len(shorts) // 80 * 80].reshape(-1, 80):
        library.bcg729Encoder(encoder, piece.tobytes(), frame, ctypes.byref(size))
        frames.append(frame.raw[: size.value])
    library.closeBcg729EncoderChannel(encoder)
    return frames
