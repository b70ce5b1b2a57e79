"""A command that a message suggests runs as it is printed."""

import re
import shlex

import pytest

from tests.data import CASES


def suggested(line):
    words = shlex.split(line)
    return words[words.index("ultralca") + 1 :]


@pytest.mark.parametrize("name", ["-x", "it's two words"])
def test_whatever_the_graph_is_named(cli, pinned_server, name, monkeypatch):
    monkeypatch.setattr("webbrowser.open", lambda address: False)

    def run(*arguments, status=0):
        return cli(*arguments, server=pinned_server, status=status)

    run("load", CASES / "snp.gfa", f"--name={name}")
    refusal = run("export", "--", name, status=1).stderr
    assert "1 ultrabubbles" in run(*suggested(re.search("`(.*)`", refusal)[1])).stdout
    said = run("run", CASES / "snp.gfa", f"--name={name}", "--replace").stderr
    serve, query, browse, export = map(suggested, said.partition("Try next:\n")[2].splitlines())
    assert serve == ["serve"]
    assert ">a>d" in run(*query).stdout
    assert ">a>d" in run(*export).stdout
    run(*browse)
    run("drop", "--yes", "--", name)
