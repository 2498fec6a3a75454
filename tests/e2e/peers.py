"""What other decoders hear: Debian's spandsp and multimon-ng."""

import ctypes

from programs import run


def samples_at(path, rate_hz):
    """A file as raw 16-bit mono."""
    as_raw = ["-t", "raw", "-r", rate_hz, "-c", 1, "-b", 16, "-e", "signed", "-"]
    return run("sox", "-D", path, *as_raw, text=False).stdout


def multimon_hears(path):
    decoder = ["multimon-ng", "-q", "-a", "DTMF", "-t", "raw", "-"]
    lines = run(*decoder, input=samples_at(path, 22050), text=False).stdout.decode().splitlines()
    return "".join(line.removeprefix("DTMF: ") for line in lines)


def spandsp_hears(path):
    spandsp = ctypes.CDLL("libspandsp.so.2")
    spandsp.dtmf_rx_init.restype = ctypes.c_void_p
    receiver = ctypes.c_void_p(spandsp.dtmf_rx_init(None, None, None))
    samples, keys = samples_at(path, 8000), ctypes.create_string_buffer(129)
    spandsp.dtmf_rx(receiver, samples, len(samples) // 2)
    spandsp.dtmf_rx_get(receiver, keys, 128)
    spandsp.dtmf_rx_free(receiver)
    return keys.value.decode()
