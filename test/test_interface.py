"""Every flag, parameter and message field of a release is in every later one.

`python3 test/test_interface.py` adds what is new to test/interface.txt. Never take a line out of it.
"""

import re
import subprocess

import pytest

from support.command import BINARIES, ROOT, rufa

PROMISED = ROOT / "test/interface.txt"


def commands(*words):
    """Each command and subcommand, with its help."""
    text = rufa(*words, "-h").stdout
    yield words, text
    listed = re.search(r"^Commands:\n((?:  .*\n)+)", text, re.MULTILINE)
    for name in re.findall(r"^  ([a-z-]+)", listed[1] if listed else "", re.MULTILINE):
        if name != "help":
            yield from commands(*words, name)


def interface():
    for words, text in commands():
        for flag in re.findall(r"^ +(?:-\w, )?(--[a-z-]+)", text, re.MULTILINE):
            if flag not in ("--help", "--json"):
                yield " ".join(["rufa", *words, flag])
    for source in [*(ROOT / "nodes/src/bin").iterdir(), ROOT / "sim_nodes/src/bin/simulator"]:
        text = subprocess.check_output([BINARIES / source.stem, "--help"], text=True)
        yield from (f"{source.stem} {name}" for name in re.findall(r"^  ([\w.]+):", text, re.MULTILINE))
    for file in (ROOT / "launch").glob("*.launch.xml"):
        yield from (f"{file.name} {name}" for name in re.findall(r'\n  <arg name="(\w+)"', file.read_text()))
    for file in (ROOT / "msgs").glob("*/*.*"):
        # A message's fields are its layout in users' bags, so it can be neither changed nor added to.
        lines = (" ".join(line.partition("#")[0].split()) for line in file.read_text().splitlines())
        yield f"{file.name} {'; '.join(filter(None, lines))}"


def test_nothing_that_was_released_has_gone():
    promised = set(PROMISED.read_text().splitlines())
    assert len(promised) > 400
    assert promised - set(interface()) == set()


def test_each_command_shows_an_example():
    helps = {words: text for words, text in commands() if words[:1] != ("bench",) and "Commands:" not in text}
    assert len(helps) > 10
    assert [
        words
        for words, text in helps.items()
        if f"rufa {' '.join(words)} " not in text.partition("Example")[2]
    ] == []


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish"])
def test_completions_know_the_flags(shell):
    assert "save-route" in rufa("completions", shell).stdout


def test_the_version_is_the_packages():
    version = re.search(r"<version>(.*)</version>", (ROOT / "nodes/package.xml").read_text())[1]
    assert rufa("--version").stdout == f"rufa {version}\n"


if __name__ == "__main__":
    PROMISED.write_text("\n".join(sorted({*PROMISED.read_text().splitlines(), *interface()})) + "\n")
