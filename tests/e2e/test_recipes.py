"""The gateway's side of the recipes whose peers cannot be installed."""

import os
import re
import struct

from gateway import EXAMPLES, GATEWAY, gateway, send, tones
from programs import ROOT, eventually, free_port, run

PAGE = (ROOT / "docs/recipes.md").read_text()


def test_a_number_from_allstar_connects_its_node(tmp_path):
    port, asterisk, called = free_port(), tmp_path / "asterisk", tmp_path / "called"
    asterisk.write_text('#!/bin/sh\nprintf "%s\\n" "$@" >called.new && mv called.new called\n')
    asterisk.chmod(0o755)
    settings = (EXAMPLES / "allstar.ini").read_text().replace("[gateway]\nversion = 1", "")
    settings = settings.replace(re.search(r"USRP/127.0.0.1:(\d+)", PAGE)[1], str(port))
    # As app_rpt plays keys again: 200 ms each, every 240 ms.
    audio = tones("216323", on_ms=200, off_ms=40).tobytes()
    frames = [audio[at : at + 320] for at in range(0, len(audio), 320)]
    heads = (struct.pack(">4s7I", b"USRP", n, 0, 1, 0, 0, 0, 0) for n in range(len(frames)))
    with gateway(tmp_path, settings, env=os.environ | {"PATH": f"{tmp_path}:/usr/bin"}) as g:
        g.wait("source", state="up")
        send(port, [head + frame for head, frame in zip(heads, frames, strict=True)])
        eventually(called.exists, "the command")
    assert called.read_text() == "-rx\nrpt fun 2000 #*32001\n"


def test_audio_at_rtl_fms_rate_is_routed(tmp_path):
    rate, name = re.search(r"rtl_fm .* -s (\d+)k .* \| tonedial-gateway (\S+)", PAGE).groups()
    file = tmp_path / "rtl_fm.ini"
    file.write_text((ROOT / name).read_text().replace("8080", str(free_port())))
    said = run(GATEWAY, file, input=tones("9999", 1000 * int(rate)).tobytes(), text=False).stdout
    assert re.findall(rb'"target": ?"(\w+)"', said) == [b"9999"]
