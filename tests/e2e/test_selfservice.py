"""The gateway's self-service pages, in Chromium and over plain HTTP."""

import http.client
import http.server
import re
import socket
import sqlite3
import threading
import urllib.parse
from collections import namedtuple
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from gateway import gateway, tones
from programs import ROOT, eventually, free_port, tonedial
from selenium.webdriver.common.by import By

SAMPLE = ROOT / "tests/stored/directory-1.csv"
MARKUP = "<script>alert(1)</script>'\"><b>"
Reply = namedtuple("Reply", "status headers body")


class Exchange:
    """OE6's gateway, on the manual's settings and the frozen sample."""

    def __init__(self, folder):
        self.db, self.udp_port = folder / "directory.db", free_port()
        self.directory("import", SAMPLE)
        self.gateway = None

    def settings(self):
        shown = re.search(r"```ini\n(.*?)```", (ROOT / "docs/directory.md").read_text(), re.S)[1]
        return shown[shown.index("[selfservice]") :].replace("10000", str(self.udp_port))

    def directory(self, command, *arguments, **options):
        return tonedial("directory", command, "-d", self.db, *arguments, **options).stdout.strip()

    def call(self, keys):
        """The decision on keys that come as audio."""
        before = len(self.gateway.records("decision"))
        # After more than the short timer, or they would be for whoever was called last.
        audio = bytes(2 * 8000 * 7 // 2) + tones(keys).tobytes()
        for start in range(0, len(audio), 3200):
            self.radio.sendto(audio[start : start + 3200], ("127.0.0.1", self.udp_port))
        return self.gateway.wait("decision", before + 1)[-1]


@pytest.fixture
def exchange(tmp_path):
    it = Exchange(tmp_path)
    with (
        gateway(tmp_path, it.settings()) as it.gateway,
        socket.socket(type=socket.SOCK_DGRAM) as it.radio,
    ):
        yield it


class Visitor:
    """A client that keeps its cookie, and the token of the last form that it saw."""

    def __init__(self, exchange):
        self.port, self.cookie, self.token = exchange.gateway.port, "", ""
        self.ask("/account")

    def ask(self, path, form=None, headers=()):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        headers = {"Cookie": self.cookie, **dict(headers)}
        if form is not None:
            headers["Content-Type"] = "application/x-www-form-urlencoded"
            form = urllib.parse.urlencode({"token": self.token} | form)
        connection.request("GET" if form is None else "POST", path, form, headers)
        reply = connection.getresponse()
        body = reply.read()
        connection.close()
        self.cookie = reply.getheader("Set-Cookie", self.cookie).split(";")[0]
        if token := re.search(rb"name=token value='(\w+)'", body):
            self.token = token[1].decode()
        return Reply(reply.status, reply.headers, body)

    def sign_in(self, call, password):
        reply = self.ask("/signin", {"call": call, "password": password})
        self.ask("/account")
        return reply

    def save(self, call="OE6RKE", headers=(), **fields):
        return self.ask("/account", {"call": call} | fields, headers)


def signed_in(exchange, call="OE6RKE"):
    visitor = Visitor(exchange)
    assert visitor.sign_in(call, exchange.directory("signin", call)).status == 303
    return visitor


def submit(browser, button, **fields):
    for name, value in fields.items():
        browser.find_element(By.NAME, name).clear()
        browser.find_element(By.NAME, name).send_keys(value)
    browser.execute_script("window.submitted = true")
    browser.find_element(By.XPATH, f"//button[.='{button}']").click()
    loaded = "return !window.submitted && document.readyState == 'complete'"
    eventually(lambda: browser.execute_script(loaded), "the next page")


def text_of(browser, selector):
    return [element.text for element in browser.find_elements(By.CSS_SELECTOR, selector)]


def test_a_station_signs_in_and_forwards_and_the_next_call_follows(exchange, browser):
    password = exchange.directory("signin", "OE6RKE")
    assert exchange.call("725232")["target"] == "OE6RKE"
    browser.get(exchange.gateway.url + "/account")
    submit(browser, "Sign in", call="oe6rke", password=password.upper())
    submit(browser, "Save", name="Jörg", forward="633280-522223")
    assert text_of(browser, "#notice")[0].startswith("Saved")
    assert browser.find_element(By.NAME, "forward").get_attribute("value") == "OE8KBC"
    forwarded = {"target": "OE8KBC", "via": "OE8", "send": "522223", "forwarded_from": "OE6RKE"}
    assert forwarded.items() <= exchange.call("725232").items()

    before = exchange.directory("export")
    browser.execute_script("document.querySelector('[name=call]').value = 'OE6XFE'")
    submit(browser, "Save", name="Mine now", forward="OE6RKE")
    assert text_of(browser, "#notice") == ["You can change your own entry only."]
    assert exchange.directory("export") == before

    submit(browser, "Save", forward="")
    assert {"target": "OE6RKE", "name": "Jörg"}.items() <= exchange.call("725232").items()
    submit(browser, "Sign out")
    assert text_of(browser, "button") == ["Sign in"]


def test_a_form_on_another_site_changes_nothing(exchange, browser):
    browser.get(exchange.gateway.url + "/account")
    submit(browser, "Sign in", call="OE6RKE", password=exchange.directory("signin", "OE6RKE"))

    class Elsewhere(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(
                b"HTTP/1.0 200 OK\r\nContent-Type: text/html\r\n\r\n"
                + f"<form method=post action={exchange.gateway.url}/account>".encode()
                + b"<input name=call><input name=forward><button>Win</button></form>"
            )

    # Another port of the same host, so the browser does send the cookie.
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Elsewhere) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        browser.get(f"http://127.0.0.1:{server.server_port}")
        submit(browser, "Win", call="OE6RKE", forward="OE8KBC")
        server.shutdown()
    assert "not from this site" in text_of(browser, "#notice")[0]
    assert text_of(browser, "h2") == ["OE6RKE"]
    assert exchange.directory("export") == SAMPLE.read_text().strip()


def test_the_list_is_searched_and_leads_to_tones_that_play(exchange, browser):
    exchange.directory("add", "OE8KBC", "Ö " + MARKUP)
    browser.get(exchange.gateway.url + "/stations")
    assert len(text_of(browser, "tbody tr")) == 12  # all but the routes
    submit(browser, "Search", q=f"ö {MARKUP} ")
    assert text_of(browser, "tbody tr > *") == ["OE8KBC", "Ö " + MARKUP, "633280522223"]
    assert not text_of(browser, "script, b")
    browser.find_element(By.LINK_TEXT, "633280522223").click()
    assert eventually(lambda: text_of(browser, "#number"), "the calculator") == ["633280522223"]
    submit(browser, "Calculate", call="s51l")
    audio = browser.find_element(By.TAG_NAME, "audio")
    browser.execute_script("arguments[0].muted = true; arguments[0].play()", audio)
    eventually(lambda: audio.get_property("currentTime") > 0, "the tones to play")
    wav = Visitor(exchange).ask("/" + audio.get_dom_attribute("src")).body
    assert tonedial("detect", "-", input=wav, text=False).stdout == b"0073501053\n"


def test_no_page_is_wider_than_a_phone(exchange, browser):
    exchange.directory("add", "OE8KBC", "W" * 127)
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    for page in "stations", "calculator?call=VK2FGIK", "calculator?call=OE8KBC", "account":
        browser.get(f"{exchange.gateway.url}/{page}")
        assert browser.execute_script("return document.documentElement.scrollWidth") == 360, page
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_long_list_comes_in_pages(exchange):
    calls = [f"OE7A{chr(65 + i // 26)}{chr(65 + i % 26)}" for i in range(250)]
    exchange.directory("import", "-", input="\n".join(["call", *calls]))
    pages = [exchange.gateway.get(f"/stations?q=oe7&page={page}")[1] for page in (1, 2, 3)]
    assert re.findall(r"scope=row>(\w+)", "".join(pages)) == calls
    assert ["Next" in page for page in pages] == [True, True, False]


def test_the_calculator_reads_numbers_and_says_what_is_wrong(exchange):
    assert "<h2>OE6XFE</h2>" in exchange.gateway.get("/calculator?call=633260-923332")[1]
    assert "77 is no letter" in exchange.gateway.get("/calculator?call=775232")[1]
    assert "<b>" not in exchange.gateway.get("/calculator?call=" + urllib.parse.quote(MARKUP))[1]
    assert exchange.gateway.get("/tones.wav?keys=" + "1" * 100)[0] == 400
    whole = Visitor(exchange).ask("/tones.wav?keys=1").body
    part = Visitor(exchange).ask("/tones.wav?keys=1", headers={"Range": "bytes=4-9"})
    assert (part.status, part.body) == (206, whole[4:10])


def test_only_the_station_itself_changes_its_entry(exchange):
    stranger, own = Visitor(exchange), signed_in(exchange)
    assert stranger.save(name="x").status == 403
    assert own.save(call="OE1KBC", name="x").status == 403
    assert own.save(name="x", token="").status == 403
    assert own.save(name="x", token=stranger.token).status == 403
    assert own.save(name="x", headers={"Sec-Fetch-Site": "same-site"}).status == 403
    assert own.save(trunk="sip:elsewhere", pbx="yes", address="OE1KBC").status == 303
    assert exchange.directory("export") == SAMPLE.read_text().strip()


def test_a_forwarding_that_leads_nowhere_is_not_saved(exchange):
    own = signed_in(exchange, "OE8KBC")
    causes = {
        "OE1KBC": "would loop",
        "OE6ZZZ": "not in the directory",
        "775232": "no letter",
        "OE1KBC; rm": "Not saved",
    }
    for forward, cause in causes.items():
        reply = own.save(call="OE8KBC", name="Kept for another try", forward=forward)
        assert reply.status == 400 and cause in reply.body.decode()
        assert b"Kept for another try" in reply.body
    assert exchange.directory("export") == SAMPLE.read_text().strip()
    for typed, stored in ("633290 805000", "805000@OE9"), ("s51l", "S51L"):
        assert own.save(call="OE8KBC", forward=typed).status == 303
        assert f"station,OE8KBC,,{stored}," in exchange.directory("export")


def test_a_session_ends_with_its_password_and_on_signing_out(exchange):
    first = signed_in(exchange)
    exchange.directory("signin", "OE6RKE")
    assert first.save(name="x").status == 403
    second = signed_in(exchange)
    assert second.save(name="x").status == 303
    second.ask("/signout", {})
    assert second.save(name="y").status == 403


def test_signing_in_takes_a_token_gives_a_new_cookie_and_is_limited(exchange):
    password, visitor = exchange.directory("signin", "OE6RKE"), Visitor(exchange)
    right, anonymous = {"call": "OE6RKE", "password": password}, visitor.cookie
    assert visitor.ask("/signin", right | {"token": ""}).status == 403
    assert visitor.sign_in("OE1KBC", password).status == 403
    assert "HttpOnly" in visitor.sign_in("OE6RKE", password).headers["Set-Cookie"]
    assert visitor.cookie != anonymous

    guesser = Visitor(exchange)
    assert [guesser.sign_in("OE6RKE", "guess").status for _ in range(5)] == [403] * 5
    refusal = guesser.sign_in("oe6rke/p", password)
    assert refusal.status == 429 and 0 < int(refusal.headers["Retry-After"]) <= 60


def test_a_mirror_gets_every_entry_and_no_secret_and_takes_no_change(exchange, tmp_path):
    own = signed_in(exchange)
    assert exchange.gateway.get("/directory.csv") == (200, SAMPLE.read_text())
    tonedial("directory", "pull", "-d", tmp_path / "mirror.db", exchange.gateway.url, env={})
    assert (
        tonedial("directory", "export", "-d", tmp_path / "mirror.db").stdout == SAMPLE.read_text()
    )
    exchange.directory("pull", tmp_path / "mirror.db")
    reply = own.save(name="x")
    assert reply.status == 400 and b"on the main server" in reply.body
    assert exchange.directory("export") == SAMPLE.read_text().strip()


@pytest.mark.parametrize(
    "typed, address, keys",
    [
        ("633210522223#", "OE1KBC", "633210522223"),
        ("*633210 522223", "OE1KBC", "633210522223"),
        ("OE1KBC-7", "OE1KBC", "633210522223"),
        ("kbc", "OE6KBC", "522223"),
    ],
)
def test_the_calculator_takes_what_the_commands_take(exchange, typed, address, keys):
    page = exchange.gateway.get("/calculator?call=" + urllib.parse.quote(typed))[1]
    assert f"<h2>{address}</h2>" in page and f"keys={keys}'" in page


def test_the_calculator_asks_for_input_and_a_reloaded_sign_in_shows_the_form(exchange):
    assert ">type a callsign or a number<" in exchange.gateway.get("/calculator?call=-")[1]
    for path in "/signin", "/signout":
        status, page = exchange.gateway.get(path)
        assert status == 200 and "<button>Sign in</button>" in page


def test_the_search_takes_a_call_a_name_or_a_number(exchange):
    searches = {
        "oe1 kbc": "OE1KBC",
        "OE1KBC/P": "OE1KBC",
        "633210522223": "OE1KBC",  # which is forwarded
        "7252 32#": "OE6RKE",
        "633290805000": "805000@OE9",
        "5001": "5001",
        "goessnitz": "OE6XFE",
    }
    for typed, address in searches.items():
        page = exchange.gateway.get("/stations?q=" + urllib.parse.quote(typed))[1]
        assert re.findall(r"scope=row>([^<]+)", page) == [address], typed


def test_a_save_keeps_what_the_sysop_changed_while_the_form_was_open(exchange, browser):
    browser.get(exchange.gateway.url + "/account")
    submit(browser, "Sign in", call="OE6RKE", password=exchange.directory("signin", "OE6RKE"))
    exchange.directory("add", "OE6RKE", "--forward", "OE8KBC")
    submit(browser, "Save", name="x" * 128)  # refused, and the form comes back
    submit(browser, "Save", name="Robert")
    assert "station,OE6RKE,Robert,OE8KBC," in exchange.directory("export")
    exchange.directory("add", "OE6RKE", "Bert")
    submit(browser, "Save", forward="")
    assert "station,OE6RKE,Bert,," in exchange.directory("export")


def test_the_page_promises_the_next_call_only_if_it_will_arrive(exchange):
    def after_saving(own, **fields):
        assert own.save(**fields).status == 303
        return own.ask("/account?saved=1").body.decode()

    promise, own = "The next call follows it", signed_in(exchange)
    assert promise in after_saving(own, forward="OE6XFE")
    exchange.directory("remove", "OE6XFE")
    page = after_saving(own, name="Robert")
    assert promise not in page and "OE6XFE, which is not in the directory" in page
    page = after_saving(own, forward="DL1ABC")
    assert promise not in page and "no route to DL1ABC" in page

    assert exchange.gateway.reload(exchange.settings().removesuffix("directory = directory.db\n"))
    page = after_saving(signed_in(exchange), forward="OE8KBC")
    assert promise not in page and "does not route calls by the directory" in page


def test_the_manuals_settings_start_in_an_empty_folder(tmp_path):
    it = Exchange(tmp_path)
    (tmp_path / "empty").mkdir()
    with gateway(tmp_path / "empty", it.settings()) as g:
        assert g.get("/stations")[0] == g.get("/healthz")[0] == 200


def test_a_station_forwards_to_a_service_that_only_the_plan_names(exchange):
    exchange.directory("remove", "5001")
    settings = exchange.settings().replace("2010", "2021").replace("home = OE6\n", "")
    assert exchange.gateway.reload(settings)
    assert signed_in(exchange).save(forward="5001").status == 303
    assert exchange.call("735232#")["target"] == "5001"


def test_saves_that_wait_for_a_lock_hold_up_nothing_else(exchange):
    """More of them than may wait: the first to be turned away shows that the others are waiting."""
    own, waiting = signed_in(exchange), 48
    with closing(sqlite3.connect(exchange.db)) as sysop, ThreadPoolExecutor(waiting + 1) as pool:
        sysop.execute("BEGIN IMMEDIATE")
        saves = [pool.submit(own.save, name="Robert") for _ in range(waiting + 1)]
        [refused] = eventually(lambda: [save for save in saves if save.done()], "one refusal")
        assert refused.result().status == 503
        assert exchange.gateway.get("/healthz") == (200, "ok\n")
        assert exchange.call("725232")["target"] == "OE6RKE"
        sysop.rollback()
        assert sorted(save.result().status for save in saves) == [303] * waiting + [503]
    assert "station,OE6RKE,Robert," in exchange.directory("export")


def test_fetches_of_a_large_directory_hold_up_neither_hearing_nor_health(exchange, tmp_path):
    rows = (f"service,{10**6 + n}" for n in range(100_000))
    (tmp_path / "large.csv").write_text("\n".join(["type,address", *rows, ""]))
    exchange.directory("import", tmp_path / "large.csv")
    with ThreadPoolExecutor(20) as pool:
        fetches = [pool.submit(exchange.gateway.get, "/directory.csv") for _ in range(20)]
        eventually(lambda: any(fetch.done() for fetch in fetches), "the first fetch")
        assert exchange.gateway.get("/healthz") == (200, "ok\n")
        assert exchange.call("725232")["target"] == "OE6RKE"
        assert not all(fetch.done() for fetch in fetches)
    assert all(fetch.result()[1].count("\n") > 100_000 for fetch in fetches)


def test_other_pages_and_a_reload_do_not_wait_for_a_save(exchange):
    own = signed_in(exchange)
    with closing(sqlite3.connect(exchange.db)) as sysop, ThreadPoolExecutor() as pool:
        sysop.execute("BEGIN IMMEDIATE")
        save = pool.submit(own.save, name="Robert")
        assert exchange.call("725232")["target"] == "OE6RKE"
        assert "OE6RKE" in exchange.gateway.get("/stations")[1]
        assert not save.done()
        assert exchange.gateway.reload(exchange.settings())
        assert save.exception() or save.result().status == 503
    assert exchange.directory("export") == SAMPLE.read_text().strip()
