"""The recorder, and its pages."""

import re

import numpy as np
from gateway import GATEWAY, gateway, tones
from programs import run, tonedial
from radio import QUIET, node, read_wav, replayed, speech

OLD = "2020-01-01T00.00.00.000Z_1-keys_0-missed.wav"


def test_only_overs_with_a_key_or_a_near_miss_are_kept(tmp_path):
    overs = [speech(1, 2), tones("805000"), speech(1, 4), tones("5", on_ms=25)]
    audio = np.concatenate([part for over in overs for part in (over, QUIET)])
    replayed(tmp_path, audio, "squelch = vox\nrecord = overs")
    good, failed = sorted((tmp_path / "overs").iterdir())
    assert good.name.endswith("_6-keys_0-missed.wav")
    assert failed.name.endswith("_0-keys_1-missed.wav")
    assert tonedial("detect", "-f", "keys", good).stdout.strip() == "805000"


def test_without_a_squelch_a_recording_is_the_audio_around_the_keys(tmp_path):
    hush = np.zeros(8000 * 30)
    replayed(tmp_path, np.concatenate([hush, tones("12"), hush]), "record = overs")
    [kept] = (tmp_path / "overs").iterdir()
    assert 10 < len(read_wav(kept)) / 8000 < 17
    assert tonedial("detect", "-f", "keys", kept).stdout.strip() == "12"


def test_the_oldest_recordings_make_room_and_other_files_stay(tmp_path):
    (tmp_path / "overs").mkdir()
    (tmp_path / "overs" / OLD).write_bytes(bytes(500_000))
    (tmp_path / "overs/mine.wav").write_bytes(bytes(2_000_000))
    over = np.concatenate([tones("1" * 100), QUIET])  # 270 kB
    replayed(tmp_path, np.tile(over, 5), "squelch = vox\nrecord = overs\nrecord_mb = 1")
    sizes = {each.name: each.stat().st_size for each in (tmp_path / "overs").iterdir()}
    assert sizes.pop("mine.wav") == 2_000_000 and OLD not in sizes
    assert len(sizes) == 3 and sum(sizes.values()) <= 1_000_000


def test_a_folder_that_cannot_be_one_is_refused(tmp_path):
    (tmp_path / "g.ini").write_text("[channel a]\ninput = pipe\nrecord = g.ini")
    assert "is not a folder" in run(GATEWAY, "--check", tmp_path / "g.ini", status=1).stderr


def test_old_overs_are_paged_and_no_other_file_is_served(tmp_path):
    (tmp_path / "overs").mkdir()
    for number in range(60):
        (tmp_path / "overs" / OLD.replace(".000Z", f".{number:03}Z")).write_text("0123456789")
    (tmp_path / "overs" / OLD.replace("2020", "2019")).symlink_to(tmp_path / "gateway.ini")
    with node() as radio, gateway(tmp_path, radio.channel("a&<b>", "record = overs")) as g:
        first = g.get("/recordings")[1]
        assert first.count("<audio") == 50 and "<b>" not in first
        older = re.search('href="([^"]*)">Older', first)[1].replace("&amp;", "&")
        assert g.get("/" + older)[1].count("<audio") == 10
        for name in "../gateway.ini", OLD.replace("2020", "2019"), OLD + "/", "":
            assert g.get(f"/recording.wav?name={name}")[0] == 404
        path = f"/recording.wav?name={OLD}"
        assert g.get(path, headers={"Range": "bytes=2-4"}) == (206, "234")
        assert g.get(path, headers={"Range": "bytes=8-"}) == (206, "89")
        assert g.get(path, headers={"Range": "bytes=10-"}) == (200, "0123456789")
