"""What /healthz and systemd are told. One fault neither stops the rest nor tears the log."""

import ctypes
import json
import os
import resource
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from gateway import gateway, send, signalled
from programs import free_port, tonedial

PLAN = "plan = hamnet-oe-2010\nhome = OE6\n"


def phones(port, name="phones"):
    return f"[channel {name}]\ninput = rtp\nlisten = {port}\n{PLAN}"


@contextmanager
def main_thread_held(process):
    """As a debugger would. The other threads run on."""
    seize, interrupt, detach = 0x4206, 0x4207, 17
    ptrace = ctypes.CDLL(None, use_errno=True).ptrace
    if ptrace(seize, process.pid, None, None) < 0:
        pytest.skip(f"ptrace: {os.strerror(ctypes.get_errno())}")
    ptrace(interrupt, process.pid, None, None)
    os.waitpid(process.pid, 0)
    try:
        yield
    finally:
        ptrace(detach, process.pid, None, None)


def waiting_messages(receiver):
    messages = []
    while True:
        try:
            messages.append(receiver.recv(1024, socket.MSG_DONTWAIT).decode())
        except BlockingIOError:
            return messages


def test_a_loop_that_hangs_shows_in_the_health_and_starves_the_watchdog(tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        told = {"NOTIFY_SOCKET": systemd.getsockname(), "WATCHDOG_USEC": "4000000"}
        with gateway(tmp_path, phones(free_port()), env=os.environ | told) as g:
            g.until(lambda: "READY=1" in waiting_messages(systemd), "it to be ready")
            g.until(lambda: "WATCHDOG=1" in waiting_messages(systemd), "a sign of life")
            with main_thread_held(g.process):
                waiting_messages(systemd)
                assert "the event loop has not run" in g.wait_for_health(503)
                assert g.metric("loop_up") == g.metric("up") == 0
                assert not waiting_messages(systemd)
            g.wait_for_health(200)
            g.until(lambda: "WATCHDOG=1" in waiting_messages(systemd), "a sign of life again")
        assert "STOPPING=1" in waiting_messages(systemd)


def test_a_command_that_cannot_start_shows_in_the_health(tmp_path):
    port, program = free_port(), tmp_path / "ring"
    program.symlink_to("/bin/true")
    with gateway(tmp_path, phones(port) + "[command bell]\nrun = ./ring") as g:
        program.unlink()
        send(port, signalled("522223"))
        assert g.wait_for_health(503).startswith("command bell: down: its program cannot be run")
        program.symlink_to("/bin/true")
        send(port, signalled("*522223", first=6))
        g.wait_for_health(200)


def test_a_disk_that_fills_and_is_freed_leaves_whole_lines(tmp_path):
    port, log, old = free_port(), tmp_path / "log", "{}\n" * 50_000
    log.write_text(old)  # so that the limit on a file's size stops this file alone
    with gateway(tmp_path, phones(port) + "[log]\n[log file]\npath = log\ntypes = key") as g:
        soft, hard = resource.prlimit(g.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(g.process.pid, resource.RLIMIT_FSIZE, (len(old) + 300, hard))
        send(port, signalled("123"))
        assert g.wait_for_health(503).startswith("log file: down: ")
        g.wait("key", 3)
        resource.prlimit(g.process.pid, resource.RLIMIT_FSIZE, (soft, hard))
        send(port, signalled("9", first=3))
        g.wait("key", 4)
        g.wait_for_health(200)
        assert g.metric("dropped_messages_total") > 0
    keys = [json.loads(line)["key"] for line in log.read_text()[len(old) :].splitlines()]
    assert keys[0] == "1" and keys[-1] == "9"


def test_reloads_tear_no_line_of_a_fifo_that_is_read_slowly(tmp_path):
    port, fifo, rounds, read = free_port(), tmp_path / "fifo", 8, b""
    os.mkfifo(fifo)
    reader = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    os.set_blocking(reader, True)
    settings = phones(port) + "[log]\ntypes = reload\n[log slow]\npath = fifo\ntypes = key"
    with gateway(tmp_path, settings) as g:
        for done in range(rounds):
            send(port, signalled("123*" * 50, first=200 * done))
            g.wait_for_metric("keys_total", 200 * (done + 1))
            assert g.reload(settings)
            read += os.read(reader, 5000)
        while read.count(b"\n") < 200 * rounds:
            read += os.read(reader, 1000)
    os.close(reader)
    assert "".join(json.loads(line)["key"] for line in read.splitlines()) == "123*" * 50 * rounds


def test_hearing_and_health_go_on_while_a_reload_waits_for_its_plan(tmp_path):
    """The plan is a FIFO, so the reload lasts for as long as the test likes."""
    port, plan = free_port(), tmp_path / "slow.plan"
    os.mkfifo(plan)
    with gateway(tmp_path, phones(port)) as g:
        g.write(
            phones(port) + f"[channel b]\ninput = rtp\nlisten = {free_port()}\nplan = slow.plan"
        )
        g.process.send_signal(signal.SIGHUP)
        with plan.open("w") as writer:
            send(port, signalled("522223"))
            assert g.wait("decision")[0]["target"] == "OE6KBC"
            assert g.get("/healthz") == (200, "ok\n") and not g.records("reload")
            writer.write(tonedial("plan", "show", "hamnet-oe-2021").stdout)
        assert g.wait("reload")[0]["taken"]


def test_no_request_for_the_health_fails_across_reloads_of_200_channels(tmp_path):
    def channels(quiet_ms):
        """All of them change with quiet_ms."""
        more = f"input = pipe\n{PLAN}quiet_ms = {quiet_ms}\n"
        return "".join(f"[channel {n}]\npath = {n}\n{more}" for n in range(200))

    for n in range(200):
        os.mkfifo(tmp_path / str(n))
    with gateway(tmp_path, channels(1000)) as g, ThreadPoolExecutor() as pool:
        reloads = pool.submit(lambda: all(g.reload(channels(ms)) for ms in (1001, 1002, 1003)))
        while not reloads.done():
            assert g.get("/healthz") == (200, "ok\n")
            time.sleep(0.005)
        assert reloads.result()
