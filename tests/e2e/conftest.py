import os
import shutil
import signal
from contextlib import contextmanager

import pytest
from programs import ROOT, run
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

# A background job starts with these ignored, and the programs that the tests stop would inherit it.
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
signal.signal(signal.SIGQUIT, signal.SIG_DFL)


@contextmanager
def chromium(*flags):
    """Headless Chromium, kept from calling out to the internet."""
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync", "dev-shm-usage"]
    for flag in ["--headless", "--no-first-run", *flags, *(f"--disable-{name}" for name in quiet)]:
        options.add_argument(flag)
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium does not start as root without it
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    with driver:
        yield driver


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture(scope="session")
def repository(tmp_path_factory):
    """The URL of a git repository of the project's files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("repository")
    run("git", "init", "--bare", "--initial-branch=main", folder)
    git = ["git", "--git-dir", folder, "--work-tree", ROOT, "-c", "commit.gpgsign=false"]
    run(*git, "add", "--all")
    run(*git, "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "Test")
    return folder.as_uri()
