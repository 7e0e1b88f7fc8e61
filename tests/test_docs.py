"""Every command in the README and the docs that needs no hardware works as written.

A page's `sh` and `python` blocks run in order, in a folder that holds only `configs/`. A block that follows
`<!-- file: NAME -->` is written to that file. `console` blocks need hardware, root or time, so of those only
the options are checked.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from collector.cli import COMMANDS
from fitting.models import catalogue

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"(?:^<!-- file: (\S+) -->\n+)?^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
INTERPRETERS = {"sh": ["bash", "-euc"], "python": [sys.executable, "-c"]}


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def pages_with(*languages):
    chosen = [page for page in PAGES if any(language in languages for _, language, _ in blocks(page))]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


@pages_with(*INTERPRETERS)
def test_commands_work_as_written(page, tmp_path):
    shutil.copytree(ROOT / "configs", tmp_path / "configs")
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for name, language, text in blocks(page):
        if name:
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        elif language in INTERPRETERS:
            finished = subprocess.run(
                [*INTERPRETERS[language], text],
                cwd=tmp_path,
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                timeout=600,
            )
            assert finished.returncode == 0, f"{text}\n{finished.stderr}"


def test_commands_that_are_not_run_use_real_options(cli):
    text = "\n".join(text for page in PAGES for _, language, text in blocks(page) if language == "console")
    lines = re.findall(r"^\$ .*?tmb-survey\S* +([a-z]+)\b([^|#>\n]*)", text.replace("\\\n", ""), re.MULTILINE)
    commands = [(name, shlex.split(rest)) for name, rest in lines if name in COMMANDS]
    assert {"check", "collect"} <= {name for name, _ in commands}
    for name, words in commands:
        offered = set(re.findall(r"--?[a-z][a-z-]*", cli(name, "--help").out))
        assert {word.split("=")[0] for word in words if re.match(r"--?[a-z]", word)} <= offered, name


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_page_of_models_is_the_catalogue():
    """If this fails, run `python docs/list_models.py`."""
    page = (ROOT / "docs" / "models.md").read_text(encoding="utf-8")
    rows = dict(re.findall(r"^\| `([a-z0-9-]+)` \| (.*)$", page.partition("\n## ")[0], re.MULTILINE))
    assert rows.keys() == catalogue().keys()
    for name, model in catalogue().items():
        assert all(part in rows[name] for part in (model.formula, model.source, *model.needs)), name
