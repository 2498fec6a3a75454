"""The C programs on the pages about generating, muting and spandsp, built as a user would."""

import os
import re

from programs import BUILD, ROOT, run, tonedial

KEYS = "123A456B789C*0#D"
LIBRARIES = BUILD / "lib"
FROM_THE_BUILD = [f"-I{ROOT}/engine/include", f"-L{LIBRARIES}", f"-Wl,-rpath,{LIBRARIES}"]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.S | re.M
    )


def example(page, program, *options, compiler="cc"):
    (source,) = blocks(page, "c")
    flags = ["-O2", "-Wall", "-Werror", *FROM_THE_BUILD, *options]
    run(compiler, "-o", program, "-x", "c", "-", *flags, input=source)
    return program


def raw_keys(*options):
    return tonedial("generate", KEYS, "--raw", "-o", "-", *options, text=False).stdout


def test_the_generator_gives_the_same_samples_on_arm(tmp_path):
    here = run(example("generate.md", tmp_path / "here", "-ltonedial"), text=False).stdout
    assert here == raw_keys("-r", 48000, "-e", "f32", "--twist", 2)

    engine = ROOT / "engine"
    sources = [*engine.glob("generate/*.c"), *engine.glob("common/*.c")]
    sources.remove(engine / "common/version.c")  # which needs CMake
    options = ["-static", "-ffp-contract=off", f"-I{engine}", *sources, "-lm"]
    arm = example("generate.md", tmp_path / "arm", *options, compiler="aarch64-linux-gnu-gcc")
    assert run("qemu-aarch64", arm, text=False).stdout == here


def test_the_muting_filter_is_the_command_with_its_delay_left_in(tmp_path):
    audio = raw_keys("--snr", 25)
    program = example("muting.md", tmp_path / "mute", "-ltonedial")
    by_command = tonedial("mute", "-e", "s16", "-", "-", input=audio, text=False).stdout
    assert by_command != audio
    assert run(program, input=audio, text=False).stdout == bytes(2 * 480) + by_command


def test_a_program_for_spandsp_hears_through_noise_when_relinked_or_preloaded(tmp_path):
    original = example("spandsp.md", tmp_path / "original", "-lspandsp")
    relinked = example("spandsp.md", tmp_path / "relinked", "-ltonedial-spandsp")
    preloaded = os.environ | {"LD_PRELOAD": str(LIBRARIES / "libtonedial-spandsp.so.0")}
    noisy = {"input": raw_keys("--snr", 3), "text": False}
    assert run(original, input=raw_keys(), text=False).stdout.decode() == KEYS
    assert run(original, **noisy).stdout.decode() != KEYS
    assert run(relinked, **noisy).stdout.decode() == KEYS
    assert run(original, env=preloaded, **noisy).stdout.decode() == KEYS


def test_the_drop_in_exports_each_of_spandsps_dtmf_calls_and_nothing_else():
    def exported(library):
        return set(run("nm", "-D", "--defined-only", "-j", library).stdout.split())

    spandsp = exported(run("cc", "-print-file-name=libspandsp.so").stdout.strip())
    expected = {name for name in spandsp if name.startswith("dtmf_")}
    assert exported(LIBRARIES / "libtonedial-spandsp.so") == expected


def test_the_drop_in_declares_them_as_spandsp_does():
    both = f'#include <inttypes.h>\n#include <spandsp.h>\n#include "{ROOT}/bindings/spandsp/dtmf.h"'
    run("cc", "-fsyntax-only", "-Werror", *FROM_THE_BUILD, "-x", "c", "-", input=both)
