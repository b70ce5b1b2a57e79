"""The manual's commands give what it shows, and its links lead somewhere."""

import re
import shlex
import shutil

import pytest

from tests.conftest import environment_for
from tests.data import ROOT
from ultralca.api.exploring import listing

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("examples/*.md")]
_COMMAND = re.compile(
    r"^\$ (?:ultralca|python3 start.py) (.*\n(?:    .*\n)*)((?:(?!\$ |```).*\n)*)", re.M
)


def transcript(page):
    for command, output in _COMMAND.findall((ROOT / page).read_text(encoding="utf-8")):
        yield shlex.split(command), output


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    # A reader has stored only the demo, where this server has the graphs of other tests too.
    monkeypatch.setattr(listing, "names", lambda connection: ["demo"])


def test_the_tutorial(cli, pinned_server, in_a_clone, tmp_path):
    steps = list(transcript("docs/tutorial.md"))
    assert len(steps) > 10
    for arguments, output in steps:
        assert cli(*arguments, server=pinned_server).stdout == output
    assert {"insertion.svg", "dup1.svg", "report.html", "demo.vcf.gz"} < {
        path.name for path in tmp_path.iterdir()
    }


@pytest.mark.parametrize("page", ["queries", "method", "input"])
def test_opening_examples(cli, pinned_server, in_a_clone, page):
    steps = list(transcript(f"docs/{page}.md"))
    assert steps
    for arguments, output in steps:
        assert cli(*arguments, server=pinned_server).stdout == output


def test_the_readme(cli, pinned_server, in_a_clone):
    steps = list(transcript("README.md"))
    assert len(steps) > 1
    for arguments, output in steps:
        again = ["--replace"] if arguments[0] == "run" else []
        assert cli(*arguments, *again, server=pinned_server).stdout == output


def test_the_python_example(pinned_server, in_a_clone, monkeypatch):
    for name, value in environment_for(pinned_server).items():
        monkeypatch.setenv(name, value)
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1], names)
    assert set(names["indels"]["kind"]) == {"indel"}
    assert names["lengths"].max() == names["largest"][0]["max_length"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
