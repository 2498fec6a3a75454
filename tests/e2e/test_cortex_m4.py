"""The example for a microcontroller, built and run by the commands in the manual."""

import re
from pathlib import Path

import numpy as np
import pytest
from peers import samples_at
from programs import BUILD, ROOT, run
from recordings import keyed, pcm

EXAMPLE = ROOT / "examples/cortex-m4"
SPEECH = Path("/usr/share/asterisk/sounds/en_US_f_Allison/demo-congrats.wav")
LIBRARY = "build/m4/tonedial/engine/libtonedial.a"
KIB = 1024


def manual_s_commands():
    blocks = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/c-api.md").read_text(), re.S)
    [block] = [block for block in blocks if "cortex-m4" in block]
    return block.replace("\\\n", "").splitlines()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cortex-m4")
    for name in ("CMakeLists.txt", "cmake", "engine", "examples"):
        (folder / name).symlink_to(ROOT / name)
    environment = f"export PATH={BUILD / 'bin'}:$PATH CMAKE_GENERATOR=Ninja"
    printed = run("sh", "-ec", "\n".join([environment, *manual_s_commands()]), cwd=folder).stdout
    assert "routed: 29999" in printed
    return folder


def noisy_call():
    """Speech, which takes every path of the judge; then numbers at 3 dB SNR, and under a voice."""
    speech = np.frombuffer(samples_at(SPEECH, 8000), "<i2") / 32768
    link, unlink = keyed("*329999#"), keyed("*73")
    noise = np.random.default_rng(4).normal(scale=0.22 / 2**0.5, size=len(link))
    parts = [
        speech,
        np.zeros(8000),
        link + noise,
        np.zeros(8000),
        unlink + speech[: len(unlink)] / 4,
    ]
    return pcm(np.concatenate(parts).clip(-1, 1))


def test_it_routes_a_noisy_call_with_the_pc_s_events_bit_for_bit(folder):
    (folder / "call.raw").write_bytes(noisy_call())
    sources = [EXAMPLE / "main.c", EXAMPLE / "board_pc.c", BUILD / "lib/libtonedial.a"]
    run("cc", "-I", ROOT / "engine/include", *sources, "-lm", "-o", folder / "pc")
    on_pc = run(folder / "pc", cwd=folder).stdout
    on_chip = run("sh", "-ec", manual_s_commands()[-1], cwd=folder).stdout

    events = on_chip.partition("memory:")[0]
    print(on_chip.removeprefix(events))
    assert events == on_pc.partition("memory:")[0]
    assert re.findall(r"routed: (.*)", events) == ["29999", "unlink"]
    assert int(re.search(r"the detector has (\d+) bytes", on_chip)[1]) <= 16 * KIB
    assert int(re.search(r"the stack reached (\d+) bytes", on_chip)[1]) <= 20 * KIB


@pytest.fixture(scope="module")
def flags(folder):
    cache = (folder / "build/m4/CMakeCache.txt").read_text()
    return re.search(r"^CMAKE_C_FLAGS:STRING=(.*)", cache, re.M)[1].split()


@pytest.mark.parametrize("setting", ["sample_rate_hz = 48000", "near_misses = true"])
def test_what_the_small_detector_lacks_is_refused(folder, flags, tmp_path, setting):
    source = (EXAMPLE / "main.c").read_text().replace("= on_key;", f"= on_key, hearing.{setting};")
    (tmp_path / "main.c").write_text(source)
    inputs = [tmp_path / "main.c", EXAMPLE / "board_qemu.c", folder / LIBRARY, "-lm"]
    options = ["-fno-lto", "-nostartfiles", f"-T{EXAMPLE}/memory.ld", "-Wl,--gc-sections"]
    includes = [f"-I{EXAMPLE}", f"-I{ROOT}/engine/include"]
    run("arm-none-eabi-gcc", *flags, *options, *includes, *inputs, "-o", tmp_path / "image")
    command = manual_s_commands()[-1].replace("build/m4/controller", str(tmp_path / "image"))
    assert "TONEDIAL_SMALL" in run("sh", "-ec", command, cwd=folder, status=1).stdout


def test_the_detector_with_all_that_it_calls_fits_64_kib_of_flash(folder, flags):
    header = (ROOT / "engine/include/tonedial/detector.h").read_text()
    calls = [f"-u{name}" for name in re.findall(r"(td_detector_\w+)\(", header)]
    library, image = folder / LIBRARY, folder / "detector.elf"
    linking = ["-nostartfiles", "--specs=nosys.specs", "-Wl,--gc-sections", "-etd_detector_init"]
    (empty := folder / "empty.c").touch()  # with archives alone, link-time optimisation loses libc
    run("arm-none-eabi-gcc", *flags, *linking, *calls, empty, library, "-lm", "-o", image)
    code, data = map(int, run("arm-none-eabi-size", image).stdout.splitlines()[1].split()[:2])
    print(f"The detector takes {code + data} bytes of flash.")
    assert 10 * KIB < code + data <= 64 * KIB
