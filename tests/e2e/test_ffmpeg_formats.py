"""The formats that phones and exchanges write, and that only FFmpeg reads."""

import json
import os

import numpy as np
import pytest
from g729 import g729_frames
from programs import run, tonedial
from recordings import keyed, saved, wav

KEYS = "1590#"
AUDIO = np.concatenate([np.zeros(16000), keyed(KEYS), np.zeros(16000)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    saved(folder / "keys.wav", wav(AUDIO))
    outputs = {
        "aac.m4a": "-ar 44100 -ac 2",
        "alac.m4a": "-c:a alac",
        "a.aac": "",
        "a.webm": "",
        "flac.oga": "-c:a flac",
        "a.G722": "-ar 16000 -f g722",
        "g722.wav": "-ar 16000 -c:a g722",
        "g726.wav": "-c:a g726",
        "high-first.g726": "-f g726",
        "low-first.g726": "-f g726le",
        "high-first.g726-24": "-f g726 -code_size 3",
        "low-first.g726-40": "-f g726le -code_size 5",
    }
    words = [word for name, how in outputs.items() for word in [*how.split(), name]]
    run("ffmpeg", "-i", "keys.wav", *words, cwd=folder)
    run("sox", "keys.wav", "-C", 7, "-t", "amr-nb", "a.amr", cwd=folder)
    saved(folder / "a.g729", b"".join(g729_frames(AUDIO)))
    return folder


def test_each_format_gives_the_keys_at_their_time(folder):
    files = sorted(folder.iterdir())
    done = tonedial("detect", "--json", *files)
    assert done.stderr == ""
    events = [json.loads(line) for line in done.stdout.splitlines()]
    first = next(e["start"] for e in events if e["file"].endswith("keys.wav"))
    for file in files:
        own = [e for e in events if e["file"] == str(file) and e["channel"] == 0]
        assert "".join(e["key"] for e in own) == KEYS, file
        # Bare AAC cannot say that its encoder's first 1,024 samples are to be left out.
        assert abs(own[0]["start"] - first) < (0.15 if file.suffix == ".aac" else 0.04), file


def test_an_m4a_with_its_index_at_the_end_is_read_from_a_pipe(folder):
    done = tonedial("detect", "-", input=(folder / "aac.m4a").read_bytes(), text=False)
    assert done.stdout.decode() == KEYS + "\n"


def test_without_ffmpeg_the_format_is_named_and_other_files_are_heard(folder):
    done = tonedial("detect", "a.amr", "keys.wav", cwd=folder, env={"PATH": "/none"}, status=2)
    assert done.stdout == f"keys.wav:{KEYS}\n"
    assert "a.amr: AMR needs FFmpeg, which is not installed" in done.stderr


def test_damage_is_an_error_or_a_warning(folder, tmp_path):
    whole = (folder / "aac.m4a").read_bytes()
    done = tonedial("detect", saved(tmp_path / "cut.m4a", whole[: len(whole) // 2]), status=2)
    assert "cannot be read as M4A/MP4 (FFmpeg: moov atom not found)" in done.stderr
    done = tonedial("detect", saved(tmp_path / "cut.webm", (folder / "a.webm").read_bytes()[:-200]))
    assert done.stdout == KEYS + "\n" and "damaged or cut short" in done.stderr


def test_a_name_is_never_a_protocol_and_a_playlist_is_never_followed(folder, tmp_path):
    os.link(folder / "alac.m4a", tmp_path / "concat:-a.m4a")
    assert tonedial("detect", "concat:-a.m4a", cwd=tmp_path).stdout == KEYS + "\n"
    playlist = f"#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n{folder}/a.aac\n#EXT-X-ENDLIST\n"
    saved(tmp_path / "list.m4a", playlist.encode())
    assert "not audio" in tonedial("detect", tmp_path / "list.m4a", status=2).stderr
    saved(tmp_path / "list.g722", playlist.encode())
    assert tonedial("detect", tmp_path / "list.g722").stdout == "\n"
