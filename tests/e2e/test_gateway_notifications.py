"""The recipes of docs/notifications.md, with a real broker and a real curl."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from subprocess import PIPE

from gateway import gateway, tones
from programs import ROOT, eventually, free_port, running, server_environment
from radio import Rig, node

MQTT, WEBHOOK = re.findall(r"```ini\n([^`]*)", (ROOT / "docs/notifications.md").read_text())


def test_mosquitto_gets_decisions_and_links(tmp_path):
    port, log, environment = free_port(), tmp_path / "broker.log", server_environment()
    listen = [
        "mosquitto_sub",
        "-h",
        "127.0.0.1",
        "-p",
        port,
        "-v",
        "-t",
        "tonedial/a/#",
        "-C",
        4,
        "-W",
        60,
    ]
    with log.open("w") as out, running("mosquitto", "-v", "-p", port, env=environment, stderr=out):
        eventually(lambda: " running" in log.read_text(), "the broker")
        with (
            running(*listen, env=environment, stdout=PIPE, text=True) as heard,
            node() as a,
            node() as b,
        ):
            eventually(lambda: "SUBACK" in log.read_text(), "the subscriber")
            settings = a.channel("a", "plan = hamnet-oe-2010") + b.channel("b")
            settings += "[link]\nfrom = a\nto = b\nidle_s = 1\n" + MQTT.replace("1883", str(port))
            with gateway(tmp_path, settings, env=environment) as g:
                g.wait("source", 2, state="up")
                a.say(tones("901234"), speed=5)
                messages = dict(line.split(" ", 1) for line in heard.communicate()[0].splitlines())
    events = ["source-up", "decision", "link-up", "link-down"]
    assert list(messages) == [f"tonedial/a/{event}" for event in events]
    assert json.loads(messages["tonedial/a/decision"]) == g.records("decision")[0]


def test_a_webhook_is_told_of_a_lost_rig(tmp_path):
    posts = []

    class Hook(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            posts.append((self.headers["Content-Type"], json.loads(body)))
            self.send_response(204)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server, node() as radio:
        threading.Thread(target=server.handle_request, daemon=True).start()
        settings = radio.channel("r", Rig().settings) + WEBHOOK.replace(
            "8123", str(server.server_port)
        )
        with gateway(tmp_path, settings, env=server_environment() | {"no_proxy": "*"}) as g:
            g.until(lambda: posts, "the post")
    assert posts == [("application/json", g.records("transmitter", state="down")[0])]
    assert "curl" not in g.log()
