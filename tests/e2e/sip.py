"""Real Kamailio exchanges and SIPp phones on loopback, and a socket that speaks a little SIP."""

import itertools
import re
import socket
import subprocess
from contextlib import contextmanager

from programs import (
    SERVER_LIBRARIES,
    SERVERS,
    eventually,
    free_port,
    run,
    running,
    server_environment,
)

SIPP = SERVERS / "usr/bin/sipp"
# A sysop's own file: it keeps to loopback, logs each call, and includes the export.
SITE = """#!KAMAILIO
#!define LISTEN udp:127.0.0.1:{port}
#!define WITH_ADMIT
{defines}
dns = no
rev_dns = no
use_dns_cache = no
disable_tcp = yes
children = 1
loadmodule "xlog.so"
include_file "{export}"
{admit}
"""
LOG_CALLS = """route[ADMIT] {
    if (is_method("INVITE"))
        xlog("L_ALERT", "arrived $ci $rU\\n");
}
"""


def environment():
    made = server_environment()
    made["LD_LIBRARY_PATH"] += f":{SERVER_LIBRARIES / 'kamailio'}"
    return made


class Peer:
    """Both ends of a call: it sends requests, and sees those that an exchange sends on to it."""

    def __init__(self):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.port = self.socket.getsockname()[1]
        self.serial = itertools.count()

    def send(self, port, method, uri, *headers, to=None):
        call = f"{self.port}-{next(self.serial)}"
        lines = [
            f"{method} {uri} SIP/2.0",
            f"Via: SIP/2.0/UDP 127.0.0.1:{self.port};branch=z9hG4bK{call}",
            "From: <sip:725232@127.0.0.1>;tag=1",
            f"To: {to or f'<{uri}>'}",
            f"Call-ID: {call}",
            f"CSeq: 1 {method}",
            *headers,
            "Content-Length: 0",
        ]
        self.socket.sendto("\r\n".join([*lines, "", ""]).encode(), ("127.0.0.1", port))
        return call

    def ask(self, port, method, uri, *headers, to=None, answer=200, seconds=60):
        """The final status, and the requests that came here meanwhile, each of them answered."""
        call = self.send(port, method, uri, *headers, to=to)
        self.socket.settimeout(seconds)
        requests = {}
        while True:
            data, sender = self.socket.recvfrom(65536)
            message = data.decode()
            first, *lines = message.split("\r\n")
            if f"Call-ID: {call}" not in lines or first.startswith(("SIP/2.0 1", "ACK")):
                continue
            if first.startswith("SIP/2.0"):
                return first.split(" ", 1)[1], requests
            requests[first.split()[1]] = message
            kept = [line for line in lines if re.match("Via|From|To|Call-ID|CSeq", line)]
            reply = [f"SIP/2.0 {answer} Test", *kept, "Content-Length: 0", "", ""]
            self.socket.sendto("\r\n".join(reply).encode(), sender)

    def dial(self, exchange, number, *headers):
        """Where the exchange sends a number, as sorted URIs; or the status that refuses it.

        Every phone says that it is busy, so the exchange waits for the last of them."""
        uri = f"sip:{number}@127.0.0.1:{exchange.port}"
        status, requests = self.ask(exchange.port, "OPTIONS", uri, *headers, answer=486)
        return sorted(requests) or status

    def register(self, exchange, number, contact):
        uri = f"sip:127.0.0.1:{exchange.port}"
        headers = [f"Contact: <{contact}>", "Expires: 3600"]
        status, _ = self.ask(exchange.port, "REGISTER", uri, *headers, to=f"<sip:{number}@x>")
        assert status.startswith("200")


class Kamailio:
    def __init__(self, folder, name):
        self.folder = folder / name
        self.folder.mkdir()
        self.port = free_port()

    @contextmanager
    def running(self, export, defines="", admit=LOG_CALLS):
        (self.folder / "export.cfg").write_text(export)
        site = self.folder / "site.cfg"
        site.write_text(
            SITE.format(
                port=self.port, export=self.folder / "export.cfg", defines=defines, admit=admit
            )
        )
        command = [SERVERS / "usr/sbin/kamailio", "-DD", "-E", "-f", site, "-m", 16]
        command += ["-L", SERVER_LIBRARIES / "kamailio/modules", "-Y", self.folder]
        with (
            open(self.folder / "log", "w") as log,
            running(*command, env=environment(), stdout=log, stderr=log) as process,
        ):
            eventually(lambda: process.poll() is not None or self.answers(), "Kamailio")
            assert process.poll() is None, self.log()
            yield self
        assert not re.findall("(?:ERROR|CRITICAL|WARNING):.*", self.log())

    def answers(self):
        peer = Peer()
        with peer.socket:
            try:
                return peer.ask(self.port, "OPTIONS", f"sip:127.0.0.1:{self.port}", seconds=0.1)
            except TimeoutError:
                return None

    def log(self):
        return (self.folder / "log").read_text()

    def arrivals(self, call):
        """The numbers with which a call came to this exchange."""
        return sorted(set(re.findall(rf"arrived {call} (\S+)", self.log())))


def sipp(scenario, port, log):
    """SIPp's own caller (uac) or answerer (uas), with all its sockets on loopback."""
    command = [SIPP, "-sn", scenario, "-p", port, "-nostdin", "-trace_msg", "-message_file", log]
    command += ["-i", "127.0.0.1", "-bind_local", "-mi", "127.0.0.1", "-mp", free_port()]
    return [*command, "-ci", "127.0.0.1", "-cp", free_port()]


@contextmanager
def answering(port, log):
    with running(*sipp("uas", port, log), env=environment(), stdout=subprocess.DEVNULL):
        yield


def call(exchange, number, name, status=0):
    """A whole call: INVITE, answer, ACK and BYE. Gives the messages that SIPp saw."""
    log = exchange.folder / f"{name}.log"
    command = [*sipp("uac", free_port(), log), "-s", number, "-m", 1, "-cid_str", name]
    run(*command, f"127.0.0.1:{exchange.port}", env=environment(), status=status)
    return log.read_text()
