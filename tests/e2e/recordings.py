"""Test audio that owes nothing to our generator, and WAV headers that say what a test wants."""

import struct

import numpy as np

KEYS = "123A456B789C*0#D"
LOW_HZ, HIGH_HZ = (697, 770, 852, 941), (1209, 1336, 1477, 1633)


def tones_of(key):
    row, column = divmod(KEYS.index(key), 4)
    return LOW_HZ[row], HIGH_HZ[column]


def sines(frequencies_hz, seconds, rate_hz, amplitude):
    times = np.arange(round(seconds * rate_hz)) / rate_hz
    return sum(amplitude * np.sin(2 * np.pi * hz * times) for hz in frequencies_hz)


def keyed(keys, rate_hz=8000, tones=tones_of, amplitude=0.22):
    """0.2 s of silence, then 100 ms on and 100 off for each key, at -10 dBm0. A space is a rest."""
    gap = np.zeros(round(rate_hz / 10))
    bursts = [gap if key == " " else sines(tones(key), 0.1, rate_hz, amplitude) for key in keys]
    return np.concatenate([gap, gap, *(part for burst in bursts for part in (burst, gap))])


def pcm(*channels):
    return (np.stack(channels, axis=1) * 32767).round().astype("<i2").tobytes()


def wav_header(data_bytes, rate_hz=8000, channels=1, tag=1, bits=16):
    frame_bytes = channels * bits // 8
    bytes_a_second = rate_hz * frame_bytes % 2**32
    layout = struct.pack("<HHIIHH", tag, channels, rate_hz, bytes_a_second, frame_bytes, bits)
    sizes = [struct.pack("<I", size % 2**32) for size in (36 + data_bytes, len(layout), data_bytes)]
    return b"RIFF" + sizes[0] + b"WAVEfmt " + sizes[1] + layout + b"data" + sizes[2]


def wav(*channels, rate_hz=8000):
    data = pcm(*channels)
    return wav_header(len(data), rate_hz, len(channels)) + data


def saved(path, content):
    path.write_bytes(content)
    return path
