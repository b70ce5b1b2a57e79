import shlex

import pytest
import typer

from ultralca.cli.help import EXAMPLES, FIRST_STEPS
from ultralca.cli.main import app_for


def test_help_points_to_no_file_of_the_repository(cli):
    commands = typer.main.get_command(app_for([])).commands
    for words in [[], *([name] for name in commands)]:
        text = cli(*words, "--help").stdout
        assert "Usage" in text
        assert "docs/" not in text


@pytest.mark.parametrize("words", [[], ["server"]])
def test_every_summary_is_whole(cli, words):
    group = typer.main.get_command(app_for([]))
    commands = group.commands["server"].commands if words else group.commands
    text = " ".join(cli(*words, "--help").stdout.split())
    for name, command in commands.items():
        summary = command.help.split("\n\n")[0]
        assert " ".join([name, *summary.split()]) in text


def test_commands_stand_under_their_purpose(cli):
    sections = [section.splitlines() for section in cli("--help").stdout.split("\n\n")]
    first_commands = {lines[0]: lines[1].split()[0] for lines in sections if len(lines) > 1}
    assert first_commands["Work on a file, with no database:"] == "find"
    assert first_commands["Store a graph in Neo4j:"] == "run"
    assert "Commands:" not in first_commands


@pytest.mark.parametrize(("name", "examples"), [(None, FIRST_STEPS), *EXAMPLES.items()])
def test_examples_are_shown_and_understood(cli, name, examples):
    commands = typer.main.get_command(app_for([])).commands
    text = cli(*filter(None, [name, "--help"])).stdout
    for example in examples.values():
        assert f"$ ultralca {example}\n" in text
        command, *words = shlex.split(example)
        if words != ["--help"]:
            commands[command].make_context(command, words)  # raises on an unknown option
