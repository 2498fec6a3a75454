"""A real PulseAudio on a private socket, whose null sink stands in for a sound card."""

import os
from contextlib import contextmanager
from subprocess import DEVNULL

from programs import SERVERS, eventually, run, running, server_environment

# All that ALSA is told, so that the machine's own cards and sound server are left alone.
ALSA = """
pcm.default {{ type pulse server "{server}" }}
pcm.radio_one {{ type pulse server "{server}" }}
pcm.radio_two {{ type pulse server "{server}" }}
pcm.loop {{ @args [ SOURCE ] @args.SOURCE.type string type pulse server "{server}" device $SOURCE }}
"""


class SoundServer:
    """What is played on "default" can be recorded from it, in programs given `environment`."""

    def __init__(self, folder):
        self.socket = folder / "pulse.socket"
        self.process = None
        (folder / "alsa.conf").write_text(ALSA.format(server=f"unix:{self.socket}"))
        self.private = {
            "HOME": str(folder),
            "XDG_RUNTIME_DIR": str(folder),
            "XDG_CONFIG_HOME": str(folder),
            "DBUS_SESSION_BUS_ADDRESS": f"unix:path={folder}/no-bus",
            "DBUS_SYSTEM_BUS_ADDRESS": f"unix:path={folder}/no-bus",
            "PULSE_SERVER": f"unix:{self.socket}",
            "ALSA_CONFIG_PATH": str(folder / "alsa.conf"),
            "JACK_DEFAULT_SERVER": f"tonedial-test-{os.getpid()}",
            "JACK_NO_START_SERVER": "1",
        }
        self.environment = os.environ | self.private

    def tools_environment(self):
        environment = server_environment() | self.private | {"LC_ALL": "C"}
        folders = [*SERVERS.glob("usr/lib/*/pulseaudio"), *SERVERS.glob("usr/lib/pulse-*/modules")]
        environment["LD_LIBRARY_PATH"] += "".join(f":{folder}" for folder in folders)
        return environment

    def pactl(self, *arguments):
        return run("pactl", *arguments, env=self.tools_environment()).stdout

    def wait_for(self, streams):
        """Until one of the "source-outputs" or "sink-inputs" has begun."""
        eventually(lambda: "Corked: no" in self.pactl("list", streams), streams)

    def wait_for_recording(self):
        self.wait_for("source-outputs")


@contextmanager
def sound_server(folder):
    server = SoundServer(folder)
    modules = [
        "module-null-sink sink_name=air rate=48000 norewinds=1",
        f"module-native-protocol-unix socket={server.socket} auth-anonymous=1",
    ]
    command = [
        "pulseaudio",
        "-n",
        "--daemonize=no",
        "--exit-idle-time=-1",
        "--use-pid-file=no",
        "--disable-shm",
        "--realtime=no",
        "--high-priority=no",
        f"--dl-search-path={next(SERVERS.glob('usr/lib/pulse-*/modules'))}",
        *(f"--load={module}" for module in modules),
    ]
    environment = server.tools_environment()
    with running(*command, env=environment, stderr=DEVNULL) as server.process:
        eventually(server.socket.exists, "PulseAudio")
        yield server
