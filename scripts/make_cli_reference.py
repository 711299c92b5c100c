"""Write docs/cli.md from the commands' own declarations."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import COMMANDS, parser_for

PAGE = Path(__file__).parents[1] / "docs" / "cli.md"
_HEAD = """# The command line

<!-- Made by scripts/make_cli_reference.py. -->

The exit code is 0 with a result, 2 for bad input, and 1 where a lake, a provider or the service
fails. Messages go to standard error. With `--json`, standard output is one JSON document.

`longwind correct --help` shows the options of a usual job, and `--help-all` every one.
[A `site.toml`](config.md) can hold them.
For the Tab key to complete them, put one line in your shell's settings:

| Shell | File | Line |
|---|---|---|
| bash | `~/.bashrc` | `eval "$(longwind completion bash)"` |
| zsh | `~/.zshrc`, after `compinit` | `eval "$(longwind completion zsh)"` |
| fish | `~/.config/fish/config.fish` | `longwind completion fish \\| source` |
"""
_OWN_GROUPS = ("positional arguments", "options")


def _table(actions: list[argparse.Action]) -> Iterator[str]:
    yield from ("", "| | |", "|---|---|")
    for action in (each for each in actions if not each.dest.startswith("help")):
        value = action.metavar or (action.dest.upper() if action.nargs != 0 else "")
        value = " ".join(value) if isinstance(value, tuple) else value
        choices = f" ({', '.join(map(str, action.choices))})" if action.choices else ""
        name = " ".join([*action.option_strings, value]).strip() + " …" * (
            action.nargs in ("+", "*")
        )
        yield f"| `{name}` | {action.help}{choices}{'; required' * _is_needed_flag(action)} |"


def _is_needed_flag(action: argparse.Action) -> bool:
    return action.required and bool(action.option_strings)


def _commands(parser: argparse.ArgumentParser) -> Iterator[argparse.ArgumentParser]:
    nested = [each for each in parser._actions if isinstance(each, argparse._SubParsersAction)]
    for each in nested[0].choices.values() if nested else ():
        yield from _commands(each)
    yield from () if nested else [parser]


def page() -> str:
    lines, shared = [_HEAD.rstrip()], {}
    for name, summary in COMMANDS.items():
        for command in _commands(parser_for([name])):
            if command.prog.split()[1] != name:
                continue
            about = summary if len(command.prog.split()) == 2 else command.description or ""
            groups = {each.title or "": each._group_actions for each in command._action_groups}
            lines += ["", f"## {command.prog}", "", f"{about[0].upper()}{about[1:].rstrip('.')}."]
            lines += _table([action for title in _OWN_GROUPS for action in groups.pop(title)])
            shared |= groups
            titles = "; ".join(title.partition(" (")[0].lower() for title in groups)
            lines += ["", f"And these [options](#options): {titles}."] * bool(groups)
    lines += [
        "",
        "## Options",
        "",
        "In Python, in a table of sites, in a `site.toml` and in the API, write `_` for `-`.",
    ]
    for title, actions in shared.items():
        lines += ["", f"### {title.partition(' (')[0]}", *_table(actions)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
