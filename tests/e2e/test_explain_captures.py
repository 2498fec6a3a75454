"""`tonedial explain` on packet captures."""

import json

import numpy as np
from captures import A, B, audio, events, offer, pcap, pieces, piped, stream, ulaw
from recordings import keyed


def call():
    """From 5 s on: 1 as a tone, 2 as an event, 3 as both, 4 as a tone and then an event."""
    sound = audio(pieces(ulaw(np.concatenate([keyed("1 34"), np.zeros(4000)])), 160))
    late = [(at + 0.16, *rest) for at, *rest in events("4", start=0.8, length=0.02)]
    sent = stream(sound, events("23", start=0.4), late, start=5)
    del sent[-10:-8]
    uneven = [(at + 0.008 * (n % 2), *rest) for n, (at, *rest) in enumerate(sent)]
    back = stream(audio([bytes(33)] * 50, 97), source=B, target=A, ssrc=2, start=6)
    return pcap(offer(A, "97 <b>EVS/8000"), uneven, back), len(sent)


def test_each_stream_has_its_loss_and_jitter_and_each_key_its_way():
    capture, packets = call()
    output, _ = piped(capture, "explain", "--json", "--map", "xxxx")
    records = [json.loads(line) for line in output.splitlines()]
    keys = [(r["key"], r["came_as"], round(r["start"], 1)) for r in records if r["type"] == "key"]
    assert keys == [("1", "tone", 5.2), ("2", "event", 5.4), ("3", "both", 5.6), ("4", "both", 5.8)]
    assert [r["target"] for r in records if r["type"] == "decision"] == ["1234"]
    assert not [r for r in records if r["type"] == "near-miss"]
    first, second = (r for r in records if r["type"] == "stream")
    assert (first["codec"], first["packets"], first["lost"]) == ("PCMU", packets, 2)
    assert 5 < first["jitter_ms"] <= 8 and second["jitter_ms"] == 0
    assert (second["channel"], second["ssrc"], second["lost"]) == (1, "00000002", 0)
    assert "cannot be decoded" in second["unheard"] and first["unheard"] is None


def test_the_text_and_the_page_say_the_same(tmp_path):
    text, _ = piped(call()[0], "explain", "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text()
    for words in ("SSRC 00000002", "2 lost", "as a tone", "as an event", "as both", "be decoded"):
        assert words in text and words in page
    assert "nan" not in text and "nan%" not in page and "<b>EVS" not in page
    assert "Nothing is wrong" not in text + page and "Silent" not in text + page


def test_streams_past_the_limit_and_long_holds_are_still_listed():
    held = events("1") + events("2", start=100000)
    capture = pcap(
        *(stream(events("7") if n else held, ssrc=n, source=(A[0], n + 1)) for n in range(66))
    )
    text, _ = piped(capture, "explain")
    assert text.count("SSRC") == 66 and text.count("Only the first 64") == 2
    assert "\n100000." in text or "\n99999." in text


def test_advice_has_the_captures_times_and_asks_no_audio_of_events():
    sound = audio(pieces(ulaw(np.concatenate([keyed("123"), keyed("456", amplitude=0.001)])), 160))
    hiss = audio([b"\xfe\x7e" * 80] * 50)
    streams = stream(events("1")), stream(hiss, events("2"), ssrc=2, source=B, target=A, start=1)
    late = stream(sound, ssrc=3, source=(A[0], 7), start=100.219)
    output, _ = piped(pcap(*streams, late), "explain", "--json")
    (advice,) = (r for r in map(json.loads, output.splitlines()) if r["type"] == "advice")
    assert advice["channel"] == 2 and "the first at 101.0 s" in advice["text"]
