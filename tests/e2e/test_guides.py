"""The quick start and the four guides, step by step. The build stands in for their installing,
which test_install.py checks. The steps in Python and JavaScript are with those packages' tests."""

import json
import signal
from urllib.request import urlopen

import pytest
from guides import follow, section, shell
from programs import BUILD, ROOT, eventually, free_port, running
from sound_server import sound_server


@pytest.mark.parametrize("page", ["README.md", "docs/generate.md", "docs/muting.md"])
def test_the_commands_print_what_the_page_shows(tmp_path, page):
    follow((ROOT / page).read_text(), tmp_path)


def test_checking_recordings(tmp_path):
    follow((ROOT / "docs/checking-recordings.md").read_text(), tmp_path, with_sh=True)
    assert "too short" in (tmp_path / "report.html").read_text()
    assert (tmp_path / "calls.xml").read_text().count("<failure") == 1


def test_comparing_decoders(tmp_path):
    follow((ROOT / "docs/comparing-decoders.md").read_text(), tmp_path, with_sh=True)
    assert "multimon" in (tmp_path / "compare.html").read_text()
    assert "q24-twist" in (tmp_path / "cases/manifest.tsv").read_text()
    assert shell("tonedial detect hard.wav", tmp_path) == "123A\n"


def test_using_the_library_from_c(tmp_path):
    (tmp_path / "engine").symlink_to(ROOT / "engine")
    (tmp_path / "build").mkdir()
    (tmp_path / "build/library").symlink_to(BUILD)
    follow(section("docs/using-the-library.md", "C"), tmp_path)


def test_on_the_air(tmp_path):
    settings, port = tmp_path / "gateway.ini", free_port()
    with sound_server(tmp_path) as server:
        follow((ROOT / "docs/on-the-air.md").read_text(), tmp_path, server.environment)
        settings.write_text(settings.read_text().replace("8080", str(port)))
        log = tmp_path / "log"
        with (
            log.open("w") as file,
            running(
                BUILD / "bin/tonedial-gateway",
                settings,
                env=server.environment,
                stdout=file,
                stderr=file,
            ) as gateway,
        ):
            server.wait_for_recording()
            shell("tonedial generate 9999 --device default", tmp_path, server.environment)
            eventually(lambda: "A caller wants node 9999" in log.read_text(), "the command")
            assert b"tonedial" in urlopen(f"http://127.0.0.1:{port}/").read()
            gateway.send_signal(signal.SIGINT)
            assert gateway.wait(20) == 0
    events = [json.loads(line) for line in log.read_text().splitlines() if line.startswith("{")]
    assert [event["key"] for event in events if event["type"] == "key"] == list("9999")
