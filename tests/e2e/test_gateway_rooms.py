"""A radio dials a room on a real Mumble server, by the settings that docs/links.md gives."""

import re
import threading
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
import pytest
from gateway import gateway, tones
from mumble import ENTER, USER, Server, add_room, make_certificate, over, set_acl
from peers import spandsp_hears
from programs import ROOT, eventually, run, running
from radio import Rig, in_real_time, node, pitches, similarity, speech, write_wav
from scipy import signal
from sound_server import sound_server

RECIPE = re.search(r"```ini\n([^`]*)", (ROOT / "docs/links.md").read_text())[1]
RADIO, REST = re.split(r"(?=\[channel mumble\])", RECIPE)
GOOD, BUSY, HANG_UP = [800, 1100], [450, 450], [1100, 800]


@pytest.fixture
def server(tmp_path):
    it = Server(tmp_path)
    with it.running:
        it.start()
        with it.user("SuperUser") as admin:
            for name in "Club", "Contest":
                add_room(admin, name)
            set_acl(admin, "Contest", "all", deny=ENTER)
        yield it


def rest_for(server):
    text = re.sub("server = .*", f"server = 127.0.0.1:{server.port}\npassword = sesame", REST)
    return re.sub("fingerprint = .*", f"fingerprint = {server.fingerprint}", text)


def talk(user, samples):
    for packet in in_real_time(over(signal.resample_poly(samples / 1, 6, 1).astype("<i2"))):
        user.say([packet])


def keys_in(folder, overs):
    return spandsp_hears(write_wav(folder / "heard.wav", np.concatenate(overs)))


def test_a_usrp_node_dials_a_room_talks_and_hangs_up(tmp_path, server):
    with node() as radio, server.user("OE1KBC", "Club") as member:
        settings = radio.channel("radio", "plan = hamnet-oe-2010\nhome = OE6\nanswer = beeps")
        with gateway(tmp_path, settings + rest_for(server)) as g:
            g.wait("source", 2, state="up")
            radio.say(tones("901000"))
            assert pitches(radio.overs(1)[0]) == GOOD
            eventually(lambda: member.room_of("tonedial") == "Club", "the gateway to come")

            radio.say(np.concatenate([speech(1.5, 2), tones("19")]))
            eventually(
                lambda: member.overs() and similarity(member.overs()[-1], speech(1.5, 2)) > 0.8,
                "speech",
            )
            said = len(member.overs())
            radio.overs(2)  # the answer to those keys
            talk(member, speech(1.5, 6))
            assert similarity(np.concatenate(radio.overs(3)), speech(1.5, 6)) > 0.8
            member.catch_up()
            assert len(member.overs()) == said  # no echo

            radio.say(tones("900000"))
            assert pitches(radio.overs(4)[-1]) == HANG_UP
            eventually(lambda: member.room_of("tonedial") == "Root", "the gateway to go home")
            assert keys_in(tmp_path, member.overs()) == ""
            assert [each["room"] for each in g.records("link")] == ["Club", "Club"]


def test_a_room_that_is_missing_or_closed_and_a_lost_server_are_told(tmp_path, server):
    with node() as radio:
        settings = radio.channel("radio", "plan = hamnet-oe-2010\nanswer = beeps")
        with gateway(tmp_path, settings + rest_for(server) + "room 903000 = Nowhere\n") as g:
            g.wait("source", 2, state="up")
            for count, number in enumerate(["903000", "909999"], 1):
                radio.say(tones(number), speed=5)
                assert pitches(radio.overs(count)[-1]) == BUSY
            radio.say(tones("902000"), speed=5, unkey=False)
            assert "Enter is missing" in g.wait("link", state="down")[0]["reason"]
            radio.packet(0)
            assert pitches(radio.overs(3)[-1]) == BUSY
            radio.say(tones("901000"), speed=5)
            g.wait("link", 2, state="up")
            server.stop()
            assert g.wait("link", 2, state="down")[1]["reason"] == "a source is down"
            server.start()
            g.wait("source", 2, channel="mumble", state="up")
            radio.say(tones("901000"), speed=5)
            g.wait("link", 3, state="up")


def test_the_digits_to_send_reach_a_room_whole(tmp_path, server):
    with node() as radio, server.user("OE1KBC", "Club") as member:
        link = "[link]\nfrom = radio\nto = mumble\nroom = Club\nsend_keys = yes\n"
        settings = radio.channel("radio", "plan = hamnet-oe-2010\nhome = OE6")
        with gateway(tmp_path, settings + rest_for(server).split("[link")[0] + link) as g:
            g.wait("source", 2, state="up")
            radio.say(tones("633210522223"), speed=20)
            eventually(lambda: sum(map(len, member.overs())) > 4000, "the digits")
            assert keys_in(tmp_path, member.overs()) == "522223"


def test_a_speaker_hears_the_answer_and_only_a_registered_user_passes_a_guard(tmp_path, server):
    (tmp_path / "club.plan").write_text(
        "tonedial-plan = 1\n[rule off]\nkeys = 99\nkind = k\nguard = g"
    )
    channel = rest_for(server).split("[link")[0] + "plan = club.plan\nanswer = beeps\n"
    make_certificate(tmp_path / "user.pem")
    with gateway(tmp_path, channel + "[guard g]\nusers = OE1KBC") as g:
        g.wait("source", state="up")
        with server.user("OE1KBC", certificate=tmp_path / "user.pem") as user:
            talk(user, tones("99"))
            assert g.wait("decision")[0]["reason"] == "this caller may not dial it"
            assert pitches(eventually(user.overs, "the answer")[0]) == [500, 330]
            with server.user("SuperUser") as admin:
                admin.send(USER, {1: user.session, 4: 0})  # registers the user
                admin.catch_up()
            talk(user, tones("99"))
            assert g.wait("decision", 2)[1]["status"] == "routed"
            assert pitches(eventually(lambda: user.overs()[1:], "the answer")[0]) == GOOD


def test_the_chat_shows_no_pin(tmp_path, server):
    (tmp_path / "club.plan").write_text(
        "tonedial-plan = 1\n[rule off]\nkeys = 99\nkind = k\nguard = g\n"
        "[rule long]\nkeys = 7xxxxx\nkind = k"
    )
    settings = rest_for(server).split("[link")[0] + "plan = club.plan\n[guard g]\npin = 7C7D"
    with gateway(tmp_path, settings) as g, server.user("OE1KBC") as user:
        g.wait("source", state="up")
        for count, keys in enumerate(["997C7D", "997C7A", "7C7D"], 1):
            talk(user, tones(keys))
            chat = user.chat(count)
    assert [each["status"] for each in g.records("decision")] == ["routed", "invalid", "invalid"]
    assert "7C" not in "".join(chat) and "99" in chat[0]


class Radio:
    """A receiver and a transmitter, each a null sink of a real sound server."""

    def __init__(self, folder, air, rig):
        self.folder, self.air, self.rig = folder, air, rig
        self.ptt = []  # whether the rig was keyed, with how much had been sent by then

    def say(self, samples):
        path = write_wav(self.folder / "said.wav", np.pad(samples, 2400))
        run("paplay", "--device=air", path, env=self.air.tools_environment())

    def sent(self):
        data = (self.folder / "sent.s16").read_bytes()
        return np.frombuffer(data[: len(data) // 2 * 2], "<i2")

    @contextmanager
    def listening(self):
        command = "parec --device=transmitter.monitor --rate=8000 --channels=1 --latency-msec=20"
        stop = threading.Event()

        def watch():
            while not stop.wait(0.02):
                self.ptt.append((self.rig.keyed(), len(self.sent())))

        with (
            (self.folder / "sent.s16").open("wb") as out,
            running(*command.split(), env=self.air.tools_environment(), stdout=out),
        ):
            watcher = threading.Thread(target=watch)
            watcher.start()
            try:
                yield self
            finally:
                stop.set()
                watcher.join()

    def sent_unkeyed(self):
        """How many loud samples were sent while the PTT was off, give or take 0.1 s."""
        loud = abs(self.sent()) > 1000
        for before, look, after in zip(self.ptt, self.ptt[1:], self.ptt[2:], strict=False):
            if look[0]:
                loud[max(before[1] - 800, 0) : after[1] + 800] = False
        return loud.sum()

    def transmissions(self, count):
        """The audio around each time that the PTT was on, once there have been so many."""

        def found():
            ptt = list(self.ptt)
            edges = [b[1] for a, b in pairwise(ptt) if a[0] != b[0]]
            return len(edges) >= 2 * count and len(self.sent()) > edges[-1] + 4000 and edges

        edges = eventually(found, f"{count} transmissions")
        return [self.sent()[on : off + 4000] for on, off in list(pairwise(edges))[::2]]


def test_a_radio_on_a_sound_card_dials_a_room_talks_and_hangs_up(tmp_path, server):
    with (
        sound_server(tmp_path) as air,
        Rig().running() as rig,
        server.user("OE1KBC", "Club") as member,
    ):
        air.pactl("load-module", "module-null-sink", "sink_name=transmitter", "norewinds=1")
        air.pactl("set-default-source", "air.monitor")
        air.pactl("set-default-sink", "transmitter")
        settings = RADIO + f"rig = {rig.port}\n" + rest_for(server)
        with gateway(tmp_path, settings, env=air.environment) as g:
            g.wait("source", 2, state="up")
            g.wait("transmitter", state="up")
            air.wait_for_recording()
            with Radio(tmp_path, air, rig).listening() as radio:
                radio.say(tones("901000"))
                assert pitches(radio.transmissions(1)[0]) == GOOD
                eventually(lambda: member.room_of("tonedial") == "Club", "the gateway to come")

                before = len(member.overs())
                radio.say(speech(1.5, 2))
                eventually(lambda: len(member.overs()) > before, "the radio's over")
                assert similarity(member.overs()[-1], speech(1.5, 2)) > 0.8
                talk(member, speech(1.5, 6))
                assert similarity(np.concatenate(radio.transmissions(2)[1:]), speech(1.5, 6)) > 0.8

                count = len(radio.transmissions(2))
                radio.say(tones("900000"))
                assert pitches(radio.transmissions(count + 1)[-1]) == HANG_UP
                assert g.wait("link", state="down")[0]["reason"] == "hung up"
                assert similarity(radio.sent(), speech(1.5, 2)) < 0.7  # no echo
                assert radio.sent_unkeyed() == 0
            assert keys_in(tmp_path, member.overs()) == ""


def test_a_sound_card_that_dies_in_mid_over_leaves_the_rig_unkeyed(tmp_path):
    with sound_server(tmp_path) as air, Rig().running() as rig, node() as far:
        settings = f"[channel r]\ninput = card\nsquelch = vox\nvox_hang_ms = 60000\n{rig.settings}"
        settings += f"send = usrp\nsend_to = {far.port}"
        with gateway(tmp_path, settings, env=air.environment) as g:
            g.wait("transmitter", state="up")
            air.wait_for_recording()
            Radio(tmp_path, air, rig).say(speech(0.3, 2))
            rig.wait(True)
            air.process.kill()
            g.wait("source", state="down")
            rig.wait(False)
            assert len(far.overs(1)) == 1


def test_a_lost_sound_card_is_tried_again(tmp_path):
    with node() as radio:
        settings = f"[channel r]\ninput = usrp\nlisten = {radio.gateway_port}\nsend = card\n"
        with sound_server(tmp_path) as air:
            environment = air.environment
        air.socket.unlink(missing_ok=True)
        with gateway(tmp_path, settings, env=environment) as g:
            g.wait("transmitter", state="down")
            radio.say(tones("1"), speed=5)
            g.wait("key")
            with sound_server(tmp_path) as air:
                g.wait("transmitter", state="up")
                downs = len(g.records("transmitter", state="down"))
            g.wait("transmitter", downs + 1, state="down")
