"""The SvxLink recipes as docs/recipes.md prints them, against a real SvxLink."""

import os
import shutil

import numpy as np
import pytest
from gateway import EXAMPLES, gateway, send, signalled, tones
from programs import eventually, free_port, tonedial
from svxlink import RATE, printed, svxlink

DECODER, BY_PLAN = "tonedial as its decoder", "EchoLink nodes by a numbering plan"


def here(text, folder, port):
    """A recipe's text with this test's own places."""
    return text.replace("/dev/shm", str(folder)).replace("10000", str(port))


def example(name, folder, port):
    shutil.copy(EXAMPLES / "svxlink-any-node.plan", folder)
    return here((EXAMPLES / name).read_text().replace("[gateway]\nversion = 1", ""), folder, port)


def on_air(keys, snr_db):
    """Keys of 120 ms in noise that fills 0 to 4 kHz."""
    clean = tones(keys, RATE, on_ms=120, off_ms=120, amplitude=4500)
    spectrum = np.fft.rfft(np.random.default_rng(1).normal(size=len(clean)))
    noise = np.fft.irfft(spectrum[: len(clean) * 4000 // RATE], len(clean))
    return (clean + noise / noise.std() * 4500 * 10 ** (-snr_db / 20)).astype("<i2")


def test_svxlink_runs_a_command_too_noisy_for_its_own_decoder(tmp_path):
    port, clear, noisy = free_port(), on_air("0#", snr_db=30), on_air("0#", snr_db=-2)
    with svxlink(tmp_path, "") as alone:
        alone.receive(noisy)
        assert alone.digits() == ""
        alone.receive(clear)  # its decoder does work
        alone.wait_for("Activating module Help")
    with gateway(tmp_path, example("svxlink-decoder.ini", tmp_path, port)) as g:
        for _ in range(2):  # each start makes a new PTY
            with svxlink(tmp_path, here(printed(DECODER), tmp_path, port)) as helped:
                helped.receive(noisy)
                helped.wait_for("Activating module Help")
                assert helped.digits() == "0#"
                g.wait_for_health(200)
            assert g.wait_for_health(503).startswith("svxlink: down: ")
            assert 'tonedial_output_up{output="svxlink"} 0' in g.get("/metrics")[1]


def test_quick_repeats_of_a_key_all_count(tmp_path):
    port = free_port()
    with (
        gateway(tmp_path, example("svxlink-decoder.ini", tmp_path, port)),
        svxlink(tmp_path, here(printed(DECODER), tmp_path, port)) as server,
    ):
        server.receive(tones("9" * 10 + "#", RATE, on_ms=50, off_ms=50))
        server.wait_for("digit=#")
        assert server.digits() == "9" * 10 + "#"


def test_listed_numbers_connect_and_hang_up(tmp_path):
    port = free_port()
    with (
        gateway(tmp_path, example("svxlink-echolink.ini", tmp_path, port)),
        svxlink(tmp_path, here(printed(BY_PLAN), tmp_path, port)) as server,
    ):
        second = np.zeros(RATE)  # well within the plan's short timer
        server.receive(np.concatenate([on_air("909999", 10), second, on_air("900000", 10)]))
        server.wait_for("Connecting to *ECHOTEST* (9999)")
        eventually(lambda: server.commands() == ["9999", ""], "the command to hang up")


def test_users_dial_any_node_by_number_or_by_call(tmp_path):
    port = free_port()
    with (
        gateway(tmp_path, example("svxlink-any-node.ini", tmp_path, port)),
        svxlink(tmp_path, here(printed(BY_PLAN), tmp_path, port)) as server,
    ):
        for keys, sign in [
            ("654321", "Connecting to OE6SKE (654321)"),
            ("#", "OE6SKE: EchoLink QSO state changed to DISCONNECTED"),
            ("C633260725232#", "Found 2 stations"),  # SvxLink has one digit for R and S
            ("1#", "Connecting to OE6RKE-L (123456)"),
        ]:
            server.receive(on_air(keys, snr_db=20))
            server.answers(sign)
        assert server.commands() == ["654321", "", "6*636753*", "1"]


@pytest.mark.parametrize(("decoder", "on_the_air"), [("PTY", ""), ("NONE", "1234")])
def test_the_recipe_keeps_tones_off_the_air(tmp_path, decoder, on_the_air):
    """The parrot sends what SvxLink would pass on to other stations."""
    port, parrot = free_port(), tmp_path / "parrot.s16"
    log = "[log]\ntypes = key-down"
    settings = here(printed(BY_PLAN), tmp_path, port).replace("=PTY", f"={decoder}")
    with (
        gateway(tmp_path, example("svxlink-echolink.ini", tmp_path, port) + log) as g,
        svxlink(tmp_path, settings) as server,
    ):
        (tmp_path / "svxlink_control").write_text("1#")
        server.answers("Activating module Parrot")
        server.play(8000 * np.sin(np.arange(RATE // 2) / 20))  # a hum, for the voice
        for count, key in enumerate("1234", 1):
            # SvxLink mutes 75 ms back. However busy the machine, the gateway gets that much audio.
            samples = tones(key, RATE, on_ms=120, off_ms=100)
            server.play(samples[: RATE * 170 // 1000])
            g.wait("key-down", count)
            server.play(samples[RATE * 170 // 1000 :])
        server.receive([])
        # The over, with the two seconds for which the squelch hangs, and nothing else is as long.
        eventually(lambda: len(server.sent()) > 2.5 * RATE, "the parrot")
        parrot.write_bytes(server.sent().tobytes())
    assert np.count_nonzero(np.fromfile(parrot, "<i2")) > RATE // 3, "the hum should come back"
    heard = tonedial("detect", "-r", RATE, "-f", "keys", parrot)
    assert heard.stdout.strip() == on_the_air


def test_a_link_older_than_its_terminal_is_left_alone(tmp_path):
    port, link, (ours, terminal) = free_port(), tmp_path / "pty", os.openpty()
    link.symlink_to(os.ttyname(terminal))
    os.utime(link, (0, 0), follow_symlinks=False)
    settings = f"[channel in]\ninput = rtp\nlisten = {port}\n[svxlink]\ndecoder_pty = pty"
    with gateway(tmp_path, settings) as g:
        send(port, signalled("1"))
        g.wait("key")
        os.utime(link, follow_symlinks=False)
        send(port, signalled("2", first=1))
        g.wait("key", 2)
        assert os.read(ours, 1) == b"2"
    os.close(ours)
    os.close(terminal)
