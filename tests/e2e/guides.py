"""Follows a page of the manual as its reader would."""

import os
import re
import subprocess

from programs import BUILD, ROOT, run


def section(page, heading):
    return (ROOT / page).read_text().partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def on_path(environment=os.environ):
    return environment | {"PATH": f"{BUILD / 'bin'}:{environment['PATH']}"}


def shell(script, folder, environment=os.environ):
    """What the terminal shows."""
    merged = {"capture_output": False, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return run("bash", "-c", script, cwd=folder, env=on_path(environment), **merged).stdout


def follow(text, folder, environment=os.environ, with_sh=False):
    """Saves the files that the text says to save, and runs its console blocks, in which each
    command must print what is shown. Its sh blocks run only if asked, as some install things."""
    commands = 0
    for before, language, block in re.findall(r"(.*?)^```(\w*)\n(.*?)^```", text, re.S | re.M):
        if saved := re.search(r"Save\s+this\s+(?:there\s+)?as\s+`(.*?)`", before):
            (folder / saved[1]).write_text(block)
        elif language == "sh" and with_sh:
            shell(f"set -e\n{block}", folder, environment)
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
                assert shell(command, folder, environment) == shown, command
                commands += 1
    assert commands
