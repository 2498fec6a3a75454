"""`tonedial vectors`: the suite on our detector and on others, and testers' manifests."""

import csv
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import wave
from pathlib import Path
from xml.etree import ElementTree

import pytest
from programs import ROOT, TONEDIAL, eventually, run, running, tonedial

DETECT = f"{shlex.quote(str(TONEDIAL))} detect"
MULTIMON = "multimon-ng -q -a DTMF -t wav {}"
FEW = ("--only", "q24-pause")


def score(*arguments, **options):
    return tonedial("vectors", "score", *arguments, **options)


def objects(done, kind):
    return [line for line in map(json.loads, done.stdout.splitlines()) if line["type"] == kind]


def clauses(done):
    return {line["clause"]: line for line in objects(done, "clause")}


def failed(done):
    return {name for name, line in clauses(done).items() if line["result"] == "fail"}


def table(path):
    with open(path) as file:
        return list(csv.DictReader(file, delimiter="\t"))


LIMITS = ["frequency/accept", "frequency/reject", "length/accept", "length/reject", "pause/accept"]
LIMITS += ["cycle/accept", "twist/low-louder", "twist/high-louder", "break/bridge", "level/reject"]


@pytest.mark.parametrize(
    "profile, column, limits",
    [
        ("default", "att", [1.5, 3.5, 40, 23, 40, 93, -8, 4, 10, -55]),
        ("ntt", "ntt", [1.8, 3.0, 40, 24, 30, 120, -5, 5, 10, -29]),
    ],
)
def test_each_profile_passes_its_column(profile, column, limits):
    done = score("--profile", profile, "--json")
    assert objects(done, "summary")[0]["column"] == column
    assert [clauses(done)[f"q24-{name}"]["limit"] for name in LIMITS] == limits
    assert {name.split("-")[0] for name in clauses(done)} == {"q24", "mitel", "radio"}
    assert not failed(done)


@pytest.mark.parametrize(
    "column, at_697_hz, reject, twist",
    [
        ("danish", 1.79, None, 6),
        ("australian", 2.07, 7, 10),
        ("brazilian", 1.8, 3, 9),
        ("etsi", 1.79, None, 6),
    ],
)
def test_the_default_profile_passes_the_other_columns(column, at_697_hz, reject, twist):
    found = clauses(score("--column", column, "--only", "q24,mitel-bandwidth", "--json"))
    assert found["mitel-bandwidth-697/accept-above"]["limit"] == at_697_hz
    assert found["mitel-bandwidth-697/reject-above"]["limit"] == reject
    assert found["q24-twist/high-louder"]["limit"] == twist
    assert found["q24-level/quiet"]["result"] == "measured"


def test_a_sweep_that_lacks_its_sound_or_its_codec_is_named():
    assert "no speech was given (--speech)" in score("--only", "talkoff-speech", status=2).stderr
    bare = {"env": os.environ | {"PATH": "/nowhere"}}
    assert "sox is not installed" in score("--only", "codec-amr", status=2, **bare).stderr
    done = score("--only", "codec", **bare)
    assert "codec-speex is left out: ffmpeg is not installed" in done.stderr
    assert "6 of 6 clauses pass" in done.stdout


def test_the_column_can_be_chosen():
    for options, title in [
        (["--column", "NTT"], "NTT"),
        (["--profile", "NTT, min_tone_ms=33"], "NTT"),
        (["--profile", "ntt", "--column", "att"], "AT&T"),
    ]:
        assert f"{title} column" in score("--only", "q24-twist", *options).stdout


@pytest.mark.parametrize(
    "setting, clause, edge",
    [
        ("max_low_twist_db=5.5", "q24-twist/low-louder", -5),
        ("min_level_dbm0=-21", "q24-level/quiet", -20),
    ],
)
def test_a_profile_that_breaks_a_clause_fails_it_by_that_much(setting, clause, edge):
    done = score("--profile", setting, "--only", clause.split("/")[0], "--json", status=1)
    line = clauses(done)[clause]
    assert failed(done) == {clause}
    assert (line["holds_to"], line["margin"]) == (edge, -abs(line["limit"] - edge))


def test_multimon_fails_what_it_breaks_and_passes_the_rest(tmp_path, browser):
    page, junit = tmp_path / "score.html", tmp_path / "score.xml"
    done = score(MULTIMON, "--only", "q24", "--json", "-o", page, "--junit", junit, status=1)
    broken = {"frequency/accept", "length/reject", "twist/low-louder", "level/reject"}
    kept = {"frequency/reject", "length/accept", "pause/accept", "cycle/accept", "level/quiet"}
    assert {f"q24-{name}" for name in broken} <= failed(done)
    assert {clauses(done)[f"q24-{name}"]["result"] for name in kept} == {"pass"}

    cases = ElementTree.parse(junit).iter("testcase")
    assert {case.get("name") for case in cases if case.find("failure") is not None} == failed(done)

    size = {"width": 390, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get(page.as_uri())
    assert {a.text for a in browser.find_elements("css selector", ".failures a")} == failed(done)
    assert len(browser.find_elements("css selector", "circle")) == len(objects(done, "case"))
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("command", ["{}", "--json '{}'", '--format multimon - < "{}"'])
def test_a_command_gets_the_same_score_as_the_detector_within(command):
    assert clauses(score(f"{DETECT} {command}", *FEW, "--json")) == clauses(score(*FEW, "--json"))


def test_a_deaf_decoder_fails_and_is_no_error():
    done = score("echo {} | grep DTMF:", "--only", "q24-length", "--json", status=1)
    assert failed(done) == {"q24-length/accept"}
    assert "found no key" in score("echo read {}", *FEW, status=1).stderr


@pytest.mark.parametrize(
    "command, cause",
    [
        ("no-such-decoder {}", "status 127.*no-such-decoder.*not found"),
        ("echo 'bad rate' >&2; exit 3; {}", "status 3: bad rate"),
        ("kill -TERM $$; {}", "signal 15"),
        ("yes {}", "printed more than 4 MiB"),
    ],
)
def test_a_decoder_that_fails_is_reported(command, cause):
    done = score(command, status=2)
    assert re.search(f"q24-frequency_[0-9.]+: the decoder .*{cause}", done.stderr)
    assert "gave up" in done.stderr and not done.stdout


def test_one_crash_does_not_pass_for_a_refusal(tmp_path):
    command = f"mkdir {tmp_path}/once 2>/dev/null && exit 9; {DETECT} {{}}"
    done = score(command, "--only", "q24-length", "-j1", "--json", status=2)
    assert failed(done) == {"q24-length/reject"}
    assert objects(done, "summary")[0]["errors"] == 1


def test_a_crash_outside_the_limits_shows_in_every_report(tmp_path):
    command = f"mkdir {tmp_path}/once 2>/dev/null && exit 9; {DETECT} {{}}"
    done = score(command, *FEW, "-j1", "-o", tmp_path / "r.html", status=2)
    summary = "1 of 1 clauses pass; the decoder FAILED to run on 1 of the cases"
    page = (tmp_path / "r.html").read_text()
    assert summary in done.stdout and summary in page and page.count('class="broken" r') == 1
    assert "q24-pause_10</a> the decoder ended with status 9" in page


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except OSError:
        return True


def test_a_decoder_that_hangs_is_ended_with_its_children(tmp_path):
    done = score("sleep 600; {}", "--timeout", "0.1", status=2)
    assert "did not end within 0.1 s" in done.stderr

    pids, scratch = tmp_path / "pids", tmp_path / "scratch"
    scratch.mkdir()
    command = f"sleep 600 & echo $! >> {pids}; wait; {{}}"
    options = {"env": os.environ | {"TMPDIR": str(scratch)}, "stdout": subprocess.DEVNULL}
    with running(TONEDIAL, "vectors", "score", command, "-j1", **options) as scorer:
        pid = eventually(lambda: pids.exists() and pids.read_text().strip(), "the decoder")
        scorer.terminate()
        assert scorer.wait(60) == -signal.SIGTERM
    eventually(lambda: has_ended(pid), "its child's end")
    assert not list(scratch.iterdir())


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("vectors") / "new" / "folder"
    tonedial("vectors", "write", folder, "--only", "q24-length,radio-squelch")
    return folder


def test_write_lists_every_file_with_its_clause_and_keys(written):
    rows, margins = table(written / "manifest.tsv"), table(written / "margins.tsv")
    assert sorted(row["file"] for row in rows + margins) == sorted(
        path.name for path in written.glob("*.wav")
    )
    by_file = {row["file"]: (row["clause"], len(row["keys"])) for row in rows}
    assert by_file["q24-length_40.wav"] == ("q24-length/accept", 64)
    assert by_file["q24-length_23.wav"] == ("q24-length/reject", 0)
    assert [int(row["value"]) for row in margins] == list(range(24, 40))
    with wave.open(str(written / "q24-length_40.wav")) as audio:
        assert audio.getparams()[:3] == (1, 2, 8000)
    assert f"{len(rows)} of {len(rows)} recordings pass" in score(written).stdout


def test_write_gives_the_same_bytes_for_the_same_seed(written, tmp_path):
    name = "radio-squelch_0.wav"
    for seed, same in [(1, True), (2, False)]:
        tonedial("vectors", "write", tmp_path, "--only", "radio-squelch", "--seed", seed, "-j1")
        assert ((tmp_path / name).read_bytes() == (written / name).read_bytes()) == same


def test_write_spares_a_testers_own_manifest(tmp_path):
    (tmp_path / "manifest.tsv").write_text("file\tkeys\n")
    assert "choose another folder" in tonedial("vectors", "write", tmp_path, status=2).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["file\tkeys\n"]


def test_a_stored_manifest_opens_and_a_newer_one_is_refused(tmp_path):
    text = (ROOT / "tests/stored/manifest-1.tsv").read_text()
    rows = table(ROOT / "tests/stored/manifest-1.tsv")
    for row in rows:
        tonedial("generate", row["keys"] or ",", "-o", tmp_path / row["file"])
    (tmp_path / "manifest.tsv").write_text(text)
    assert "2 of 2 recordings pass" in score(tmp_path).stdout
    (tmp_path / "manifest.tsv").write_text(text.replace("\t1\n", "\t2\n"))
    assert "manifest.tsv:2: the manifest is of version 2" in score(tmp_path, status=2).stderr


@pytest.fixture(scope="module")
def calls(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calls")
    (folder / "old").mkdir()
    for name, keys in {"a.wav": "012A#", "old/b.flac": "*9", "c.ulaw": "77", "é.ogg": ","}.items():
        tonedial("generate", keys, "-o", folder / name)
    run("sox", "-M", folder / "a.wav", folder / "old/b.flac", folder / "both.wav")
    return folder


CLEAN = "file\tkeys\na.wav\t012A#\nold/b.flac\t*9\nc.ulaw\t77\né.ogg\t\nboth.wav\t012A# *9\n"
SAVED = {
    "clean": CLEAN.encode(),
    "excel": CLEAN.replace("\t", ";").replace("\n", "\r\n").encode("utf-8-sig"),
    "unicode text": CLEAN.encode("utf-16"),
    "windows": CLEAN.replace("/", "\\").replace("\t", ",").encode("cp1252"),
    "titled": ("Our calls\n\n" + CLEAN.replace("file\tkeys", "File name\tExpected")).encode(),
    "no header": ("# our calls\n" + CLEAN.partition("\n")[2]).encode(),
    "typed": CLEAN.replace("\t012A#\n", "\t 012-a #\n\n# old\n").replace("\t\n", "\t-\n").encode(),
    "swapped": "\n".join("\t".join(row.split("\t")[::-1]) for row in CLEAN.split("\n")).encode(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_manifest_reads_as_people_save_it(calls, form):
    (calls / "list.txt").write_bytes(SAVED[form])
    rows = objects(score(calls / "list.txt", "--json"), "recording")
    assert [row["heard"] for row in rows] == ["012A#", "*9", "77", "", "012A# *9"]
    assert {row["result"] for row in rows} == {"pass"}


@pytest.mark.parametrize("command", [[], [f"{DETECT} {{}}"]])
def test_a_replay_goes_on_past_failures_and_writes_junit(calls, tmp_path, command):
    (calls / "mixed.csv").write_text("file,keys\n<gone>.wav,\na.wav,012A\nboth.wav,012A# *9\n")
    done = score(*command, calls / "mixed.csv", "--junit", tmp_path / "r.xml", status=2)
    assert "<gone>.wav: No such file" in done.stderr
    suite = ElementTree.parse(tmp_path / "r.xml").find("testsuite")
    assert [suite.get(name) for name in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert [[part.tag for part in case] for case in suite] == [["error"], ["failure"], []]
    assert suite[1][0].get("message") == "expected 012A, heard 012A#: key 5 (#) is extra"

    (calls / "wrong.csv").write_text("file,keys\nboth.wav,*9 012A#\n")
    assert "FAIL   both.wav" in score(*command, "--manifest", calls / "wrong.csv", status=1).stdout


@pytest.mark.parametrize("shape", ["%s {}", "%s '{}'", '%s "{}"', "sh -c '%s {}'"])
def test_file_names_stay_text_in_a_command_and_a_page(calls, tmp_path, shape):
    names = ["a b.wav", "$(touch made).wav", "it's;touch made.wav", "-x.wav", "<i>{}.wav"]
    for name in names:
        shutil.copy(calls / "a.wav", tmp_path / name)
    (tmp_path / "m.tsv").write_text("file\tkeys\n" + "".join(f"{n}\t012A#\n" for n in names))
    done = score(shape % DETECT, "m.tsv", "-o", "r.html", cwd=tmp_path)
    assert "5 of 5 recordings pass" in done.stdout
    assert not list(tmp_path.glob("made*"))
    assert "&lt;i&gt;{}.wav" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "not a manifest"),
        ("Dear diary\n", "not a manifest"),
        ("file,keys\n", "lists no recording"),
        ("file,keys\n\na.wav,12X\n", 'm.csv:3: "12X" is not keys'),
        ("file,keys\na.wav,6.33E+11\n", "format the column as text"),
        ("file,keys\n,123\n", "m.csv:2: the row names no file"),
        ("file,keys\na.wav,1,2\n", "more cells than the header"),
        ('file,keys\n"a.wav,1\n', "never closed"),
    ],
)
def test_a_bad_manifest_is_refused_with_its_line(tmp_path, text, cause):
    (tmp_path / "m.csv").write_text(text)
    done = score(tmp_path / "m.csv", status=2)
    assert cause in done.stderr and done.stderr.count("\n") == 1 and not done.stdout


def test_wrong_uses_are_refused(tmp_path):
    manifest = tmp_path / "m.csv"
    manifest.write_text("a.wav,1\n")
    for arguments, cause in [
        (["multimon-ng"], "neither a file nor a command with {}"),
        (["--only", "q24,q25"], 'no sweep is named "q25"'),
        ([manifest, "--seed", 2], "not for a manifest"),
        ([manifest, "-o", manifest], "would overwrite the manifest"),
        ([*FEW, "-o", "/dev/full"], "No space left"),
    ]:
        assert cause in score(*arguments, status=2).stderr
    assert "Not a directory" in tonedial("vectors", "write", manifest / "x", status=2).stderr


def test_the_manuals_examples_work(tmp_path):
    manual = (ROOT / "docs/vectors.md").read_text()
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": f"{TONEDIAL.parent}:{os.defpath}"}}
    run("sh", "-ec", re.search(r"```sh\n(.*?)```", manual, re.S)[1], **options)
    assert ElementTree.parse(tmp_path / "cases.xml").find("testsuite").get("tests") == "13"
    command, shown = re.search(r"```console\n\$ (.*?)\n(.*?)```", manual, re.S).groups()
    printed = run("sh", "-c", command, status=1, **options).stdout
    # multimon-ng's sox dithers at random, which moves the count of missed keys.
    assert re.sub(r"missed \d+", "", printed) == re.sub(r"missed \d+", "", shown)


def test_a_file_that_is_no_audio_does_not_pass_by_a_decoders_silence(tmp_path):
    (tmp_path / "bad.wav").write_text("not a recording at all")
    (tmp_path / "list.csv").write_text("file,keys\nbad.wav,\n")
    assert "bad.wav" in tonedial("vectors", "score", tmp_path / "list.csv", ": {}", status=2).stderr
