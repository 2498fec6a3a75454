"""The page to try tonedial, in Chromium, opened from its folder as a user would."""

import pytest
from conftest import chromium
from programs import ROOT, eventually, run, tonedial
from selenium.webdriver.support.select import Select

PHONE, DESKTOP = (360, 740), (1280, 800)


@pytest.fixture(scope="module")
def address():
    return (ROOT / run(ROOT / "run", "package", "js", timeout=900).stdout.split()[1]).as_uri()


class Page:
    def __init__(self, browser, address, size=DESKTOP):
        self.browser = browser
        screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 2}
        browser.execute_cdp_cmd(
            "Emulation.setDeviceMetricsOverride", screen | {"mobile": size == PHONE}
        )
        browser.get(address)

    def __getitem__(self, id):
        return self.browser.find_element("id", id)

    def wait(self, id, text):
        eventually(lambda: text in self[id].text, f"'{text}' in {id}")

    def dial(self, text):
        self["number"].clear()
        self["number"].send_keys(text + "\n")

    def press(self, keys):
        for key in keys:
            self.browser.find_element("xpath", f"//*[@id='keypad']/*[.='{key}']").click()

    def bright_pixels(self):
        """Those that only a strong tone makes."""
        return self.browser.execute_script("""
            const { width, height } = picture;
            const { data } = picture.getContext("2d").getImageData(0, 0, width, height);
            return data.filter((red, i) => i % 4 == 0 && red > 240 && data[i + 2] > 90).length;""")


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_a_callsign_is_dialled_heard_and_routed(browser, address, size):
    page = Page(browser, address, size)
    page.dial("oe1kbc/p")
    page.wait("verdict", "OE1KBC")
    assert page["keys"].text == "633210522223"
    assert page["detail"].text == "633210522223: regional, via OE1, send 522223"
    assert page.bright_pixels() > 500
    assert browser.execute_script("return document.documentElement.scrollWidth") <= size[0]
    assert browser.execute_script("return keypad.getBoundingClientRect().bottom") <= size[1]
    loaded = browser.execute_script("return performance.getEntriesByType('resource')")
    assert [each["name"] for each in loaded if not each["name"].startswith("file:")] == []


def test_the_keypad_follows_the_plan_that_is_chosen(browser, address):
    page = Page(browser, address)
    page.press("77")
    page.wait("detail", "77 is no letter on this keypad")
    Select(page["plan"]).select_by_value("echolink")
    assert not page["home"].is_displayed()
    page.press("#")
    page.wait("verdict", "disconnect")  # once the short timer has run out


def test_a_refused_tone_gets_its_reason(browser, address):
    page = Page(browser, address)
    Select(page["fault"]).select_by_value("short")
    page.press("5")
    page.wait("refusals", "too short")
    assert (page["verdict"].text, page["keys"].text) == ("No key", "")


def test_a_key_is_shown_after_the_browser_has_stalled(browser, address):
    page = Page(browser, address)
    Select(page["fault"]).select_by_value("short")
    browser.execute_async_script("""
        keypad.children[5].click();
        requestAnimationFrame(() => queueMicrotask(() => {
            for (const end = performance.now() + 800; performance.now() < end; );
            arguments[0]();
        }));""")
    page.wait("refusals", "too short")


def test_a_callsign_that_the_plan_lacks_gets_its_reason(browser, address):
    page = Page(browser, address)
    page.dial("OE0XXX")
    page.wait("problem", "OE0")


def test_a_file_is_heard_again_under_another_home(browser, address, tmp_path):
    file = tmp_path / "<b>call.flac"
    tonedial("generate", ",,,725232", "-r", 44100, "--snr", 10, "-o", file)
    page = Page(browser, address)
    page["file"].send_keys(str(file))
    page.wait("verdict", "OE6RKE")
    assert page["heard"].text == "<b>call.flac 725232"
    assert page.bright_pixels() > 500, "the picture should start at the first key"
    Select(page["home"]).select_by_value("OE1")
    page.wait("verdict", "OE1RKE")


def test_a_dropped_file_that_is_not_audio_gets_a_message(browser, address):
    page = Page(browser, address)
    browser.execute_script("""
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File(["Dear sysop"], "letter.txt"));
        keypad.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));""")
    page.wait("problem", "letter.txt is not audio")


def test_a_refused_microphone_gets_a_message(address):
    with chromium("--use-fake-device-for-media-stream", "--deny-permission-prompts") as browser:
        page = Page(browser, address)
        page["microphone"].click()
        page.wait("problem", "The microphone was refused")


def test_a_call_is_heard_through_the_microphone(address, tmp_path):
    """The file plays round and round, as a busy machine may drop audio in one round."""
    file = tmp_path / "call.wav"
    tonedial("generate", "*633210522223#", "-r", 48000, "--snr", 20, "-o", file)
    fake = ["--use-fake-device-for-media-stream", "--use-fake-ui-for-media-stream"]
    with chromium(*fake, f"--use-file-for-fake-audio-capture={file}") as browser:
        page = Page(browser, address)
        page["microphone"].click()
        page.wait("decisions", "633210522223: regional, via OE1")
        assert "633210522223" in page["keys"].text
        assert page.bright_pixels() > 500
        page["microphone"].click()
        page.wait("microphone", "Microphone")
