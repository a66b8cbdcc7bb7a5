"""The command reference is what the commands' help says."""

from tools.command_docs import PAGE, commands, current_text


def test_the_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == current_text(), "run: python -m tools.command_docs"


def test_every_argument_and_option_has_help():
    bare = [(path, p.name) for path, command in commands() for p in command.params if not p.help]
    assert bare == []


def test_the_list_of_commands_cuts_no_summary_short(run):
    for group in ([], ["archive"], ["remote"]):
        assert "..." not in run(*group, "--help").out.partition("Commands:")[2]
