"""The library built for the Raspberry Pi, run under qemu-user beside this machine's build."""

from pathlib import Path

import numpy as np
import pytest
from peers import samples_at
from programs import BUILD, ROOT, run
from recordings import KEYS, keyed, pcm

SPEECH = Path("/usr/share/asterisk/sounds/en_US_f_Allison/demo-congrats.wav")
DRIVER = ROOT / "tests/e2e/print_events.c"
KEY_UP = b"2"
# The toolchain file's name: Debian's name for the machine, qemu's, and the kernels there.
TARGETS = {
    "aarch64": ("aarch64-linux-gnu", "qemu-aarch64", ["neon", "scalar"]),
    "armhf": ("arm-linux-gnueabihf", "qemu-arm", ["neon", "scalar"]),
}


def linked(compiler, source, build, folder):
    program = folder / source.stem
    library = build / "lib/libtonedial.a"
    run(compiler, "-static", "-I", ROOT / "engine/include", source, library, "-lm", "-o", program)
    return program


@pytest.fixture(scope="module")
def native(tmp_path_factory):
    return linked("cc", DRIVER, BUILD, tmp_path_factory.mktemp("native"))


class Pi:
    def __init__(self, name, build):
        machine, self.qemu, self.kernels = TARGETS[name]
        options = ["-G", "Ninja", "--toolchain", ROOT / f"cmake/toolchain-{name}.cmake"]
        options += ["-DTONEDIAL_TOOL=OFF", "-DTONEDIAL_WERROR=ON"]
        run("cmake", "-S", ROOT, "-B", build, *options)
        run("cmake", "--build", build)
        self.driver = linked(f"{machine}-gcc", DRIVER, build, build)
        self.route = linked(f"{machine}-gcc", ROOT / "examples/route.c", build, build)


@pytest.fixture(scope="module", params=TARGETS)
def pi(request, tmp_path_factory):
    return Pi(request.param, tmp_path_factory.mktemp(request.param))


def trying_audio(rate_hz):
    """Keys that are clean, clipped, and ever deeper in noise; then speech, alone and over keys."""
    keys = keyed(KEYS, rate_hz)
    noise = np.random.default_rng(rate_hz).normal(size=len(keys))
    speech = np.frombuffer(samples_at(SPEECH, rate_hz), "<i2") / 32768
    noisy = [(keys + level * noise) / 4 for level in (0.05, 0.2, 0.4)]
    parts = [keys, 4 * keys, *noisy, speech, (speech[: len(keys)] + keys) / 2]
    return pcm(np.concatenate(parts).clip(-1, 1))


@pytest.mark.parametrize("rate_hz", [8000, 44100])
def test_every_kernel_there_gives_the_scalar_kernel_s_events_here(pi, native, rate_hz):
    audio = {"input": trying_audio(rate_hz), "text": False}
    expected = run(native, "scalar", rate_hz, **audio).stdout.splitlines()
    types = [line.split()[0] for line in expected]
    assert types.count(KEY_UP) >= 3 * len(KEYS)
    for kernel in pi.kernels:
        assert run(pi.qemu, pi.driver, kernel, rate_hz, **audio).stdout.splitlines() == expected


@pytest.mark.parametrize("pi", ["armhf"], indirect=True)
def test_a_cpu_without_neon_gets_the_scalar_kernel(pi):
    plain = [pi.qemu, "-cpu", "cortex-r5f"]
    assert "its best is scalar" in run(*plain, pi.driver, "neon", 8000, status=1).stderr
    call = pcm(keyed("633210522223"))
    assert run(*plain, pi.route, input=call, text=False).stdout == b"OE1KBC\n"


def test_the_generator_gives_the_same_samples(pi, native):
    expected = run(native, "generate", 44100, text=False).stdout
    assert np.frombuffer(expected, "<f4").std() > 0.1
    assert run(pi.qemu, pi.driver, "generate", 44100, text=False).stdout == expected


def test_a_call_is_routed(pi):
    call = pcm(keyed("633210522223"))
    assert run(pi.qemu, pi.route, input=call, text=False).stdout == b"OE1KBC\n"
