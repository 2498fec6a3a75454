"""`tonedial redact` on random numbers through random channels, judged by a search of the spectrum
that is told when each key was sent. REDACT_NUMBERS=1000 gives the figures of docs/redact.md."""

import os
import wave
from pathlib import Path

import numpy as np
from programs import tonedial
from recordings import saved, sines, tones_of, wav

NUMBERS = int(os.environ.get("REDACT_NUMBERS", 20))
SEED = int(os.environ.get("REDACT_SEED", 1))
DIGITS = "0123456789"
SOUNDS = Path("/usr/share/asterisk/sounds")
VOICES = os.environ.get("REDACT_VOICES", "en_US_f_Allison")  # a pattern for the folders there
SPEECH = 2 * 8000  # samples of it at each end, a second away from the keys

# One of each stage, with a value from its range.
STAGES = [
    [None, None, ("room:{}:400", 0, 15), ("echo:{}:210", 10, 35), ("loudspeaker:{}", 600, 1200)],
    [None, ("noise:{}", 0, 30), ("hum:{}", 0, 20), ("clip:{}", 1, 10), ("fm:{}", 8, 25)],
    [None, ("mulaw", 0, 0), ("gsm", 0, 0), ("opus:{}", 8, 24), ("amr:{}", 0, 7)],
    [None, None, ("loss:{}", 1, 10)],
]


def read(path):
    with wave.open(str(path)) as file:
        return np.frombuffer(file.readframes(file.getnframes()), "<i2") / 32768


def make_call(path, random, prompts):
    """Returns its channel, and each digit with its first sample and its length."""
    ms = 20 if random.random() < 0.2 else random.integers(40, 250)
    pause_ms = np.exp(random.uniform(np.log(50), np.log(1200)))
    level, twist = random.uniform(-30, -6), random.uniform(-6, 4)
    talk = [read(random.choice(prompts))[:SPEECH] for _ in range(2)]
    parts, sent = [talk[0], np.zeros(8000)], []
    for index, digit in enumerate(random.choice(list(DIGITS), random.choice([4, 16]))):
        if index:
            parts.append(np.zeros(round(8 * pause_ms * random.uniform(0.8, 1.5))))
        sent.append((digit, sum(map(len, parts)), 8 * ms))
        tones = zip(tones_of(digit), (level, level + twist), strict=True)
        parts.append(sum(sines([hz], ms / 1000, 8000, 10 ** (db / 20 - 0.157)) for hz, db in tones))
    saved(path, wav(np.concatenate([*parts, np.zeros(8000), talk[1]]).clip(-1, 1)))
    chosen = [stage[random.integers(len(stage))] for stage in STAGES]
    through = [m[0].format(random.integers(m[1], m[2] + 1)) for m in chosen if m] or ["mulaw"]
    seed = random.integers(1 << 30)
    tonedial(
        "impair", "--through", ",".join(through), "--reference", level, "--seed", seed, path, path
    )
    return through, sent


def guess(audio, start, length, random):
    """The digit whose tones are strongest during the key, or else in the first sound after it."""
    piece = audio[start : start + length]
    if not piece.any():
        later = start + np.argmax(audio[start:] != 0)
        piece = audio[later : later + 1600]
    time = np.arange(len(piece)) / 8000
    turns = {hz: np.exp(-2j * np.pi * hz * time) for digit in DIGITS for hz in tones_of(digit)}
    peaks = {hz: abs(piece @ turn) for hz, turn in turns.items()}
    order = random.permutation(list(DIGITS))
    return max(order, key=lambda digit: np.prod([peaks[hz] for hz in tones_of(digit)]))


def test_no_digit_is_recovered_better_than_chance(tmp_path):
    random = np.random.default_rng(SEED)
    prompts = [
        path for path in sorted(SOUNDS.glob(f"{VOICES}/*.wav")) if path.stat().st_size > 40000
    ]
    (tmp_path / "in").mkdir()
    calls = [make_call(tmp_path / f"in/{n}.wav", random, prompts) for n in range(NUMBERS)]
    tonedial("redact", tmp_path / "in", tmp_path / "out", timeout=3600)
    digits = read_before = read_after = read_last = 0
    left, harmed = [], []
    for n, (through, sent) in enumerate(calls):
        before, after = read(tmp_path / f"in/{n}.wav"), read(tmp_path / f"out/{n}.wav")
        digits += len(sent)
        read_before += sum(guess(before, *key[1:], random) == key[0] for key in sent)
        hits = [guess(after, *key[1:], random) == key[0] for key in sent]
        read_after, read_last = read_after + sum(hits), read_last + hits[-1]
        kept = [
            hit
            for hit, (_, at, size) in zip(hits, sent, strict=True)
            if after[at : at + size].any()
        ]
        if kept:
            left.append(
                (n, through, sent[0][2] // 8, f"{len(kept)} of {len(sent)}, {sum(kept)} read")
            )
        if (before != after)[np.r_[:SPEECH, -SPEECH:0]].any():
            harmed.append((n, through))
    print(f"{digits} digits: {read_before} read before, {read_after} after ({read_last} last ones)")
    print(f"calls with keys left: {left}\ncalls whose speech changed: {harmed}")
    assert read_before > 0.9 * digits
    for hits, tries in [(read_after, digits), (read_last, NUMBERS)]:
        assert hits < 0.1 * tries + 3 * np.sqrt(0.09 * tries)
    assert len(left) <= NUMBERS // 200 and not harmed
