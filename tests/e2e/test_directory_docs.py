"""The directory's manual page, and its bench."""

import re
import shlex
import subprocess

from programs import BUILD, ROOT, TONEDIAL, run

PAGE = (ROOT / "docs/directory.md").read_text()


def test_the_examples_print_what_the_page_shows(tmp_path):
    examples = re.findall(r"^\$ tonedial (.*)\n((?:(?!\$ |```).*\n)*)", PAGE, re.M)
    assert len(examples) > 5
    for line, shown in examples:
        merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        done = subprocess.run([TONEDIAL, *shlex.split(line)], cwd=tmp_path, env={}, **merged)
        assert done.stdout == shown, line


def test_the_bench_gets_right_answers():
    assert "2000 stations" in run(BUILD / "bin/tonedial-bench-directory", 2000).stdout
