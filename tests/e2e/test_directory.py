"""tonedial directory, as a sysop uses it."""

import http.server
import json
import os
import random
import shutil
import sqlite3
import string
import subprocess
import threading
import time
from contextlib import closing, contextmanager, suppress
from itertools import islice, product

import pytest
from programs import ROOT, TONEDIAL, run, tonedial

SAMPLE = ROOT / "tests/stored/directory-1.csv"
HEADER = "type,address,name,forward,pbx,trunk,strip\n"


class Directory:
    def __init__(self, path):
        self.path = path

    def __call__(self, command, *arguments, **options):
        options.setdefault("env", os.environ | {"no_proxy": "127.0.0.1"})
        return tonedial("directory", command, "-d", self.path, *arguments, **options)

    def rows(self):
        return self("export").stdout.removeprefix(HEADER).splitlines()

    def sql(self, statement):
        with closing(sqlite3.connect(self.path)) as db, db:
            return db.execute(statement).fetchall()


@pytest.fixture
def db(tmp_path):
    return Directory(tmp_path / "exchange ?#%20.db")


@contextmanager
def main_server(reply):
    """An HTTP server on loopback, whose answer is the bytes that reply(path) gives."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            self.wfile.write(reply(self.path))

        def handle(self):
            with suppress(ConnectionError):  # the client may have been killed
                super().handle()

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def answer(body, status=200, length=None):
    return f"HTTP/1.1 {status} X\r\nContent-Length: {length or len(body)}\r\n\r\n".encode() + body


def test_entries_are_added_changed_listed_and_removed(db):
    db("add", "oe5aoc", "Jörg", "--pbx")
    db("add", "OE5AOC/10")
    db("add", "OE5AOCA")
    assert "add route PREFIX" in db("add", "s5", "--trunk", "s5.example", status=2).stderr
    db("add", "route", "s5", "--trunk", "s5.example", "--strip")
    db("add", "OE5AOC", "--forward", "s51l")
    assert db.path.exists()
    assert json.loads(db("list", "--json", "JÖ").stdout) == {
        **{"type": "station", "address": "OE5AOC", "name": "Jörg", "forward": "S51L"},
        **{"pbx": True, "trunk": None, "strip": False},
    }
    assert db("list", "s5").stdout.split()[:3] == ["S5", "route", "sip:s5.example"]
    assert "OE9ZZZ is not listed" in db("remove", "S5", "OE9ZZZ", status=2).stderr
    assert len(db.rows()) == 4
    db("remove", "oe5aoc", "s5")
    assert db.rows() == ["station,OE5AOCA,,,,,"]


def test_the_directory_may_be_named_by_the_environment(db):
    tonedial("directory", "add", "OE1KBC", env={"TONEDIAL_DIRECTORY": str(db.path)})
    assert db.rows() == ["station,OE1KBC,,,,,"]


def test_programs_that_make_the_file_at_once_all_get_their_entry_in(db):
    calls = [f"OE{region}KBC" for region in range(1, 9)]
    adding = [subprocess.Popen([TONEDIAL, "directory", "add", "-d", db.path, c]) for c in calls]
    assert [process.wait() for process in adding] == [0] * len(calls)
    assert len(db.rows()) == len(calls)


def test_the_frozen_csv_comes_back_byte_for_byte(db):
    db("import", SAMPLE)
    assert db("export").stdout == SAMPLE.read_text()


def test_the_frozen_database_opens_whole(db):
    shutil.copy(ROOT / "tests/stored/directory-1.db", db.path)
    assert db("export").stdout == SAMPLE.read_text()
    db("add", "OE6RKE", "Robert")
    assert [call for call, _ in db.sql("SELECT * FROM signins")] == ["OE1KBC"]


def test_other_files_are_refused_and_left_alone(db):
    assert "No such file" in db("list", status=2).stderr
    assert not db.path.exists()
    db.sql("CREATE TABLE logbook (call)")
    assert "another program's database" in db("add", "OE1KBC", status=2).stderr
    shutil.copy(SAMPLE, db.path)
    assert "not a directory" in db("add", "OE1KBC", status=2).stderr
    assert db.path.read_text() == SAMPLE.read_text()


def test_a_newer_schema_is_refused(db):
    db("add", "OE1KBC")
    db.sql("PRAGMA user_version = 99")
    assert "version 99" in db("list", status=2).stderr


def test_an_entry_that_another_program_spoiled_is_never_passed_on(db):
    db("import", SAMPLE)
    db.sql("UPDATE entries SET trunk = 'sip:x,System(id)' WHERE address = 'S5'")
    done = db("export", status=2)
    assert "S5 is damaged" in done.stderr and "System" not in done.stdout
    plan = "--plan", "hamnet-oe-2010", "--home", "OE6", "--directory", db.path
    assert "invalid" in tonedial("dial", *plan, "--keys", "0073501053", status=2).stdout
    two_calls = tonedial("dial", *plan, "--keys", "0073501053#,,725232#", status=2).stdout
    assert two_calls.splitlines()[1].startswith("725232: OE6RKE"), "one failure stopped the rest"
    db("add", "route", "S5", "--trunk", "s5.example")
    assert "route,S5,,,,sip:s5.example," in db.rows()


CLEAN = "callsign,name,forward\nOE1KBC,Jürgen,OE8KBC\nOE8KBC,Änne Weiß,\n"
SEMICOLONS = CLEAN.replace(",", ";")
SAVED = {
    "semicolons": SEMICOLONS.encode(),
    "title row": ("Members, as of May\n\n" + CLEAN).encode(),
    "byte order mark": CLEAN.encode("utf-8-sig"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "a dash for nothing": CLEAN.replace(",\n", ",-\n").encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n").encode(),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "German Excel": ("Liste;;\n;;\n" + SEMICOLONS + ";;\n").replace("\n", "\r\n").encode("cp1252"),
}


@pytest.mark.parametrize("form", SAVED)
def test_csv_as_spreadsheets_save_it_imports_like_a_clean_one(db, form):
    db("import", "-", input=SAVED[form], text=False)
    assert db.rows() == ["station,OE1KBC,Jürgen,OE8KBC,,,", "station,OE8KBC,Änne Weiß,,,,"]


def test_a_fault_in_the_last_file_undoes_the_first(db, tmp_path):
    db("add", "OE9AAA")
    (bad := tmp_path / "bad.csv").write_text("call,pbx\nOE1ABC,no\nOE1ABD,perhaps\n")
    assert f"{bad}:3: pbx is" in db("import", "--replace", SAMPLE, bad, status=2).stderr
    assert db.rows() == ["station,OE9AAA,,,,,"]
    said = db("import", "--replace", "-", input="call,QTH\nOE1ABC,Wien\n").stderr
    assert "ignoring the columns QTH" in said
    assert db.rows() == ["station,OE1ABC,,,,,"]


def test_a_header_alone_does_not_empty_the_directory(db):
    db("import", SAMPLE)
    assert "lists nothing" in db("import", "--replace", "-", input=HEADER, status=2).stderr
    assert db("export").stdout == SAMPLE.read_text()


LAST_ROWS = [
    HEADER + "station,OE1KBC,,,,,\nroute,S5,Slovenia,,,sip:44.150.0.123,yes\n",
    "call,trunk\nOE1KBC,\nOE6XFE,44.143.0.123\n",
    "name,call\nKurt,OE1KBC\nRobert,OE6RKE\n",
]


@pytest.mark.parametrize("whole", LAST_ROWS, ids=["export", "trunk", "call"])
@pytest.mark.parametrize("command", ["pull", "import --replace"])
def test_a_cut_anywhere_in_the_last_row_leaves_the_last_good_copy(db, command, whole):
    db(*command.split(), "-", input=whole.rstrip())  # as many editors save it
    good = db.rows()
    for end in range(whole.rindex("\n", 0, -1) + 2, len(whole) - 1):
        if not whole[:end].endswith(",y"):  # which is another word for yes
            db(*command.split(), "-", input=whole[:end], status=2)
    assert db.rows() == good and len(good) == 2


def test_a_row_added_by_hand_needs_no_line_break(db):
    db("pull", "-", input="call,name,forward\nOE1KBC,Kurt\nOE8KBC")
    db("pull", "-", input="call,name,forward\nOE1KBC,Kurt,\nOE8KBC,,OE1KBC")
    assert db.rows() == ["station,OE1KBC,Kurt,,,,", "station,OE8KBC,,OE1KBC,,,"]


def test_a_failed_export_blames_the_output_and_a_closed_pipe_nobody(db):
    db("import", SAMPLE)
    streams = {"stderr": subprocess.PIPE, "capture_output": False, "status": 2}
    with open("/dev/full", "w") as full:
        said = db("export", stdout=full, **streams).stderr
    assert said == "tonedial: standard output: No space left on device\n"
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed:
        for command in "export", "list":
            assert db(command, stdout=closed, **streams).stderr == ""
        for words in "generate 123 -o -", "plan export --to phone hamnet-oe-2021", "plan list":
            assert tonedial(*words.split(), stdout=closed, **streams).stderr == ""


SEARCHES = {
    "OE1KBC": ["jurgen", "juergen", "JÜRGEN", "ju\u0308rgen", "oe1 kbc", "OE1KBC/P", "oe1kbc-7"],
    "OM3ABC": ["štefan", "stefan", "ŠTEFAN", "weiss stefan", "om3 weiß"],
    "DL1ABC": ["müller", "mueller"],
    "SP9ABC": ["lukasz", "mo\u0308we", "moewe"],
    "UA3ABC": ["иван"],
}


def test_the_search_takes_names_and_calls_as_people_type_them(db):
    names = ["Jürgen", "Štefan Weiß", "Mueller", "Łukasz Mo\u0308we", "Иван"]
    rows = map(",".join, zip(SEARCHES, names, strict=True))
    db("import", "-", input="\n".join(["call,name", *rows]))
    for call, searches in SEARCHES.items():
        for text in searches:
            assert [row.split()[0] for row in db("list", text).stdout.splitlines()] == [call], text
    assert db("list", "jürgen stefan").stdout == ""


def test_an_export_does_not_overwrite_a_directory(db):
    db("add", "OE1KBC")
    db("export", "-o", db.path, status=2)
    assert db.rows() == ["station,OE1KBC,,,,,"]


def test_merge_adds_what_is_new_and_reports_conflicts(db, tmp_path):
    db("import", "-", input="call,name,forward\nOE1KBC,Kurt,OE8KBC\nOE1ABC,,\nOE1ABD,Eva,\n")
    styria = Directory(tmp_path / "oe6.db")
    styria("import", "-", input="call,name\nOE6RKE,\nOE1KBC,Kurt\nOE1ABC,Ida\nOE1ABD,\n")
    said = db("merge", styria.path, status=1).stderr
    assert said.count("conflict") == 1 and 'forward of OE1KBC is "" here and "OE8KBC"' in said
    kept = ["station,OE1ABC,Ida,,,,", "station,OE1ABD,Eva,,,,"]
    assert db.rows() == [*kept, "station,OE1KBC,Kurt,OE8KBC,,,", "station,OE6RKE,,,,,"]
    db("merge", "--prefer", "theirs", styria.path)
    assert db.rows() == [*kept, "station,OE1KBC,Kurt,,,,", "station,OE6RKE,,,,,"]


def test_merge_refuses_a_loop_that_neither_list_had(db):
    db("add", "OE1KBC", "--forward", "OE8KBC")
    assert "loop" in db("merge", "-", input="call,forward\nOE8KBC,OE1KBC\n", status=2).stderr
    assert len(db.rows()) == 1


def test_a_password_is_kept_only_as_a_hash_and_goes_with_its_station(db):
    db("import", SAMPLE)
    password = db("signin", "oe1kbc").stdout.strip()
    assert len(password) == 19
    assert password.replace("-", "")[:8].encode() not in db.path.read_bytes().replace(b"-", b"")
    assert db.sql("SELECT hash FROM signins")[0][0].startswith("$argon2id$")
    db("signin", "805000@OE9", status=2)
    db("import", "--replace", SAMPLE)
    assert db("export").stdout == SAMPLE.read_text() and db.sql("SELECT * FROM signins")
    db("remove", "OE1KBC")
    assert not db.sql("SELECT * FROM signins")


def test_pull_mirrors_and_saves_what_was_there(db):
    db("add", "OE9AAA")
    with main_server(lambda path: answer(SAMPLE.read_bytes() * (path == "/directory.csv"))) as url:
        assert "secret" not in db("pull", url.replace("//", "//me:secret@")).stderr
    assert db("export").stdout == SAMPLE.read_text()
    assert "OE9AAA" in db.path.with_name(db.path.name + ".before-pull.csv").read_text()
    assert f"mirrors {url}: the next pull" in db("add", "OE9AAA").stderr


BAD_ANSWERS = {
    "status 503": answer(CLEAN.encode(), 503),
    "bytes remaining": answer(CLEAN.encode(), length=5000),
    "no header": answer(b"<html>Please log in</html>"),
    "lists nothing": answer(HEADER.encode()),
    "loop": answer(b"call,forward\nOE1KBC,OE1KBC\n"),
    "too large": answer(b"", length=10**9),
}


@pytest.mark.parametrize("cause", BAD_ANSWERS)
def test_pull_keeps_the_last_good_copy_when_the_answer_is_bad(db, cause):
    db("pull", SAMPLE)
    with main_server(lambda path: BAD_ANSWERS[cause]) as url:
        assert cause.split()[-1] in db("pull", url, status=2).stderr
    assert db("export").stdout == SAMPLE.read_text()


def test_pull_notices_a_cut_at_a_row_s_end_though_the_server_gives_no_length(db):
    whole = b"HTTP/1.0 200 OK\r\n\r\n" + CLEAN.encode()
    cut = whole[: whole.index(b"OE8KBC,")]
    answers = [cut, whole, whole, whole]
    db("pull", SAMPLE)
    with main_server(lambda path: answers.pop(0)) as url:
        assert "cut short" in db("pull", url, status=2).stderr
        assert db("export").stdout == SAMPLE.read_text()
        db("pull", url)
    assert len(db.rows()) == 2


def test_pull_keeps_the_last_good_copy_when_the_server_is_down_or_hangs(db):
    db("pull", SAMPLE)
    with main_server(lambda path: b"") as url:
        pass
    assert "nothing was changed" in db("pull", url, status=2).stderr
    over = threading.Event()
    with main_server(lambda path: b"" * over.wait(300)) as url:
        assert "timed out" in db("pull", "--timeout", 1, url, status=2).stderr
        over.set()
    assert db("export").stdout == SAMPLE.read_text()


def test_libcurl_costs_other_commands_nothing():
    assert "libcurl" not in run("ldd", TONEDIAL).stdout


def stations(count, name):
    calls = product("123456789", *[string.ascii_uppercase[:23]] * 3)
    rows = (f"station,OE{''.join(call)},{name},,,,\n" for call in islice(calls, count))
    return HEADER + "".join(rows)


@pytest.mark.parametrize("command", ["import", "pull"])
def test_kill_at_any_moment_leaves_the_old_directory_or_the_new(db, tmp_path, command):
    """The moments are drawn from the bytes that a whole run writes, as the clock of a loaded
    machine would put most of them before the first write or after the last."""
    # Longer than SQLite's cache, so that uncommitted pages reach the disk.
    old, new = stations(15000, "old" * 40), stations(18000, "new" * 40)
    (file := tmp_path / "new.csv").write_text(new)
    db("pull", "-", input=old)
    before = db.path.read_bytes()

    def written_until(limit, source):
        for leftover in tmp_path.glob("*.db*"):
            leftover.unlink()
        db.path.write_bytes(before)
        words = [TONEDIAL, "directory", command, "-d", db.path, source]
        process = subprocess.Popen(words, stderr=subprocess.DEVNULL, env={})
        written = 0
        while written < limit and not os.waitid(
            os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT
        ):
            time.sleep(0.0005)
            with open(f"/proc/{process.pid}/io") as counts:
                written = int(counts.read().split()[3])
        process.kill()
        return written, process.wait() != 0

    with main_server(lambda path: answer(new.encode())) as url:
        source = url if command == "pull" else file
        total, _ = written_until(float("inf"), source)
        assert db("export").stdout == new
        moments, outcomes = random.Random(5), set()
        for attempt in range(200):
            written, killed = written_until(moments.uniform(0, total), source)
            left = db("export").stdout
            assert left in (old, new) and db.sql("PRAGMA integrity_check") == [("ok",)]
            if killed and written:
                outcomes.add(left == new)
            if attempt >= 11 and len(outcomes) == 2:
                break
    assert outcomes == {False, True}, "no kill fell before the commit, or none after it"


def test_a_forwarding_to_nobody_is_warned_of(db):
    db("add", "OE6RKE")
    db("add", "OE6KBC")
    assert "OE6RKX, which is not listed" in db("add", "OE1KBC", "--forward", "OE6RKX").stderr
    assert db("add", "OE1KBC", "--forward", "OE6RKE").stderr == ""
    assert "OE1KBC forwards to OE6RKE" in db("remove", "OE6RKE").stderr


@pytest.mark.parametrize("target", ["OE8KBC", "OE5AOC/10", "805000@OE9", "5001"])
def test_remove_says_who_forwards_to_the_entry(db, target):
    db("import", SAMPLE)
    db("add", "OE6RKE", "--forward", target)
    said = db("remove", target.split("/")[0]).stderr
    assert f"OE6RKE forwards to {target}" in said and "no longer listed" in said


def test_a_service_that_a_plan_names_need_not_be_listed_but_a_stations_keys_are_refused(db):
    db("add", "OE6RKE", "--forward", "5001")
    said = tonedial("dial", "--plan", "hamnet-oe-2021", "-d", db.path, "--keys", "735232").stdout
    assert said.startswith("735232: 5001, service")
    for keys in "5222", "522223", "805000":
        assert "not a listed service" in db("add", "OE6RKE", "--forward", keys, status=2).stderr
