"""Links between two USRP nodes."""

import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
from gateway import gateway, send, tones, usrp
from peers import spandsp_hears
from radio import node, pitches, similarity, sine, speech, write_wav
from selenium.webdriver.common.by import By

PLAN = "plan = hamnet-oe-2010\nhome = OE6\nanswer = beeps\n"
LINK = "[link out]\nfrom = a\nto = b\nkind = gateway, regional\nhang_up = 90 0000\n"
GOOD, BUSY, HANG_UP = [800, 1100], [450, 450], [1100, 800]


@contextmanager
def two_nodes(folder, link=LINK):
    with node() as a, node() as b:
        channels = a.channel("a", PLAN) + b.channel("b", PLAN)
        with gateway(folder, channels + link) as g:
            g.wait("source", 2, state="up")
            yield g, a, b, channels


def test_a_link_carries_speech_both_ways_and_never_back_until_it_is_hung_up(tmp_path):
    with two_nodes(tmp_path) as (g, a, b, _):
        a.say(speech(0.5), speed=5)
        a.say(tones("901234"), speed=5)
        assert pitches(a.overs(1)[0]) == GOOD
        assert g.metric("linked") == 2
        b.overs(1)
        a.say(speech(1, 2), speed=5)
        assert np.array_equal(b.overs(2)[1][480:], speech(1, 2))
        b.say(speech(1, 4), speed=5)
        assert np.array_equal(a.overs(2)[1][480:], speech(1, 4))
        b.say(tones("900000"), speed=5)
        assert g.wait("link", state="down")[0]["reason"] == "hung up"
        assert pitches(b.overs(3)[2]) == HANG_UP
        g.until(lambda: pitches(np.concatenate(a.overs()[2:] or [[]])) == HANG_UP, "the far answer")
        a.say(speech(0.5), speed=5)
    assert len(b.overs()) == 3 and similarity(b.overs()[0], speech(0.5)) < 0.5
    for heard in a.overs(), b.overs():
        assert spandsp_hears(write_wav(tmp_path / "heard.wav", np.concatenate(heard))) == ""


def test_an_idle_link_ends_and_a_busy_one_is_refused(tmp_path):
    with node() as c:
        more = c.channel("c", PLAN) + "[link in]\nfrom = c\nto = b\nidle_s = 1\n"
        with two_nodes(tmp_path, LINK + more) as (g, a, _, _):
            c.say(tones("805000"), speed=5, unkey=False)
            with c.talking():
                g.wait("link", link="in", state="up")
                a.say(tones("901234"), speed=5)
                assert "busy" in g.wait("link", link="out", state="refused")[0]["reason"]
                assert pitches(a.overs(1)[0]) == BUSY
            assert g.wait("link", state="down")[0]["reason"] == "idle"


def test_the_digits_to_send_are_played_down_the_link(tmp_path):
    with two_nodes(tmp_path, LINK + "send_keys = yes\n") as (_, a, b, _):
        a.say(tones("633210522223"), speed=5)
        assert spandsp_hears(write_wav(tmp_path / "far.wav", b.overs(1)[0])) == "522223"


def test_a_link_outlives_a_reload_unless_its_section_changes(tmp_path):
    with two_nodes(tmp_path) as (g, a, b, channels):
        a.say(tones("901234"), speed=5)
        b.overs(1)
        assert g.reload(channels + LINK)
        a.say(sine(600, 0.2), speed=5)
        assert pitches(b.overs(2)[1]) == [600]
        assert g.reload(channels + LINK + "idle_s = 99\n")
        assert "changed" in g.wait("link", state="down")[0]["reason"]


def test_a_number_that_the_exit_decides_makes_no_link_to_a_channel_that_is_gone(tmp_path):
    """After the reload, b alone holds the first settings, and it is closed before a."""
    with node() as a, node() as b:
        held = a.channel("a", PLAN + "plan_settings = short-timer=60s, long-timer=60s")
        with gateway(tmp_path, b.channel("b") + a.channel("a", PLAN) + LINK) as g:
            assert g.reload(b.channel("b") + held + LINK)
            a.say(tones("6332105222"), speed=10)
            g.wait("key", 10)
    assert [each["reason"] for each in g.records("link")] == ["a is down"]


def test_a_text_packet_may_release_the_number_that_hangs_up(tmp_path):
    with node() as a, node() as b:
        channels = a.channel("a", PLAN + "reorder_ms = 1000") + b.channel("b")
        with gateway(tmp_path, channels + LINK) as g:
            g.wait("source", 2, state="up")
            a.say(tones("901234"), speed=10)
            g.wait("link", state="up")
            audio = tones("900000").reshape(-1, 160)
            head = list(usrp(audio[:-8].ravel(), a.sequence))
            late = a.sequence + len(head)
            text = struct.pack(">4s7I", b"USRP", late, 0, 0, 0, 2, 0, 0) + b"OE6KBC"
            send(a.gateway_port, [*head, *usrp(audio[-8:].ravel(), late + 1), text])
            assert g.wait("link", state="down")[0]["reason"] == "hung up"


def test_voices_that_overlap_are_mixed(tmp_path):
    with two_nodes(tmp_path, "[link]\nfrom = a\nto = b\nalways = yes\n") as (g, a, b, _):
        g.wait("link", state="up")
        with node("127.0.0.2") as other, ThreadPoolExecutor() as pool:
            other.gateway_port = a.gateway_port
            list(pool.map(lambda each: each[0].say(sine(each[1], 1.5)), [(a, 500), (other, 2000)]))
        blocks = np.concatenate(b.overs(1)).reshape(-1, 160)
    levels = abs(np.fft.rfft(blocks)[:, [10, 40]]) / 80
    assert (abs(levels - 4000) < 400).all(axis=1).sum() > 30


def test_the_page_shows_the_link_and_the_squelch(tmp_path, browser):
    def shown(part):
        return [each.text for each in browser.find_elements(By.CLASS_NAME, part)]

    with two_nodes(tmp_path) as (g, a, _, _):
        browser.get(g.url)
        g.until(lambda: shown("squelch") == ["squelch closed"] * 2, "the closed squelch")
        a.say(tones("901234"), speed=5, unkey=False)
        with a.talking():
            g.until(lambda: shown("linked") == ["linked to b", "linked to a"], "the link")
            g.until(lambda: shown("squelch") == ["squelch open", "squelch closed"], "the squelch")
            g.until(lambda: shown("sending") == ["", "sending"], "the way out")
            assert (g.metric("squelch_open"), g.metric("sending")) == (1, 1)
