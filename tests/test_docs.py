"""The manual is current, and its snippets run.

A page's blocks run in order, in one empty folder beside a copy of the examples. Those marked `sh` or
`python` are run, and any whose first line is a comment with a file's name is saved under that name.
Blocks marked `console` need something that a test lacks, such as a second terminal.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import generate
import pytest

from kit import weather

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def named(pages):
    return pytest.mark.parametrize("page", pages, ids=[page.relative_to(ROOT).as_posix() for page in pages])


def test_the_generated_files_are_current():
    written = {name: (generate.DOCS / name).read_text(encoding="utf-8") for name in generate.declared_files()}
    assert written == generate.declared_files(), "Run: make docs"


@named(PAGES)
def test_every_link_leads_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")
@named([page for page in PAGES if blocks(page)])
def test_its_commands_and_snippets_run(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "site.epw").write_text(weather.epw(weather.june(3)), encoding="utf-8")
    (tmp_path / "logger.csv").write_text(weather.logger(weather.june(3)), encoding="utf-8")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for language, code in blocks(page):
        if file := re.match(r"# (\w+\.\w+)\n", code):
            (tmp_path / file[1]).write_text(code, encoding="utf-8")
        else:
            command = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}[language]
            done = subprocess.run([*command, code], cwd=tmp_path, env=environment, capture_output=True, text=True)
            assert done.returncode == 0, code + done.stderr
