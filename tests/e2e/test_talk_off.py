"""No false key in real speech and music, none of which the detector's weights were fitted on."""

from pathlib import Path

import pytest
from programs import run, tonedial

ASTERISK = Path("/usr/share/asterisk")
SOUNDS = {
    "English": "sounds/en_US_f_Allison",
    "Spanish": "sounds/es_MX_f_Allison",
    "French": "sounds/fr_CA_f_June",
    "Russian": "sounds/ru_RU_f_IvrvoiceRU",
    "music": "moh",
}
# Whether a voice meets a key's tones is a matter of its pitch, so other speeds are other voices.
CHAINS = ["speed:2", "speed:-9", "speed:17", "transmitter", "speed:6,room:3:500", "noise:6"]


@pytest.mark.parametrize("sound", SOUNDS)
def test_there_is_no_false_key(sound, tmp_path):
    files = sorted((ASTERISK / SOUNDS[sound]).rglob("*.wav"))
    plain = tmp_path / "plain.wav"
    run("sox", *files, plain)
    assert float(run("soxi", "-D", plain).stdout) > 15 * 60
    changed = [tmp_path / f"{chain}.wav" for chain in CHAINS]
    for chain, path in zip(CHAINS, changed, strict=True):
        tonedial("impair", "--through", chain, plain, path)
    tonedial("detect", "--expect", "", plain, *changed)
    for path in plain, *changed:
        path.unlink()
