"""Hamlib's dummy rig is keyed for the audio, and unkeyed whatever goes wrong."""

import os
import signal
from contextlib import contextmanager
from pathlib import Path

import pytest
from gateway import GATEWAY, Gateway, gateway
from programs import eventually, run, running
from radio import Rig, node, sine


@pytest.fixture
def rig():
    with Rig().running() as it:
        yield it


@contextmanager
def on_the_air(folder, rig, more=""):
    """A gateway in mid-over, however it may end."""
    with node() as radio:
        g = Gateway(folder)
        g.write(radio.channel("r", rig.settings + more))
        with (
            g.out.open("w") as out,
            g.err.open("w") as err,
            running(GATEWAY, g.file, stdout=out, stderr=err) as g.process,
        ):
            g.wait("transmitter", state="up")
            assert not rig.keyed()
            with radio.talking():
                rig.wait(True)
                yield g, radio


def keeper_of(g):
    children = Path(f"/proc/{g.process.pid}/task/{g.process.pid}/children").read_text().split()
    assert len(children) == 1
    return int(children[0])


def stays_unkeyed(rig, g):
    """While half a second more of the over arrives."""
    rig.wait(False)
    packets = g.metric("packets_total")
    g.until(lambda: rig.keyed() or g.metric("packets_total") > packets + 25, "more of the over")
    return not rig.keyed()


def test_the_rig_is_unkeyed_by_the_time_that_sigterm_has_ended_the_gateway(tmp_path, rig):
    with on_the_air(tmp_path, rig) as (g, _):
        g.stop()
        assert not rig.keyed()


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_the_keeper_unkeys_for_a_gateway_that_cannot(tmp_path, rig, number):
    with on_the_air(tmp_path, rig) as (g, _):
        g.process.send_signal(number)
        rig.wait(False)
        g.process.kill()


def test_a_new_keeper_unkeys_for_one_that_was_killed(tmp_path, rig):
    with on_the_air(tmp_path, rig) as (g, _):
        os.kill(keeper_of(g), signal.SIGKILL)
        g.wait("transmitter", 2, state="up")
        assert stays_unkeyed(rig, g)
        # It may outlive the gateway, so it must hold none of its ports: only its own socket.
        assert sorted(os.listdir(f"/proc/{keeper_of(g)}/fd")) == ["0", "1", "2", "3"]


def test_after_both_were_killed_the_next_start_or_a_flag_unkeys(tmp_path, rig):
    with node() as radio:
        rig.ask(b"T 1")
        with gateway(tmp_path, radio.channel("r", rig.settings)) as g:
            rig.wait(False)
    rig.ask(b"T 1")
    run(GATEWAY, "--unkey", g.file)
    assert not rig.keyed()


def test_the_flag_does_not_claim_to_have_unkeyed_what_it_could_not_read(tmp_path, rig):
    (tmp_path / "g.ini").write_text(f"[web\n[channel r]\n{rig.settings}")
    assert "not unkeyed" in run(GATEWAY, "--unkey", tmp_path / "g.ini", status=2).stderr


@pytest.mark.parametrize("change", ["colour = red", "", "near_misses = no"])
def test_any_reload_unkeys(tmp_path, rig, change):
    with on_the_air(tmp_path, rig) as (g, radio):
        assert g.reload(radio.channel("r", rig.settings + change)) == ("colour" not in change)
        if "near" in change:  # the new channel takes the rest for an over of its own
            assert radio.overs(1)
        else:
            assert stays_unkeyed(rig, g)


def test_a_source_that_dies_in_mid_over_leaves_the_rig_unkeyed(tmp_path, rig):
    with node() as radio, gateway(tmp_path, radio.channel("r", rig.settings)) as g:
        g.wait("transmitter", state="up")
        while not rig.keyed():
            radio.say(sine(600, 0.1), unkey=False)
        rig.wait(False)
        assert radio.overs(1)


def test_the_time_out_holds_until_the_next_over(tmp_path, rig):
    with (
        node() as radio,
        gateway(tmp_path, radio.channel("r", rig.settings + "timeout_s = 1")) as g,
    ):
        g.wait("transmitter", state="up")
        with radio.talking():
            g.wait("transmitter", state="time-out")
            assert stays_unkeyed(rig, g)
            assert len(radio.overs(1)) == 1
        with radio.talking():
            rig.wait(True)


def test_a_lost_rigctld_is_tried_again_while_the_rest_goes_on(tmp_path):
    rig = Rig()
    with node() as radio, gateway(tmp_path, radio.channel("r", rig.settings)) as g:
        assert "refused" in g.wait("transmitter", state="down")[0]["reason"]
        status, text = g.get("/healthz")
        assert status == 503 and "rigctld" in text
        with rig.running(ptt="NONE"):
            g.wait_for_log("start it with --ptt-type")
        with rig.running():
            eventually(lambda: g.get("/healthz")[0] == 200, "health")
            with radio.talking():
                rig.wait(True)
            rig.wait(False)
