"""The gateway as a client of Debian's Mumble server, set up by the recipe in docs/mumble.md."""

import itertools
import re
import ssl
import textwrap
import time
from contextlib import ExitStack, contextmanager
from hashlib import sha1

import pytest
from gateway import GATEWAY, gateway, tones
from mumble import (
    ENTER,
    MOVE,
    PACKET,
    PING,
    RATE,
    ROOM,
    SYNC,
    USER,
    USER_REMOVE,
    VOICE,
    Server,
    add_room,
    frame,
    impostor,
    make_certificate,
    over,
    pack,
    set_acl,
    voice,
)
from programs import ROOT, run

MANUAL = (ROOT / "docs/mumble.md").read_text()
RECIPE = textwrap.dedent(re.search(r"^ *\[channel mumble\][^`]*", MANUAL, re.M)[0])
WRONG = "00" * 32


def dial(keys, **options):
    return over(tones(keys, RATE), **options)


def recipe(port, fingerprint, **changes):
    """The manual's settings with some entries changed; None removes one."""
    text = RECIPE
    for key, value in (
        {"server": f"127.0.0.1:{port}", "fingerprint": fingerprint} | changes
    ).items():
        text = re.sub(f"^{key} = .*\n", "", text, flags=re.M)
        text += f"{key} = {value}\n" if value is not None else ""
    return text


@contextmanager
def furnished(it):
    """A running server, after the recipe's first two steps."""
    with it.running:
        it.start()
        # Two sittings, as the server takes only five changes at once from anyone.
        with it.user("SuperUser") as admin:
            for name in ["Exchange", "Conference", "Stations", "Closed"]:
                add_room(admin, name)
        with it.user("SuperUser") as admin:
            add_room(admin, "Vienna", "Stations")
            set_acl(admin, "Exchange", "#switchboard", grant=MOVE)
            set_acl(admin, "Closed", "all", deny=ENTER)
        yield it


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Many tests come from one address, with any name, and with voice faster than it is spoken."""
    lenient = {"autobanAttempts": 0, "username": ".+", "bandwidth": 2000000000}
    lenient |= {"rememberchannel": "false", "timeout": 600}
    with furnished(Server(tmp_path_factory.mktemp("murmur"), **lenient)) as it:
        yield it


def test_the_recipe_works_on_a_stock_server(tmp_path):
    with furnished(Server(tmp_path)) as stock:
        with gateway(tmp_path, recipe(stock.port, None)) as it:
            it.wait_for_log("set fingerprint = ")
        shown = re.search(r"set fingerprint = (\w+)", it.log())[1]
        with gateway(tmp_path, recipe(stock.port, shown)) as it:
            it.wait("source", state="up")
            with stock.user("OE6RKE", "Exchange") as speaker:
                for packet in dial("805000"):
                    speaker.say([packet])
                    time.sleep(PACKET / RATE)
                speaker.wait_in("Conference")
                printed = re.search(r'The chat says "(.*?)"', " ".join(MANUAL.split()))[1]
                assert speaker.chat(1) == [re.sub(r"\*\*(.*?)\*\*", r"<b>\1</b>", printed)]


def test_channels_with_a_wrong_room_get_nobody_banned(tmp_path):
    stock = Server(tmp_path)
    channels = "".join(
        recipe(stock.port, stock.fingerprint, room="Attic", user=f"u{n}").replace(
            "mumble]", f"c{n}]"
        )
        for n in range(12)
    )
    with stock.running:
        stock.start()
        with gateway(tmp_path, channels) as it:
            # Four wait from the start, and eight once they have been in.
            it.until(lambda: it.log().count("connecting in") == 12, "every channel to wait")
            assert stock.log.read_text().count("New connection") == 8
            with stock.user("neighbour"):
                assert "Global ban" not in stock.log.read_text()


@contextmanager
def listening(folder, server, **changes):
    # On a busy machine our speakers may stall in mid-key, which must not count as a pause.
    with gateway(folder, recipe(server.port, server.fingerprint, quiet_ms=2500, **changes)) as it:
        it.wait("source", state="up")
        yield it


def test_two_speakers_dial_at_once_and_again_after_a_restart(tmp_path, server):
    first, second = dial("805000"), dial("633210522223")
    with listening(tmp_path, server) as it:
        for count in (1, 2):
            with server.user("OE6RKE", "Exchange") as rke, server.user("OE6XFE", "Exchange") as xfe:
                for one, other in itertools.zip_longest(first, second):
                    rke.say([one] if one else [])
                    xfe.say([other])
                rke.wait_in("Conference")
                xfe.wait_in("Vienna")
                assert rke.chat(1) == [
                    "OE6RKE dialled <b>805000</b>: <b>805000</b>, service. "
                    "Moving to <b>Conference</b>."
                ]
                assert xfe.chat(1) == [
                    "OE6XFE dialled <b>633210522223</b>: <b>OE1KBC</b>, regional, via OE1. "
                    "Moving to <b>Vienna</b>."
                ]
                it.wait("decision", count, stream="OE6RKE", target="805000", kind="service")
                it.wait("decision", count, stream="OE6XFE", target="OE1KBC", send="522223")
                assert len(it.records("decision")) == 2 * count
            if count == 1:
                server.stop()
                it.wait("source", state="down")
                server.start()
                it.wait("source", 2, state="up")


def test_names_stay_text(tmp_path, server):
    shown = {"<script>alert(1)</script>": "&lt;script&gt;alert(1)&lt;/script&gt;", "$(x)": "$(x)"}
    with listening(tmp_path, server, reply="room") as it, server.user("third", "Exchange") as third:
        for count, (name, html) in enumerate(shown.items(), 1):
            with server.user(name, "Exchange") as speaker:
                speaker.say(dial("77"))
                assert speaker.chat(1)[0].startswith(f"{html} dialled <b>77</b>: invalid, 77 is no")
                assert third.chat(count)[-1] == speaker.chat()[0]
                assert it.wait("decision", stream=name, status="invalid")
                assert "<script>alert" not in it.get("/")[1]


def test_a_timer_runs_out_while_nothing_is_sent(tmp_path, server):
    with listening(tmp_path, server) as it, server.user("OE6RKE", "Exchange") as speaker:
        speaker.say(dial("5232"))
        assert "<b>OE6KE</b>, local." in speaker.chat(1)[0]
        assert it.wait("decision", target="OE6KE")[0]["when"] == "timer"


def test_lost_late_and_broken_packets_are_counted_and_cost_no_key(tmp_path, server):
    packets = over(tones("633290805000", RATE, on_ms=200))
    packets[9], packets[10] = packets[10], packets[9]  # within the first key
    del packets[22:24]  # within the second
    with listening(tmp_path, server) as it, server.user("OE6RKE", "Exchange") as speaker:
        speaker.say([voice(0, b"\xff\xff", last=True), *packets])
        # The 805000 of OE9 is not the room that 805000 stands for here.
        assert speaker.chat(1)[0].endswith("<b>805000</b>, regional, via OE9.")
        assert it.wait("decision")[0]["keys"] == "633290805000"
        counts = {
            name: it.metric(f"{name}_packets_total") for name in ["malformed", "late", "lost"]
        }
        assert counts == {"malformed": 1, "late": 1, "lost": 2}


def test_a_loss_that_hides_a_whole_key_refuses_the_number(tmp_path, server):
    packets = over(tones("12345#", RATE, on_ms=60, off_ms=60))
    del packets[15:18]  # the 3
    settings = {"plan": None, "home": None, "map": "x.#"}
    with listening(tmp_path, server, **settings) as it, server.user("a", "Exchange") as speaker:
        speaker.say(packets)
        assert it.wait("decision")[0]["reason"].startswith("audio was lost")


def test_only_who_is_in_the_room_can_dial(tmp_path, server):
    voice_target = 19
    with listening(tmp_path, server) as it, server.user("outsider") as speaker:
        (ours,) = (user[1] for user in speaker.messages(USER) if user.get(3) == b"tonedial")
        speaker.send(voice_target, {1: 1, 2: pack({1: ours})})
        whisper = dial("805000", target=1)
        speaker.say(whisper)
        it.until(lambda: it.metric("foreign_packets_total") == len(whisper), "the whisper")
        assert it.keys() == ""
        speaker.join("Exchange")
        speaker.say(whisper)
        speaker.wait_in("Conference")


def test_who_walks_away_is_not_fetched_back(tmp_path, server):
    settings = {"move OE6OE": "Conference"}
    with listening(tmp_path, server, **settings) as it, server.user("a", "Exchange") as speaker:
        speaker.say(dial("6332"))  # complete, but it waits for the long timer
        it.wait("key", 4)
        speaker.join("Stations")
        it.wait("decision", target="OE6OE")
        with server.user("b", "Exchange") as later:
            later.say(dial("77"))
            later.chat(1)
        speaker.catch_up()
        assert (speaker.room(), speaker.chat()) == ("Stations", [])


def test_a_crowd_gets_every_reply_despite_the_servers_limit(tmp_path, server):
    packets = dial("77")
    with listening(tmp_path, server), ExitStack() as stack:
        crowd = [stack.enter_context(server.user(f"user{n}", "Exchange")) for n in range(7)]
        for speaker in crowd:
            speaker.say(packets)
        for n, speaker in enumerate(crowd):
            assert speaker.chat(1)[0].startswith(f"user{n} dialled")


def test_a_move_without_the_permission_is_reported(tmp_path, server):
    with listening(tmp_path, server, tokens=None) as it, server.user("a", "Exchange") as speaker:
        speaker.say(dial("805000"))
        it.wait_for_log("the permission Move is missing in Exchange")
        assert speaker.room() == "Exchange"


def test_it_returns_when_moved_away_or_kicked(tmp_path, server):
    make_certificate(tmp_path / "own.pem")
    with (
        listening(tmp_path, server, certificate="own.pem") as it,
        server.user("SuperUser") as admin,
    ):
        for count, (kind, change) in enumerate([(USER, {5: 0}), (USER_REMOVE, {3: "out"})], 2):
            admin.catch_up()
            ours = [user for user in admin.messages(USER) if user.get(3) == b"tonedial"][-1]
            assert 15 in ours, "the server should know the hash of our certificate"
            admin.send(kind, {1: ours[1]} | change)
            it.wait("source", count, state="up")
        it.wait_for_log("moved out of the room")
        it.wait_for_log("we were removed: out")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"fingerprint": WRONG}, "has the fingerprint {}, not the one in the settings"),
        ({"fingerprint": None}, "if it is right, set fingerprint = {}"),
        ({"password": "guess"}, "it refused the connection: Invalid server password"),
        ({"room": "Attic"}, "there is no room 'Attic'"),
        ({"room": "Closed"}, "cannot join 'Closed': the permission Enter is missing"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, server, changes, cause):
    settings = recipe(**({"port": server.port, "fingerprint": server.fingerprint} | changes))
    with gateway(tmp_path, settings) as it:
        it.wait("source", state="down")
        it.wait_for_log(cause.format(server.fingerprint.replace(":", "")))
        it.wait_for_log("connecting in")
        assert not it.records("source", state="up")


def test_the_sha1_fingerprint_that_mumble_shows_will_do(tmp_path, server):
    der = ssl.PEM_cert_to_DER_cert(ssl.get_server_certificate(("127.0.0.1", server.port)))
    with gateway(tmp_path, recipe(server.port, sha1(der).digest().hex(" "))) as it:
        assert it.wait("source")[0]["state"] == "up"


WELCOME = frame(ROOM, {1: 0, 3: "Exchange"}) + frame(USER, {1: 1}) + frame(SYNC, {1: 1})


@pytest.mark.parametrize(("host", "state"), [("127.0.0.1", "up"), ("localhost", "down")])
def test_without_a_fingerprint_an_authority_must_vouch_for_the_host(
    tmp_path, monkeypatch, host, state
):
    make_certificate(tmp_path / "tls.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "tls.pem"))
    with (
        impostor(tmp_path, WELCOME) as (port, _),
        gateway(tmp_path, recipe(port, None, server=f"{host}:{port}")) as it,
    ):
        assert it.wait("source")[0]["state"] == state
    assert ("hostname mismatch" in it.log()) == (state == "down")


def test_a_false_server_is_sent_nothing(tmp_path):
    make_certificate(tmp_path / "tls.pem")
    with impostor(tmp_path, WELCOME) as (port, got), gateway(tmp_path, recipe(port, WRONG)) as it:
        it.wait("source", state="down")
    assert got == []


def test_it_drops_malformed_frames_and_pings(tmp_path):
    fingerprint = make_certificate(tmp_path / "tls.pem")
    broken = frame(USER, b"\x08") + frame(USER, {3: "no session"}) + frame(VOICE, b"\x80\x01")
    with (
        impostor(tmp_path, broken + frame(999, b"unknown") + WELCOME) as (port, got),
        gateway(tmp_path, recipe(port, fingerprint)) as it,
    ):
        it.wait("source", state="up")
        it.until(lambda: it.metric("malformed_packets_total") == 3, "the count")
        it.until(lambda: [kind for kind, _ in got].count(PING) >= 2, "a second ping")


@pytest.mark.parametrize(
    ("greeting", "cause"),
    [
        (b"\x00\x09\xff\xff\xff\xff", "a message of more than 8 MiB"),
        (b"".join(frame(USER, {1: n}) for n in range(4097)), "more than 4096 users"),
    ],
    ids=["message", "users"],
)
def test_a_server_past_a_limit_is_left(tmp_path, greeting, cause):
    fingerprint = make_certificate(tmp_path / "tls.pem")
    with (
        impostor(tmp_path, greeting) as (port, _),
        gateway(tmp_path, recipe(port, fingerprint)) as it,
    ):
        it.wait("source", state="down")
        it.wait_for_log(cause)


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("server", "mumble://localhost", "a server is HOST or HOST:PORT"),
        ("server", "localhost:70000", "a server is HOST or HOST:PORT"),
        ("fingerprint", "AB:CD", "64 hex digits"),
        ("certificate", "gateway.ini", "a certificate and its unencrypted key"),
        ("move 80-5000", "Stations", "already has a room"),
    ],
)
def test_faulty_settings_get_their_line(tmp_path, key, value, cause):
    text = "[gateway]\nversion = 1\n" + recipe(**({"port": 1, "fingerprint": WRONG} | {key: value}))
    (tmp_path / "gateway.ini").write_text(text)
    said = run(GATEWAY, "--check", tmp_path / "gateway.ini", status=1).stderr
    line = text.splitlines().index(f"{key} = {value}") + 1
    assert f"gateway.ini:{line}:" in said
    assert cause in said
