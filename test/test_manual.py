"""The manual's links lead somewhere, its flags exist, and the README's commands run."""

import re
import shlex

from support.command import ROOT, rufa

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *(ROOT / "docs").rglob("*.md")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def code_of(page):
    return "\n".join(re.findall(r"```sh\n.*?```|`[^`\n]+`", page.read_text(), re.DOTALL))


def test_every_link_leads_somewhere():
    links = [
        (page, link) for page in PAGES for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text())
    ]
    assert len(links) > 50
    for page, link in links:
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {link}"


def test_every_flag_after_a_command_is_one_of_its_own():
    known = set((ROOT / "test/interface.txt").read_text().splitlines())
    calls = [
        call
        for page in PAGES
        for call in re.findall(r"(?:^|`)(rufa [a-z][^`#\n]*)", page.read_text(), re.MULTILINE)
    ]
    assert len(calls) > 50
    for call in calls:
        commands = [" ".join(call.split()[:words]) for words in (2, 3)]
        for flag in set(re.findall(r" (--[a-z-]+)", call)) - {"--json", "--help"}:
            assert any(f"{command} {flag}" in known for command in commands), call


def test_each_rufa_command_in_the_readme_succeeds_as_typed(tmp_path):
    calls = re.findall(r"(?:^|`)rufa ([^`#\n]*)", code_of(ROOT / "README.md"), re.MULTILINE)
    assert len(calls) >= 8
    for call in calls:
        rufa(*shlex.split(call), cwd=tmp_path)
