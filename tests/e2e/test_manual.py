"""Help, manual pages and completion, for every command that the program has."""

import os
import re

import pytest
from programs import TONEDIAL, run, tonedial

ON_PATH = os.environ | {"PATH": f"{TONEDIAL.parent}:{os.environ['PATH']}"}


def helps(*path):
    """Each command's words and its help, from the top down."""
    text = tonedial(*path, "--help").stdout
    yield path, text
    listed = re.search(r"^Commands:\n(.*?)\n\n", text, re.S | re.M)
    for name in re.findall(r"^  (\S+)", listed[1] if listed else "", re.M):
        yield from helps(*path, name)


def options_in(text):
    return set(re.findall(r"^ +(?:-\w, )?(--[\w-]+)", text.split("\nOptions:\n")[1], re.M))


@pytest.fixture(scope="module")
def commands():
    found = dict(helps())
    assert {("detect",), ("plan", "show")} <= set(found)
    return found


def test_every_command_teaches_by_example_with_options_that_it_has(commands):
    for path, text in commands.items():
        assert text.startswith(f"usage: {' '.join(['tonedial', *path])} ")
        assert "\nExamples:\n" in text or "\nCommands:\n" in text, path
        letters = re.findall(r"^  (-\w), ", text, re.M)
        assert len(letters) == len(set(letters)), path
        for example in re.findall(r"tonedial ([^|&>)\n]*)", text.partition("\nExamples:\n")[2]):
            words = example.split(" -- ")[0].split()
            used = max((known for known in commands if list(known) == words[: len(known)]), key=len)
            named = set(re.findall(r"(?<!\S)--[\w-]+", " ".join(words)))
            assert named <= options_in(commands[used]), example


def test_a_missing_or_unknown_command_is_an_error_and_help_is_not(commands):
    assert tonedial(status=2).stderr == commands[()]
    assert tonedial("help", "plan", "show").stdout == commands["plan", "show"]
    assert "unknown command 'shwo'" in tonedial("plan", "shwo", status=2).stderr


def test_each_command_has_a_manual_page_with_what_its_help_says(commands, tmp_path):
    tonedial("manual", "pages", tmp_path / "man1")
    assert len(list((tmp_path / "man1").iterdir())) == len(commands)
    for path, text in commands.items():
        page = tmp_path / "man1" / ("-".join(["tonedial", *path]) + ".1")
        shown = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=400n", page)
        assert shown.stderr == ""
        examples = text.partition("\nExamples:\n")[2].partition("\n\n")[0]
        for piece in [*options_in(text), *re.findall(r"^  (\S.*)", examples, re.M)]:
            assert piece in shown.stdout, page


# Each prints what the shell offers for the line in $LINE.
BASH = r"""
source <(tonedial manual completion bash)
read -ra COMP_WORDS <<<"${LINE/=/ = }"
[[ $LINE != *' ' ]] || COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
$(complete -p tonedial | grep -o '_tonedial')
printf '%s\n' "${COMPREPLY[@]}"
"""
FISH = 'tonedial manual completion fish | source; complete -C "$LINE"'
ZSH = r"""
tonedial manual completion zsh >_tonedial
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u -D; echo RE""ADY'
zpty -r shell text '*READY*'
zpty -w shell "$LINE"$'\t\C-aprint -rl -- BEG""IN \C-e E""ND'
zpty -r shell text '*BEGIN*END*'
zpty -d shell
words=(${=${${text##*BEGIN}%END*}//$'\r'})
print -r -- $words[-1]
"""


def offers(shell, line, home):
    script = {"bash": BASH, "fish": FISH, "zsh": ZSH}[shell]
    environment = ON_PATH | {"LINE": line, "HOME": str(home), "TERM": "xterm"}
    printed = run(shell, "-c", script, cwd=home, env=environment).stdout
    return [offer.split("\t")[0].split("=")[-1] for offer in printed.splitlines()]


@pytest.mark.parametrize("shell", ["bash", "fish", "zsh"])
@pytest.mark.parametrize(
    ("line", "word"),
    [
        ("tonedial det", "detect"),
        ("tonedial --kernel scalar plan sh", "show"),
        ("tonedial detect a.wav --exp", "--expect"),
        ("tonedial detect -f mu", "multimon"),
        ("tonedial detect --format=la", "labels"),
    ],
)
def test_real_shells_complete_commands_options_and_values(tmp_path, shell, line, word):
    assert offers(shell, line, tmp_path) == [word]


@pytest.mark.parametrize("shell", ["fish", "zsh"])
def test_shells_fall_back_on_files(tmp_path, shell):
    (tmp_path / "recording.wav").touch()
    assert offers(shell, "tonedial detect rec", tmp_path) == ["recording.wav"]
