"""Finding and running the programs under test, and the real servers that they talk to."""

import os
import socket
import subprocess
import sysconfig
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TONEDIAL_BUILD", ROOT / "build"))
TONEDIAL = BUILD / "bin/tonedial"
# `./run servers` unpacks Debian's servers here, so that no service is installed.
SERVERS = ROOT / "build/servers"
SERVER_LIBRARIES = SERVERS / "usr/lib" / sysconfig.get_config_var("MULTIARCH")


def run(*command, status=0, **options):
    """Runs a command to its end and checks its exit status. Text, unless text=False."""
    options = {"capture_output": True, "text": True, "timeout": 300} | options
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    done = subprocess.run([str(word) for word in command], **options)
    assert done.returncode == status, f"{command} ended with {done.returncode}: {done.stderr}"
    return done


def tonedial(*arguments, **options):
    return run(TONEDIAL, *arguments, **options)


def server_environment():
    """The environment in which the unpacked servers and their libraries are found."""
    programs = [SERVERS / "usr/bin", SERVERS / "usr/sbin", os.environ["PATH"], "/usr/sbin"]
    libraries = [SERVER_LIBRARIES, SERVERS / "usr/lib", SERVERS / "lib" / SERVER_LIBRARIES.name]
    return os.environ | {
        "PATH": ":".join(map(str, programs)),
        "LD_LIBRARY_PATH": ":".join(map(str, libraries)),
    }


@contextmanager
def running(*command, **options):
    """A program that runs for the length of a `with` block."""
    process = subprocess.Popen([str(word) for word in command], **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def free_port():
    """A loopback port that is free for both TCP and UDP."""
    while True:
        with socket.socket() as tcp, socket.socket(type=socket.SOCK_DGRAM) as udp:
            tcp.bind(("127.0.0.1", 0))
            try:
                udp.bind(tcp.getsockname())
            except OSError:
                continue
            return tcp.getsockname()[1]


def eventually(look, what, seconds=60):
    """The first true result of look()."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)
    return found
