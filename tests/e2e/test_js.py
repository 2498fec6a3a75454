"""The npm package, installed outside the checkout and run by Node."""

import json
import re
import shutil

import pytest
from guides import follow, section
from programs import BUILD, ROOT, run, tonedial
from recordings import KEYS
from test_cross import DRIVER, linked, trying_audio

MANUAL = "".join(re.findall(r"```js\n(.*?)```", (ROOT / "docs/javascript.md").read_text(), re.S))
READ_INPUT = 'import * as td from "tonedial"; const input = fs.readFileSync(0);'


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    package = run(ROOT / "run", "package", "js", timeout=900).stdout.split()[0]
    (folder / "package.json").write_text('{"type": "module"}')
    run("npm", "install", "--offline", "--no-audit", ROOT / package, cwd=folder)
    return folder


def node(project, source, audio=b""):
    script = f'import fs from "node:fs"; {READ_INPUT} {source}'
    return run(
        "node", "--input-type=module", "-e", script, cwd=project, input=audio, text=False
    ).stdout


def test_its_own_tests(project):
    shutil.copy(ROOT / "tests/e2e/js_test.mjs", project)
    said = run("sh", "-c", "node --test-reporter=tap js_test.mjs >&2", cwd=project).stderr
    assert int(re.search(r"# pass (\d+)", said)[1]) > 5


def test_the_guide_s_first_program(project):
    follow(section("docs/using-the-library.md", "JavaScript"), project)


def test_the_manual_s_examples_print_what_they_say_and_have_types(project):
    printed = re.findall(r"console\.log\(.*; // (.*)", MANUAL)
    (project / "manual.js").write_text(MANUAL)
    assert len(printed) > 8
    assert run("node", "manual.js", cwd=project).stdout.splitlines() == printed
    (project / "manual.ts").write_text(MANUAL + "// @ts-expect-error\ndetect('123', 8000);\n")
    tsc = ROOT / "bindings/js/node_modules/.bin/tsc"
    run("sh", "-c", f"{tsc} --strict --noEmit --module nodenext manual.ts >&2", cwd=project)


@pytest.mark.parametrize("rate_hz", [8000, 44100])
def test_it_gives_the_events_of_c_bit_for_bit(project, tmp_path, rate_hz):
    audio = trying_audio(rate_hz)
    lines = run(linked("cc", DRIVER, BUILD, tmp_path), "scalar", rate_hz, input=audio, text=False)
    expected = []
    for kind, key, *numbers in map(str.split, lines.stdout.decode().splitlines()):
        times = [int(samples) / rate_hz for samples in numbers[:3]]
        low_hz, high_hz, low, high, twist, snr = map(float.fromhex, numbers[3:9])
        measured = float.fromhex(numbers[10]) if kind == "3" else None
        expected.append(
            [key, kind != "1", *times, low_hz, high_hz, max(low, high), twist, snr, measured]
        )
    source = f"""
        const keys = td.detect(input, {rate_hz}, {{ keyDown: true, nearMisses: true }});
        console.log(JSON.stringify(keys.map((k) => [k.key, k.ended, k.start, k.duration, k.time,
            k.lowHz, k.highHz, k.levelDbm0, k.twistDb, k.snrDb, k.refusal?.measured])));"""
    assert len(expected) > 6 * len(KEYS)
    assert json.loads(node(project, source, audio)) == expected


def test_it_routes_a_noisy_call_as_the_command_does(project, tmp_path):
    plan, file = ["--plan", "hamnet-oe-2010", "--home", "OE6"], tmp_path / "call.s16"
    tonedial("generate", "633210522223,,77,,5222", "--snr", 3, "-o", file)
    expected = [
        json.loads(line)
        for line in tonedial("dial", *plan, "--json", "-r", 8000, file).stdout.splitlines()
    ]
    source = """
        const plan = new td.Plan("hamnet-oe-2010", { home: "OE6" });
        console.log(JSON.stringify(td.dial(input, 8000, plan)));"""
    decisions = json.loads(node(project, source, file.read_bytes()))
    assert [decision["target"] for decision in decisions] == ["OE1KBC", None, "OE6KB"]
    for ours, theirs in zip(decisions, expected, strict=True):
        assert ours.pop("time") == pytest.approx(theirs["time"], abs=0.001)
        assert ours.items() <= theirs.items()


def test_it_generates_the_command_s_samples(project, tmp_path):
    tonedial("generate", KEYS, "-r", 44100, "-o", tmp_path / "keys.s16")
    made = node(project, f'fs.writeFileSync(1, td.generate("{KEYS}", 44100));')
    assert made == (tmp_path / "keys.s16").read_bytes()


def test_the_bench_runs():
    said = run(ROOT / "scripts/js.sh", "bench", 20, timeout=900).stdout
    assert len(re.findall(r"\d times as fast as spandsp", said)) == 2
