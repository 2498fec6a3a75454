"""`tonedial explain`: the causes that it names, its advice, and its page in a browser."""

import json
import os
import re
import subprocess
import wave
from pathlib import Path

import numpy as np
import pytest
from programs import ROOT, TONEDIAL, run, tonedial

KEYS = "123A456B789C*0#D"
PLAN = ("--plan", "hamnet-oe-2010", "--home", "OE6")


def sine(hz, dbm0, seconds, rate=8000):
    time = np.arange(round(seconds * rate)) / rate
    return 10 ** ((dbm0 - 3.14) / 20) * np.sin(2 * np.pi * hz * time)


def silence(seconds, rate=8000):
    return np.zeros(round(seconds * rate))


def keys(text, ms=100, level=-12, twist=0, slope=0, errors=(0, 0), rate=8000):
    """Keys of 300 ms each: 100 ms of silence, the tones, and silence for the rest."""
    parts = []
    for key in text:
        row, column = divmod(KEYS.index(key), 4)
        low, high = [697, 770, 852, 941][row], [1209, 1336, 1477, 1633][column]
        tilt = twist + slope * np.log2(high / low)
        tones = sine(low * (1 + errors[0] / 100), level - max(tilt, 0), ms / 1000, rate)
        tones += sine(high * (1 + errors[1] / 100), level + min(tilt, 0), ms / 1000, rate)
        parts += [silence(0.1, rate), tones, silence(0.2 - ms / 1000, rate)]
    return np.concatenate(parts)


def save(path, *channels, rate=8000):
    with wave.open(str(path), "w") as out:
        out.setparams((len(channels), 2, rate, 0, "NONE", ""))
        frames = np.clip(np.round(np.column_stack(channels) * 32768), -32768, 32767)
        out.writeframes(frames.astype("<i2").tobytes())
    return path


def explain(path, *options):
    lines = tonedial("explain", path, "--json", *options).stdout.splitlines()
    return list(map(json.loads, lines))


def only(kind, lines):
    return [line for line in lines if line["type"] == kind]


CAUSES = [
    ({"errors": (3.5, 0)}, "low-frequency", 3.5, 0.2, "the low tone is off"),
    ({"errors": (0, -3.5)}, "high-frequency", -3.5, 0.2, "the high tone is off"),
    ({"errors": (3.5, 3.5)}, "frequency", 3.5, 0.2, "tone is off"),
    ({"ms": 20}, "length", 20, 5, "too short"),
    ({"ms": 10}, "length", 10, 3, "too short"),
    ({"twist": 35}, "twist", 35, 1, "too much twist"),
    ({"twist": 27}, "twist", 27, 1, "too much twist"),
    ({"twist": -24}, "twist", -24, 1, "too much twist"),
    ({"level": -58}, "level", -58, 1, "too quiet"),
]


@pytest.mark.parametrize("fault, rule, value, within, words", CAUSES)
def test_the_right_cause_is_named_for_every_key(tmp_path, fault, rule, value, within, words):
    path = save(tmp_path / "a.wav", keys(KEYS, **fault))
    lines = explain(path)
    misses = only("near-miss", lines)
    assert not only("key", lines)
    assert "".join(miss["key"] for miss in misses) == KEYS
    for index, miss in enumerate(misses):
        assert miss["rule"].endswith(rule) and words in miss["reason"]
        assert abs(miss["measured"]) == pytest.approx(abs(value), abs=within)
        assert miss["start"] == pytest.approx(0.1 + 0.3 * index, abs=0.02)
    text = tonedial("explain", path).stdout
    assert all(f"REFUSED, {miss['reason']}\n" in text for miss in misses)


def test_the_limit_is_the_profiles_and_the_keys_are_those_of_detect(tmp_path):
    path = save(tmp_path / "a.wav", np.append(keys("12", errors=(1, -1)), keys("3", level=-40)))
    profile = ("--profile", "min_level_dbm0=-33")
    lines = explain(path, *profile)
    detected = map(json.loads, tonedial("detect", path, "--json", *profile).stdout.splitlines())
    for key, theirs in zip(only("key", lines), only("key", detected), strict=True):
        assert theirs.items() <= key.items()
        assert [key["low_error_pct"], key["high_error_pct"]] == pytest.approx([1, -1], abs=0.1)
    assert [(miss["key"], miss["limit"]) for miss in only("near-miss", lines)] == [("3", -33)]


def overshooting(text):
    """Each key is 13 dB too loud for its first 15 ms."""
    audio = keys(text, level=-20)
    return audio * np.where((np.arange(len(audio)) - 800) % 2400 < 120, 10 ** (13 / 20), 1)


DIGITS = "1234567890"
NOISE = np.random.default_rng(1).normal(size=24000)
ADVICE = [
    (keys(DIGITS), {}),
    (keys(DIGITS, level=-3), {}),
    (keys(DIGITS, twist=3) + NOISE / 300, {}),
    (silence(1), {"silent": None}),
    (NOISE / 30, {"no-tones": None}),
    (NOISE / 3000, {"too-quiet": -57, "no-tones": None}),
    (keys(DIGITS, level=0), {"clipped": 100 * np.mean(abs(keys(DIGITS, level=0)) > 1)}),
    (keys(DIGITS, level=-12).clip(-0.2, 0.2), {"clipped": 3}),
    (keys(DIGITS, level=-40), {"too-quiet": -40}),
    (keys(DIGITS, level=-58), {"too-quiet": -58}),
    (keys(DIGITS, slope=6), {"de-emphasis-missing": 6}),
    (keys(DIGITS, slope=12), {"pre-emphasis-doubled": 12}),
    (keys(DIGITS, slope=-6), {"de-emphasis-doubled": -6}),
    (keys("5", twist=-24), {"twist": -30}),
    (keys(DIGITS, errors=(-2, -2)), {"off-frequency": -2}),
    (keys(DIGITS, errors=(3.5, 0)), {"mistuned": 3.5}),
    (keys(DIGITS, ms=20), {"short-keys": 20}),
    (keys(DIGITS, twist=7), {"twist": 9}),
    (overshooting(DIGITS), {"overshoot": 13}),
    (keys(DIGITS) + sum(sine(59 * n, -22 - 5 * abs(n - 3), 3) for n in range(1, 5)), {"hum": 177}),
    (keys(DIGITS) + sine(177.3, -25, 3), {"ctcss": 177.3}),
    (keys(DIGITS) + sine(139, -25, 3), {"hum": 139}),
    (keys(DIGITS) + sine(50, -25, 3), {"hum": 50}),
    (keys(DIGITS) + sine(120, -25, 3) + NOISE / 300, {"hum": 120}),
    (keys(DIGITS) + sine(50, -60, 3), {}),
    (keys(DIGITS) + sine(88.5, -25, 3), {"ctcss": 88.5}),
    (keys(DIGITS) + 0.04, {"dc-offset": 4}),
    (keys(DIGITS) + NOISE / 8, {"noisy": 3}),
]


@pytest.mark.parametrize("audio, expected", ADVICE)
def test_advice_names_what_is_wrong_and_nothing_else(tmp_path, audio, expected):
    advice = only("advice", explain(save(tmp_path / "a.wav", audio)))
    assert {note["topic"]: note["measured"] for note in advice} == pytest.approx(expected, abs=1.5)


@pytest.mark.parametrize(
    "fault, topic",
    [
        ({"level": -53}, "too-quiet"),
        ({"twist": 18}, "twist"),
        ({"twist": -32}, "twist"),
        ({"ms": 24}, "short-keys"),
        ({"ms": 12}, "short-keys"),
        ({"errors": (3.5, 0)}, "mistuned"),
    ],
)
@pytest.mark.parametrize("good, bad", [(6, 24), (24, 1)])
def test_each_rule_that_cost_keys_gets_advice_beside_good_keys(tmp_path, fault, topic, good, bad):
    audio = np.append(keys(("13579" * 5)[:good]), keys(("2468" * 6)[:bad], **fault))
    path, profile = save(tmp_path / "a.wav", audio), ("--profile", "max_high_twist_db=14")
    lines = explain(path, *profile)
    assert (len(only("key", lines)), len(only("near-miss", lines))) == (good, bad)
    assert [(note["topic"], note["refused"]) for note in only("advice", lines)] == [(topic, bad)]
    assert "Nothing is wrong" not in tonedial("explain", path, *profile, "-o", "-").stdout


def test_clean_tones_that_no_limit_refuses_get_advice(tmp_path):
    path = save(tmp_path / "a.wav", keys(DIGITS, ms=50) + NOISE / 25)
    lines = explain(path, "--profile", "voice_margin_db=60,noise_margin_db=30")
    assert "".join(miss["key"] for miss in only("near-miss", lines)) == DIGITS
    assert [(a["topic"], a["refused"]) for a in only("advice", lines)] == [("clean-tones", 10)]


def test_a_key_on_a_dc_step_gets_one_line_and_advice(tmp_path):
    audio = keys("201", level=-23)
    audio[3000:4300] += 0.49
    lines = explain(save(tmp_path / "a.wav", audio))
    assert "".join(line["key"] for line in lines if "key" in line) == "201"
    notes = {note["topic"]: note["measured"] for note in only("advice", lines)}
    assert notes == pytest.approx({"dc-step": 49}, abs=1)


def test_lines_stay_in_order_whoever_found_the_tones(tmp_path):
    audio = np.concatenate([keys(key, ms=10 if i % 2 else 100) for i, key in enumerate(KEYS * 5)])
    lines = explain(save(tmp_path / "a.wav", audio))
    assert "".join(line["key"] for line in lines if "key" in line) == KEYS * 5
    assert [(a["topic"], a["refused"]) for a in only("advice", lines)] == [("short-keys", 40)]


def test_the_lines_of_keys_in_quick_succession_stay_in_order(tmp_path):
    tones = [keys(key, ms=22 if i % 3 else 12)[800:1150] for i, key in enumerate(KEYS * 3)]
    lines = explain(save(tmp_path / "a.wav", np.concatenate([silence(1), *tones])))
    assert "".join(miss["key"] for miss in only("near-miss", lines)) == KEYS * 3


def test_a_long_key_that_turns_its_phase_and_is_refused_gets_one_line(tmp_path):
    half = sine(770, -20, 0.11) + sine(1336, -20, 0.11)
    key = np.concatenate([silence(0.3), half, -half, silence(0.3)])
    path = save(tmp_path / "a.wav", key + NOISE[: len(key)] / 12)
    (miss,) = only("near-miss", explain(path, "--profile", "voice_margin_db=60"))
    assert miss["key"] == "5" and miss["duration"] > 0.18


def test_an_echo_is_no_lost_key(tmp_path):
    audio = keys("1590", ms=60)
    lines = explain(save(tmp_path / "a.wav", audio + np.roll(audio, 1000) / 100))
    assert [(a["topic"], a["refused"]) for a in only("advice", lines)] == [("echo", 4)]


IN_A_ROOM = np.concatenate([keys("159", slope=slope) for slope in (2, 5.8, 10)])


@pytest.mark.parametrize(
    "audio", [keys(DIGITS, twist=7), keys(DIGITS, twist=-9), IN_A_ROOM, silence(1)]
)
def test_a_line_or_a_microphone_is_not_taken_for_a_radio(tmp_path, audio):
    text = tonedial("explain", save(tmp_path / "a.wav", audio)).stdout.split("Hz\n")[-1]
    assert "- " in text and not re.search("emphasis|radio|receiver|squelch|discriminator", text)


def test_the_tones_that_open_a_repeater_are_listed_and_hum_is_not(tmp_path):
    over = np.append(sine(1750, -10, 0.5), keys("12345")) + sine(123, -25, 2)
    path = save(tmp_path / "a.wav", np.concatenate([silence(5), over, silence(9), over]))
    tones = only("access-tone", explain(path))
    assert [(tone["hz"], tone["times"]) for tone in tones] == [(1750, 2), (123, 2)]
    assert [tone["duration"] for tone in tones] == pytest.approx([1, 4], abs=0.3)
    for options in ((), ("-o", "-")):
        assert "CTCSS 123.0 Hz at -25 dBm0" in tonedial("explain", path, *options).stdout
    hum = sum(sine(59.1 * n, -22 - 12 * abs(n - 3), 3) for n in range(1, 5))
    for mains in (hum, sine(119.8, -23, 3), sine(150.1, -23, 3)):
        assert "CTCSS" not in tonedial("explain", save(path, keys(DIGITS) + mains)).stdout


def test_speech_gets_no_lines_from_the_spectrum(tmp_path):
    prompts = sorted(Path("/usr/share/asterisk/sounds/en_US_f_Allison").glob("vm-*.wav"))
    run("sox", *prompts, tmp_path / "a.wav")
    lines = explain(tmp_path / "a.wav")
    assert lines[-1]["duration"] > 120 and lines[-1]["near_misses"] <= 2


@pytest.mark.parametrize("rate", [4000, 11025, 48000])
def test_advice_is_the_same_at_any_rate_and_from_a_pipe(tmp_path, rate):
    audio = keys(DIGITS, level=0, rate=rate)
    audio += np.resize(sine(60, -15, 3, rate), len(audio))
    path = save(tmp_path / "a.wav", audio, rate=rate)
    ulaw = run("sox", "-D", path, "-t", "ul", "-", text=False).stdout
    done = tonedial("explain", "-", "-r", rate, "-e", "ulaw", input=ulaw, text=False)
    assert b"- Clipped." in done.stdout and b"steady 60 Hz tone at -16 dBm0" in done.stdout


def test_json_names_a_pipe_as_detect_does():
    audio = tonedial("generate", "5", text=False).stdout
    lines = tonedial("explain", "--json", input=audio, text=False).stdout.splitlines()
    assert {json.loads(line)["file"] for line in lines} == {"-"}


def test_each_channel_has_its_own_account_and_a_copy_stands_once(tmp_path):
    first, parting = keys("12345"), np.append(keys("123"), keys("90"))
    path = save(tmp_path / "a.wav", first, first, keys("67890", level=-40), parting)
    lines = explain(path)
    heard = ["".join(k["key"] for k in only("key", lines) if k["channel"] == c) for c in range(4)]
    assert heard == ["12345", "12345", "67890", "12390"]
    assert [(a["channel"], a["topic"]) for a in only("advice", lines)] == [(2, "too-quiet")]
    text = tonedial("explain", path).stdout
    rows = [line.split()[0] for line in text.splitlines() if line.endswith("taken")]
    assert [rows.count(f"ch{channel}") for channel in range(4)] == [5, 0, 5, 2]
    assert "ch1: the same as ch0" in text and "ch3 was the same as ch0 until 1.000 s" in text


def test_decisions_are_those_of_dial_and_follow_their_keys(tmp_path):
    path = save(tmp_path / "a.wav", np.concatenate([keys("633210522223"), silence(20), keys("63")]))
    lines = explain(path, *PLAN)
    dialled = list(map(json.loads, tonedial("dial", path, "--json", *PLAN).stdout.splitlines()))
    assert only("decision", lines) == dialled and dialled[0]["target"] == "OE1KBC"
    assert [i for i, line in enumerate(lines) if line["type"] == "decision"] == [12, 15]


# How bright the picture is in the middle of each box, and far above it.
BOXES = """
const image = document.querySelector(arguments[0] + " img"), frame = image.getBoundingClientRect();
const canvas = new OffscreenCanvas(frame.width, frame.height).getContext("2d");
canvas.drawImage(image, 0, 0, frame.width, frame.height);
return [...image.parentNode.querySelectorAll(".mark i")].map(box => {
  const at = box.getBoundingClientRect();
  const x = at.x + at.width / 2 - frame.x, y = at.y + at.height / 2 - frame.y;
  return [canvas.getImageData(x, y, 1, 1).data[0], canvas.getImageData(x, 10, 1, 1).data[0]];
});
"""


def texts(browser, selector):
    found = browser.find_elements("css selector", selector)
    return [element.get_attribute("textContent").strip() for element in found]


@pytest.mark.parametrize("rate, width", [(8000, 1200), (44100, 390)])
def test_the_page_has_its_marks_on_the_tones(tmp_path, browser, rate, width):
    parts = [keys("633210", rate=rate), keys("7", ms=20, rate=rate), keys("522223", rate=rate)]
    path = save(tmp_path / "<img src=x>&.wav", np.concatenate(parts), rate=rate)
    tonedial("explain", path, *PLAN, "-o", tmp_path / "a.html")
    size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get((tmp_path / "a.html").as_uri())
    assert texts(browser, "h1") == [str(path)]
    assert "".join(texts(browser, ".mark.taken b")) == "633210522223"
    assert texts(browser, ".mark.refused em") == ["too short"]
    assert "OE1KBC" in texts(browser, ".decision")[0]
    boxes = browser.execute_script(BOXES, "figure")
    assert len(boxes) == 26 and all(inside > 150 and above < 60 for inside, above in boxes)
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")
    assert not browser.execute_script("return performance.getEntriesByType('resource').length")
    browser.find_element("css selector", ".mark.refused").click()
    assert texts(browser, "tr:target .fault")[0].endswith(" ms")


def test_a_long_recording_gets_an_overview_and_close_ups(tmp_path, browser):
    audio = np.concatenate([silence(30), keys("12"), silence(40), keys("3")])
    tonedial("explain", save(tmp_path / "a.wav", audio), "-o", tmp_path / "a.html")
    browser.get((tmp_path / "a.html").as_uri())
    assert len(texts(browser, ".overview .mark")) == 3
    assert len(texts(browser, ".close")) == 2 and texts(browser, ".close b") == ["1", "2", "3"]
    boxes = browser.execute_script(BOXES, ".close:last-of-type")
    assert len(boxes) == 2 and all(inside > 150 and above < 60 for inside, above in boxes)


def peak_memory_kib(page, repeats):
    """Of explaining so many times 24 s of keys, from a pipe."""
    audio = (keys(KEYS * 5) * 32767).astype("<i2").tobytes()
    command = [TONEDIAL, "explain", "-", "-r", "8000", "-o", page]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as process:
        for _ in range(repeats):
            process.stdin.write(audio)
        with open(f"/proc/{process.pid}/status") as status:
            peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    assert process.returncode == 0
    return peak


def test_memory_and_the_page_stop_growing(tmp_path):
    short, long = tmp_path / "short.html", tmp_path / "long.html"
    assert peak_memory_kib(long, 60) - peak_memory_kib(short, 15) < 1024
    assert long.stat().st_size < 1.2 * short.stat().st_size
    assert "3800 more are left out" in long.read_text()
    assert "no room for more close-ups" in long.read_text()


@pytest.mark.parametrize("samples", [1, 39, 200])
def test_the_shortest_recordings_get_a_page(tmp_path, samples):
    path = save(tmp_path / "a.wav", NOISE[:samples] / 9)
    assert tonedial("explain", path, "-o", "-").stdout.endswith("</html>\n")


def test_errors_name_the_file_and_lose_nothing(tmp_path):
    path, page = save(tmp_path / "a.wav", keys("1")), tmp_path / "a.html"
    page.write_text("old")
    for arguments, cause in [
        ([tmp_path / "gone.wav", "-o", page], "gone.wav: No such file"),
        ([path, "-o", path], "would overwrite the recording"),
        ([path, "-o", tmp_path / "no/a.html"], "no/a.html: No such file"),
        ([path, "-o", "/dev/full"], "/dev/full: No space left"),
        ([path, "--home", "OE6"], "--home needs --plan"),
        ([path, "--plan", "nowhere", "-o", page], "nowhere"),
    ]:
        assert cause in tonedial("explain", *arguments, status=2).stderr
    assert page.read_text() == "old" and sorted(os.listdir(tmp_path)) == ["a.html", "a.wav"]


def test_the_manuals_examples_work(tmp_path):
    manual = (ROOT / "docs/explain.md").read_text()
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": f"{TONEDIAL.parent}:{os.defpath}"}}
    save(tmp_path / "radio.wav", keys("633210522223"))
    run("sh", "-ec", re.search(r"```sh\n(.*?)```", manual, re.S)[1], **options)
    assert "OE1KBC" in (tmp_path / "report.html").read_text()
    command, shown = re.search(r"```console\n\$ (.*?)\n(.*?)```", manual, re.S).groups()
    printed = run("sh", "-c", command, **options).stdout
    # The words are the manual's to keep; the figures are tested above.
    assert re.findall("[A-Za-z]+", printed) == re.findall("[A-Za-z]+", shown)


@pytest.mark.parametrize(("real", "stated"), [(44100, 48000), (48000, 44100), (22050, 24000)])
def test_a_mix_up_of_rates_is_named(tmp_path, real, stated):
    path = save(tmp_path / "a.wav", keys("55665566", rate=real), rate=stated)
    assert f"sampled at {real} Hz" in " ".join(tonedial("explain", path).stdout.split())


def test_a_page_is_not_written_under_the_name_of_another_format(tmp_path):
    path = save(tmp_path / "a.wav", keys("5"))
    assert "HTML" in tonedial("explain", path, "-o", tmp_path / "a.json", status=2).stderr
    assert "HTML" in tonedial("vectors", "score", "-o", tmp_path / "a.csv", status=2).stderr
