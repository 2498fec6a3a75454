"""The trainer, on a corpus that is far too small to make good weights, and quick."""

import os
from pathlib import Path

import pytest
from programs import BUILD, ROOT, run

TRAIN = BUILD / "bin/tonedial-train"
ASTERISK = Path("/usr/share/asterisk")


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    folder = tmp_path_factory.mktemp("corpus")
    sources = {
        "speech": ASTERISK / "sounds/en_US_f_Allison/demo-instruct.wav",
        "music": min((ASTERISK / "moh").glob("*.wav")),
    }
    for kind, source in sources.items():
        for name in "abcdefgh":  # enough names that some are held out
            run("sox", source, folder / f"{kind}.{name}.wav", "trim", 3 * (ord(name) - 97), 13)
    return folder


def train(corpus, weights, seed, **options):
    done = run(TRAIN, corpus, weights, seed, 0.003, **options)
    return weights.read_bytes(), done


def test_a_seed_gives_the_same_weights_on_any_number_of_cores(corpus, tmp_path):
    weights = tmp_path / "weights.c"
    first, done = train(corpus, weights, 7)
    run("gcc", "-fsyntax-only", "-Werror", f"-I{ROOT}/engine", f"-I{ROOT}/engine/include", weights)
    assert "gathering clues 100%" in done.stderr
    rows = {line[:24].strip(): line[24:].split() for line in done.stdout.splitlines()}
    assert float(rows["speeds and transmitters"][0]) > 0
    assert float(rows["rooms, noise and others"][0]) > 0
    assert int(rows["clean"][1]) > 0 and rows["clean"][2] == "0.00%"

    one_core = {min(os.sched_getaffinity(0))}
    again, _ = train(corpus, weights, 7, preexec_fn=lambda: os.sched_setaffinity(0, one_core))
    assert again == first
    other, _ = train(corpus, weights, 8)
    assert other.splitlines()[1:] != first.splitlines()[1:]


def test_a_trial_counts_and_places_the_keys_in_a_folder_that_should_have_none(tmp_path):
    run(BUILD / "bin/tonedial", "generate", "5", "-o", tmp_path / "sounds.phone.wav")
    lines = run(TRAIN, tmp_path, "--try").stdout.splitlines()
    assert lines[1].startswith("speeds and transmitters") and int(lines[1].split()[-1]) >= 1
    assert any(
        line.startswith('false key 5 in sounds.phone.wav from 0 s through ""') for line in lines
    )


def test_a_missing_corpus_is_named_and_the_weights_stay(tmp_path):
    weights = tmp_path / "weights.c"
    weights.write_text("as before")
    done = run(TRAIN, tmp_path / "nowhere", weights, status=1)
    assert "nowhere has no WAV files" in done.stderr
    assert weights.read_text() == "as before"
