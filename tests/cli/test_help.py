import typer

from ultralca.cli.main import app_for


def test_help_points_to_no_file_of_the_repository(cli):
    commands = typer.main.get_command(app_for([])).commands
    for words in [[], *([name] for name in commands)]:
        text = cli(*words, "--help").stdout
        assert "Usage" in text
        assert "docs/" not in text
