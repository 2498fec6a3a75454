"""What the tests of `plan export` share: directories, exports, and random numbers."""

import json
import random

from programs import tonedial

PLAN_2010, PLAN_2021 = "hamnet-oe-2010", "hamnet-oe-2021"


def make_directory(path, rows):
    """Imports rows of type, address, name, forward, pbx, trunk and strip."""
    table = path.with_suffix(".csv")
    lines = [line.strip() for line in rows.strip().splitlines()]
    table.write_text("\n".join(["type,address,name,forward,pbx,trunk,strip", *lines, ""]))
    tonedial("directory", "import", "--directory", path, table)
    return path


def options(plan, home=None, directory=None):
    words = ["--map" if str(plan).startswith("(") else "--plan", plan]
    return words + ["--home", home] * bool(home) + ["--directory", directory] * bool(directory)


def export(to, plan, home=None, directory=None, *more):
    return tonedial("plan", "export", "--to", to, *options(plan, home, directory), *more).stdout


def random_numbers(examples, count, seed):
    """Few random digits make a number, so these are the examples, spliced and mistyped."""
    dice = random.Random(seed)
    numbers = set(examples)
    while len(numbers) < count:
        number = dice.choice(examples)
        for _ in range(dice.randint(1, 3)):
            at, other = dice.randrange(len(number) + 1), dice.choice(examples)
            pair = dice.choice("123456789") + dice.choice("0112233")
            number = dice.choice(
                [
                    number[:at] + dice.choice("0123456789") + number[at + 1 :],
                    number[: at & ~1] + pair + number[(at & ~1) + 2 :],
                    number[: at & ~1] + other[dice.randrange(0, len(other), 2) :],
                    number[:at],
                    number + pair,
                ]
            )
        numbers.add(number[:40] or "0")
    return sorted(numbers)


def collected(numbers, plan, home=None, directory=None):
    """For each number, the collector's decision if it routes the number whole; else None."""
    # A pause longer than any timer sets the numbers apart.
    keys = "".join(f"{number}{',' * 6}" for number in numbers)
    output = tonedial(
        "dial", *options(plan, home, directory), "--json", "--keys", "-", input=keys
    ).stdout
    decisions = [json.loads(line) for line in output.splitlines()]
    routed = {d["keys"]: d for d in decisions if d.get("status") == "routed"}
    return {number: routed.get(number) for number in numbers}


EXAMPLES_2010 = [
    "725232",
    "5222",
    "111273",
    "6332",
    "633221",
    "00",
    "805000",
    "901234",
    "633210522223",
    "633260923332",
    "633290805000",
    "63321000",
    "63326000",
    "6332106332",
    "00633210522223",
    "00633260725232",
    "0073501053",
    "00735050936122",
    "0083522033414352",
    "00303121009293",
    "003153102122",
    "00521091",
    "775232",
]
EXAMPLES_2021 = [
    "216323",
    "21632310",
    "92523110",
    "735232",
    "727494",
    "5222",
    "633210",
    "5001",
    "5004",
    "9494",
]
