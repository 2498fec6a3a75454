#!/usr/bin/python3
"""Compares the shared library's public ABI with the baseline, or renews the baseline."""

import argparse
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as xml
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PUBLIC_ONLY = ["--drop-private-types", "--exported-interfaces-only", "--no-elf-needed"]
PORTABLE = ["--no-corpus-path", "--no-comp-dir-path", "--short-locs", "--no-show-locs"]
PORTABLE += ["--no-architecture", "--no-parameter-names", "--type-id-style", "hash"]


def describe(library: Path, headers: Path) -> str:
    command = ["abidw", "--headers-dir", str(headers), *PUBLIC_ONLY, *PORTABLE, str(library)]
    text = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    if "<function-decl" not in text:
        sys.exit(f"abi: {library} has no debug information, so its types cannot be seen")
    return text


def can_grow(struct: xml.Element) -> bool:
    first = struct.find("data-member/var-decl")
    return first is not None and first.get("name") == "size"


def drop_appended_fields(new: xml.Element, old: xml.Element) -> None:
    """A field in the old struct's end padding stays, as `size` could not tell that it is there."""
    sizes = {
        s.get("name"): int(s.attrib["size-in-bits"]) for s in old.iter("class-decl") if can_grow(s)
    }
    for struct in filter(can_grow, new.iter("class-decl")):
        bits = sizes.get(struct.get("name"))
        if bits is not None and int(struct.attrib["size-in-bits"]) > bits:
            struct.set("size-in-bits", str(bits))
            for field in struct.findall("data-member"):
                if int(field.attrib["layout-offset-in-bits"]) >= bits:
                    struct.remove(field)


def drop_added_enumerators(new: xml.Element, old: xml.Element) -> None:
    known = {enumerator.get("name") for enumerator in old.iter("enumerator")}
    for enum in new.iter("enum-decl"):
        for enumerator in enum.findall("enumerator"):
            if enumerator.get("name") not in known:
                enum.remove(enumerator)


def breaks(description: str, baseline: Path) -> str:
    """abidiff's report, or "" if old programs keep working.

    The growth that base.h allows is taken out first. A suppression rule would be shorter, but it
    hides every other change to a struct that also grew.
    """
    new, old = xml.fromstring(description), xml.parse(baseline).getroot()
    drop_appended_fields(new, old)
    drop_added_enumerators(new, old)
    with tempfile.NamedTemporaryFile() as file:
        xml.ElementTree(new).write(file.name)
        # What abidiff calls harmless, such as a renamed field, still breaks a program's source.
        options = ["--no-default-suppression", "--no-added-syms", "--harmless"]
        command = ["abidiff", *options, str(baseline), file.name]
        done = subprocess.run(command, capture_output=True, text=True)
    return f"{done.stdout}{done.stderr}abidiff: exit {done.returncode}" if done.returncode else ""


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="libtonedial.so, built with -g")
    parser.add_argument("--headers", type=Path, default=ROOT / "engine/include")
    parser.add_argument("--baseline", type=Path, default=ROOT / "packaging/libtonedial.abi")
    parser.add_argument("--renew", action="store_true", help="make this library the baseline")
    arguments = parser.parse_args()
    description = describe(arguments.library, arguments.headers)
    is_first = arguments.renew and not arguments.baseline.exists()
    report = "" if is_first else breaks(description, arguments.baseline)
    if report:
        print(f"{report}\nabi: this breaks programs built against the baseline", file=sys.stderr)
    if arguments.renew:
        arguments.baseline.write_text(description)
        print(f"abi: renewed {arguments.baseline.name}", file=sys.stderr)
        return 0
    return 1 if report else 0


if __name__ == "__main__":
    sys.exit(main())
