"""The ABI check tells what base.h allows from what breaks a program, shown on a toy library."""

import sys

import pytest
from programs import ROOT, run

HEADER = """
typedef enum mode { SLOW = 1, FAST = 2 } mode;
typedef struct config { unsigned size; float level; long time; mode mode; /* grow */ } config;
typedef struct error { int line; /* fixed */ } error;
typedef struct handle handle;
int create(handle **made, const config *wanted, error *fault);
void destroy(handle *made);
"""
SOURCE = """
#include "include/toy.h"
struct handle { int state; };
int create(handle **made, const config *wanted, error *fault) { return 0; }
void destroy(handle *made) {}
"""


def check(folder, old="", new="", *options, status=0):
    (folder / "include").mkdir(exist_ok=True)
    (folder / "include/toy.h").write_text(HEADER.replace(old, new))
    (folder / "toy.c").write_text(SOURCE.replace(old, new))
    run("gcc", "-g", "-shared", "-fPIC", "toy.c", "-o", "toy.so", cwd=folder)
    files = ["toy.so", "--headers", "include", "--baseline", "toy.abi"]
    return run(sys.executable, ROOT / "scripts/abi.py", *files, *options, cwd=folder, status=status)


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ("/* grow */", "long more;", 0),
        ("FAST = 2", "FAST = 2, FASTER = 3", 0),
        ("int state;", "double other[3];", 0),
        ("{ return 0; }", "{ return 0; } void added(void) {}", 0),
        ("/* grow */", "int in_the_padding;", 1),
        ("/* fixed */", "int column;", 1),
        ("long time; mode mode; /* grow */", "double time; mode mode; long more;", 1),
        ("float level;", "float volume;", 1),
        ("FAST = 2", "FAST = 3", 1),
        (", FAST = 2", "", 1),
        ("error *fault", "error *fault, int flags", 1),
        ("void destroy", "void release", 1),
    ],
)
def test_a_change(tmp_path, old, new, status):
    check(tmp_path, "", "", "--renew")
    assert ("this breaks" in check(tmp_path, old, new, status=status).stderr) == bool(status)
