"""Real Asterisk servers on loopback, each in a folder of its own, talking IAX2."""

import os
import re
import shutil
import subprocess
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

from programs import SERVER_LIBRARIES, SERVERS, eventually, free_port, run, running

# Debian 11's, with its own libraries, or else one that is installed.
UNPACKED = SERVERS / "asterisk/usr"
ASTERISK = shutil.which("asterisk", path=f"{UNPACKED}/sbin:{os.environ['PATH']}:/usr/sbin")
LIBRARIES = {"LD_LIBRARY_PATH": f"{UNPACKED}/lib:{UNPACKED}/lib/{SERVER_LIBRARIES.name}"}
SOUNDS = Path("/usr/share/asterisk/sounds/en_US_f_Allison")
# Where a packaged and a self-built Asterisk keep the manual that they refuse to start without.
PREFIX = Path(ASTERISK or "/usr/sbin/asterisk").resolve().parents[1]
DATA_FOLDERS = [PREFIX / "var/lib/asterisk", PREFIX / "share/asterisk", "/var/lib/asterisk"]
MODULES = [
    "res_crypto",
    "res_timing_timerfd",
    "res_clioriginate",
    "pbx_config",
    "chan_iax2",
    "bridge_simple",
    "codec_ulaw",
    "format_wav",
    "app_dial",
    "app_echo",
    "app_playback",
    "app_sayunixtime",
    "app_stack",
    "app_verbose",
    "func_callerid",
    "func_devstate",
    "func_dialplan",
    "func_groupcount",
    "func_logic",
    "func_strings",
]


class Asterisk:
    def __init__(self, folder, name):
        self.name = name
        self.folder = folder / name
        self.program = ASTERISK, "-C", self.folder / "asterisk.conf"
        self.port = free_port()
        self.dundi_port = free_port()
        self.entity = f"02:00:00:00:{self.port >> 8:02x}:{self.port & 255:02x}"
        self.files = defaultdict(lambda: defaultdict(list))
        self.dial_plan = ""
        (self.folder / "keys").mkdir(parents=True)
        self.add("iax.conf", "general", f"bindport = {self.port}", "bindaddr = 127.0.0.1")
        self.add("iax.conf", "general", "disallow = all", "allow = ulaw", "iaxthreadcount = 2")

    def add(self, file, section, *lines):
        self.files[file][section] += lines

    def trust(self, other, context):
        """Makes `other` a DUNDi peer."""
        private = other.folder / f"keys/{other.name}.key"
        run("openssl", "genrsa", "-out", private, 1024)  # the one length that DUNDi takes
        private.chmod(0o600)
        public = self.folder / f"keys/{other.name}.pub"
        run("openssl", "rsa", "-in", private, "-pubout", "-out", public)
        self.add("dundi.conf", "general", "bindaddr = 127.0.0.1", f"port = {self.dundi_port}")
        self.add("dundi.conf", other.entity, "model = symmetric", "host = 127.0.0.1")
        self.add("dundi.conf", other.entity, f"port = {other.dundi_port}")
        self.add("dundi.conf", other.entity, f"inkey = {other.name}", f"outkey = {self.name}")
        self.add("dundi.conf", other.entity, f"include = {context}", f"permit = {context}")

    def configure(self):
        for kind in ["cache", "etc", "varlib", "db", "key", "data", "agi", "spool", "run", "log"]:
            self.add("asterisk.conf", "directories", f"ast{kind}dir => {self.folder}")
        if UNPACKED.is_dir():
            self.add(
                "asterisk.conf", "directories", f"astmoddir => {UNPACKED}/lib/asterisk/modules"
            )
        self.add("asterisk.conf", "options", f"entityid = {self.entity}", "verbose = 3")
        self.add("logger.conf", "logfiles", "log => notice,warning,error,verbose(3)")
        modules = MODULES + ["pbx_dundi"] * ("dundi.conf" in self.files)
        self.add("modules.conf", "modules", "autoload = no", *(f"load = {m}.so" for m in modules))
        self.add("indications.conf", "general", "country = at")
        self.add("indications.conf", "at", "description = Austria", "ring = 420/1000,0/5000")
        # Present and empty, so that Asterisk has nothing of its own to warn about.
        for name in ["acl", "ccss", "cdr", "cel", "features", "manager", "stasis", "udptl"]:
            (self.folder / f"{name}.conf").touch()
        for name, sections in self.files.items():
            text = "".join(f"[{s}]\n" + "\n".join(lines) + "\n" for s, lines in sections.items())
            (self.folder / name).write_text(text)
        (self.folder / "extensions.conf").write_text(self.dial_plan)
        (self.folder / "firmware/iax").mkdir(parents=True)
        (self.folder / "sounds").mkdir()
        (self.folder / "sounds/en").symlink_to(SOUNDS)
        manuals = [Path(data, "documentation") for data in DATA_FOLDERS]
        for manual in [path for path in manuals if path.is_dir()][:1]:
            (self.folder / "documentation").symlink_to(manual)

    @contextmanager
    def running(self):
        self.configure()
        quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL}
        with running(*self.program, "-f", "-n", env=os.environ | LIBRARIES, **quiet):
            self.wait_for("Asterisk Ready")
            yield self

    def command(self, text):
        return run(*self.program, "-rx", text, env=os.environ | LIBRARIES).stdout

    def log(self):
        file = self.folder / "log"
        return file.read_text(errors="replace") if file.exists() else ""

    def wait_for(self, pattern, since=0):
        return eventually(lambda: re.search(pattern, self.log()[since:]), f"{self.name}: {pattern}")

    def complaints(self):
        return re.findall(r"(?:WARNING|ERROR)\[.*", self.log())
