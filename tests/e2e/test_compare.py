"""`tonedial vectors compare`: decoders side by side."""

import json
import re
import shutil
from pathlib import Path

import pytest
from programs import BUILD, TONEDIAL, run, tonedial

GOERTZEL = f"plain Goertzel={BUILD}/bin/tonedial-bench-goertzel {{}}"
SPANDSP = f"{BUILD}/bin/tonedial-bench-spandsp {{}}"
PROMPTS = Path("/usr/share/asterisk/sounds/en_US_f_Allison")


def compare(*arguments, **options):
    return tonedial("vectors", "compare", *arguments, **options)


def lines(done, kind):
    return [line for line in map(json.loads, done.stdout.splitlines()) if line["type"] == kind]


def figures(done, name):
    return {line["decoder"]: line for line in lines(done, "figure") if line["figure"] == name}


@pytest.fixture(scope="module")
def speech(tmp_path_factory):
    folder = tmp_path_factory.mktemp("speech")
    for prompt in PROMPTS.glob("demo-*.wav"):
        shutil.copy(prompt, folder)
    (folder / "empty.wav").touch()
    return folder


def test_a_decoder_that_passes_q24s_limits_is_shown_up_by_its_false_keys(speech):
    done = compare(GOERTZEL, "--only", "q24-twist,q24-length,talkoff", "--speech", speech, "--json")
    assert {line["value"] for line in figures(done, "q24").values()} == {4}
    false = figures(done, "talkoff-speech")
    assert false["tonedial"]["value"] == 0 and false["plain Goertzel"]["value"] > 10
    seconds = sum(map(float, run("soxi", "-D", *speech.glob("demo-*")).stdout.split()))
    plays = 2 + sum(1 / speed for speed in (0.8, 0.9, 1, 1.1, 1.2))
    assert false["tonedial"]["out_of"] == pytest.approx(plays * seconds / 3600, abs=0.001)
    assert done.stderr.count("empty.wav is left out") == 1
    assert "talkoff-music is left out: no music was given" in done.stderr


def test_a_comparison_gives_each_decoder_its_own_score():
    only = ("--only", "q24-twist", "--json", "--seed", 3)
    compared = lines(compare(f"peer={SPANDSP}", *only), "clause")
    alone = lines(tonedial("vectors", "score", *only), "clause")
    peer = run(TONEDIAL, "vectors", "score", SPANDSP, *only, status=1)
    assert [line | {"decoder": ""} for line in compared] == [
        line | {"decoder": ""} for line in alone + lines(peer, "clause")
    ]


def test_cpu_time_is_counted_and_waiting_is_not():
    busy = "busy=i=0; while [ $i -lt 30000 ]; do i=$((i+1)); done # {}"
    cpu = figures(compare("idle=sleep 0.2 # {}", busy, "--only", "radio-squelch", "--json"), "cpu")
    assert cpu["busy"]["value"] > 2 * cpu["idle"]["value"] > 0


def test_the_text_and_the_page_show_every_decoder(tmp_path, browser, speech):
    page = tmp_path / "page.html"
    only = ("--only", "q24-pause,talkoff-transmitter", "--speech", speech)
    done = compare(SPANDSP, "<i>é=: {}", *only, "-o", page)
    assert re.search(r"q24-pause/accept +40 ms +\d+ ms +\d+ ms!? +none!\n", done.stdout)
    table = [row for row in done.stdout.splitlines() if row.startswith("|")]
    assert [cell.strip() for cell in table[0].split("|")[2:5]] == [
        "tonedial",
        "tonedial-bench-spandsp",
        "<i>é",
    ]
    assert len(table) == 5 and len({len(row) for row in table}) == 1

    size = {"width": 390, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get(page.as_uri())
    curves = browser.find_elements("css selector", "#q24-pause polyline.heard")
    assert len({curve.value_of_css_property("stroke") for curve in curves}) == 3
    assert not browser.find_elements("css selector", "i")
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def test_a_decoder_that_fails_does_not_stop_the_others_or_score_well(speech):
    only = ("--only", "q24-pause,talkoff-transmitter", "--speech", speech, "--summary")
    done = compare("broken=exit 3 # {}", *only, status=2)
    assert "broken: gave up" in done.stderr
    assert re.search(r"of 1 +\| +1 \| +failed \|\n\| False keys .*\| +0 \| +failed \|", done.stdout)


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["multimon-ng"], "has no {} for the audio file"),
        (["a=x {}", "a=y {}"], 'two decoders are named "a"'),
        (["-o", "r.xml"], "its name must end in .html, .json or .txt"),
        (["--speech", "/nowhere"], "/nowhere: No such file"),
        (["--only", "talkoff"], "talkoff cannot run"),
    ],
)
def test_wrong_uses_are_refused(arguments, cause):
    assert cause in compare(*arguments, status=2).stderr


@pytest.mark.parametrize("command", ["compare -o", "score -o", "score --junit"])
@pytest.mark.parametrize("name, cause", [("no/r.html", "No such file"), ("d.html", "directory")])
def test_a_report_that_cannot_be_saved_is_refused_before_the_run(tmp_path, command, name, cause):
    (tmp_path / "d.html").mkdir()
    words = (*command.split(), name, "--only", "q24", "touch ran; : {}")
    done = tonedial("vectors", *words, cwd=tmp_path, status=2)
    assert cause in done.stderr and [path.name for path in tmp_path.iterdir()] == ["d.html"]
