"""The status page in Chromium, and the other routes."""

import socket

import numpy as np
import pytest
from gateway import gateway, send, signalled, tones
from programs import eventually, free_port, tonedial
from radio import node
from selenium.webdriver.common.by import By

NAME = '<script>window.hacked = 1</script><img src=x> $(x) "\\'
PLAN = "plan = hamnet-oe-2010\nhome = OE6\n"


def radio(port, name="radio"):
    return f"[channel {name}]\ninput = udp\nlisten = {port}\n{PLAN}"


def shown(browser, selector):
    return " ".join(found.text for found in browser.find_elements(By.CSS_SELECTOR, selector))


def wait_to_see(browser, selector, text):
    eventually(lambda: text in shown(browser, selector), f"'{text}' in {selector}")


def test_the_page_shows_keys_decisions_and_the_level(tmp_path, browser):
    port = free_port()
    with gateway(tmp_path, radio(port) + "quiet_ms = 60000") as g:
        browser.get(g.url)
        wait_to_see(browser, ".state", "up")
        held = tones("6", on_ms=400)[:-640]
        send(port, [held.tobytes()])
        wait_to_see(browser, ".dialled", "6")  # while it is still down
        assert not g.records("key")
        send(port, [tones("33210522223").tobytes()])
        wait_to_see(browser, ".decisions", "OE1KBC")
        assert "regional, via OE1" in shown(browser, ".decisions")

        def level_is_shown():
            send(port, [np.full(80, 16384, "<i2").tobytes()])
            return shown(browser, ".peak") == "-6 dBFS"

        eventually(level_is_shown, "the level")
    wait_to_see(browser, "#offline", "does not answer")


def test_the_page_shows_a_key_within_a_second(tmp_path, browser):
    """On the page's own clock: its timers stand still here, and the test makes them fall due."""
    port = free_port()
    with gateway(tmp_path, f"[channel phones]\ninput = rtp\nlisten = {port}") as g:
        browser.get(g.url)
        wait_to_see(browser, ".state", "up")
        browser.execute_script("window.setTimeout = (run, ms) => { window.due = { run, ms }; }")
        wait_ms = eventually(lambda: browser.execute_script("return window.due?.ms"), "a timer")
        send(port, signalled("5"))
        g.wait("key")
        browser.execute_script("window.due.run()")
        wait_to_see(browser, ".dialled", "5")
    assert wait_ms <= 250


def test_a_name_stays_text_and_the_page_fits_a_phone(tmp_path, browser):
    port = free_port()
    phone = {"width": 320, "height": 640, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    with gateway(tmp_path, radio(port, NAME)) as g:
        browser.get(g.url)
        send(port, [tones("633210522223*77").tobytes()])
        wait_to_see(browser, ".decisions", "invalid")
        assert shown(browser, ".name") == NAME
        assert browser.execute_script("return window.hacked ?? document.images.length") == 0
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 320
        loaded = "return performance.getEntriesByType('resource').map((each) => each.name)"
        assert all(address.startswith(g.url) for address in browser.execute_script(loaded))
        label = NAME.replace("\\", "\\\\").replace('"', '\\"')
        assert f'tonedial_routed_total{{channel="{label}"}} 1\n' in g.get("/metrics")[1]
        assert g.wait("decision")[0]["channel"] == NAME


def test_the_server_refuses_what_is_not_for_it(tmp_path):
    with gateway(tmp_path, "hosts = gateway.test\n" + radio(free_port())) as g:
        assert g.get("/nothing")[0] == 404
        assert g.get("/", data=b"a=1")[0] == 405
        assert g.get("/", data=b"a=%00")[0] == 400
        assert g.get("/", data=b"", headers={"Content-Length": "9000"})[0] == 413
        assert g.get("/", headers={"Host": "elsewhere.test"})[0] == 421
        assert g.get("/", headers={"Host": "Gateway.test:80"})[0] == 200


def test_a_bare_port_is_on_loopback_alone(tmp_path):
    port = free_port()
    with gateway(tmp_path, radio(port)) as g:
        for number, kind in (g.port, socket.SOCK_STREAM), (port, socket.SOCK_DGRAM):
            with socket.socket(type=kind) as same, socket.socket(type=kind) as beside:
                beside.bind(("127.0.0.2", number))  # which fails if all addresses are taken
                with pytest.raises(OSError):
                    same.bind(("127.0.0.1", number))


def test_the_page_says_why_a_key_was_refused(tmp_path, browser):
    port = free_port()
    with gateway(tmp_path, radio(port)) as g:
        browser.get(g.url)
        send(port, [tones("8", on_ms=20, off_ms=400).tobytes() + tones("1").tobytes()])
        g.wait("key")
        assert g.metric("near_misses_total") == 1
        wait_to_see(browser, ".near-misses", "too short")


def test_a_gateway_that_has_stopped_is_not_shown_as_up_even_far_down_a_phone(tmp_path, browser):
    phone = {"width": 360, "height": 640, "deviceScaleFactor": 1, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    with gateway(tmp_path, "".join(radio(free_port(), name) for name in "abcde")) as g:
        browser.get(g.url)
        wait_to_see(browser, ".state", "up up up up up")
        browser.execute_script("scrollTo(0, document.body.scrollHeight)")
    wait_to_see(browser, "#offline", "does not answer")
    assert set(shown(browser, ".state").split()) == {"unknown"}
    assert shown(browser, ".peak") == " ".join(["no level"] * 5)
    place = "return [scrollY, document.getElementById('offline').getBoundingClientRect().top]"
    scrolled, banner_top = browser.execute_script(place)
    assert scrolled > 640 and 0 <= banner_top < 100


def test_a_forwarded_call_says_who_was_dialled(tmp_path, browser):
    port = free_port()
    tonedial("directory", "add", "-d", tmp_path / "d.db", "OE1KBC", "--forward", "OE8KBC")
    with gateway(tmp_path, radio(port) + "directory = d.db") as g:
        browser.get(g.url)
        send(port, [tones("633210522223#").tobytes()])
        wait_to_see(browser, ".decisions", "forwarded from OE1KBC")
        assert shown(browser, ".decisions strong") == "OE8KBC"


def test_a_page_that_opens_late_shows_a_whole_number_or_marks_the_cut(tmp_path, browser):
    port, keys = free_port(), "1234567890" * 7
    with gateway(tmp_path, f"[channel phones]\ninput = rtp\nlisten = {port}") as g:
        for first, end, mark in (0, 63, ""), (63, 70, "\u2026"):
            send(port, signalled(keys[first:end], first=first))
            g.wait("key", end)
            browser.get(g.url)
            wait_to_see(browser, ".dialled", keys[end - 1])
            rows = shown(browser, ".dialled").split()
            assert rows[-1].startswith(mark + keys[:end][-64:][0])
            assert "".join(reversed(rows)).replace("\u2026", "") == keys[:end][-64:]


def test_the_page_plays_an_over_and_says_why_its_key_failed(tmp_path, browser):
    with node() as far, gateway(tmp_path, far.channel("radio", "record = overs")) as g:
        g.wait("source", state="up")
        far.say(np.concatenate([tones("12"), tones("5", on_ms=25)]), speed=5)
        g.wait_for_metric("recordings_total", 1)
        browser.get(g.url)
        g.until(lambda: browser.find_elements(By.LINK_TEXT, "Recordings"), "the link")[0].click()
        assert "2 keys 1 near miss" in " ".join(
            browser.find_element(By.TAG_NAME, "li").text.split()
        )
        browser.execute_script("a = document.querySelector('audio'); a.muted = true; a.play()")
        g.until(lambda: browser.execute_script("return a.ended"), "the over to be played")
        assert browser.execute_script("return a.duration") == 0.6
        browser.find_element(By.LINK_TEXT, "Explain").click()
        refused = browser.find_element(By.CSS_SELECTOR, "tr.refused")
        assert "too short" in refused.text
        assert (
            browser.find_element(By.CLASS_NAME, "card").value_of_css_property("padding-top")
            != "0px"
        )
