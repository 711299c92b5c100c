"""Write docs/cli.md from the commands' own declarations."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from longwind.cli import COMMANDS, parser_for
from longwind.cli.parser import Parser

PAGE = Path(__file__).parents[1] / "docs" / "cli.md"
_HEAD = """# The command line

<!-- Made by scripts/make_cli_reference.py. -->

The exit code is 0 with a result, 2 for bad input, and 1 where a lake, a provider or the service
fails. Messages go to standard error. With `--json`, standard output is one JSON document.

`longwind correct --help` shows the common options, and `--help-all` shows them all.
[A `site.toml`](config.md) can hold them.
For the Tab key to complete them, put one line in your shell's settings:

| Shell | File | Line |
|---|---|---|
| bash | `~/.bashrc` | `eval "$(longwind completion bash)"` |
| zsh | `~/.zshrc`, after `compinit` | `eval "$(longwind completion zsh)"` |
| fish | `~/.config/fish/config.fish` | `longwind completion fish \\| source` |
"""
_OPTIONS = """
## Options

In Python, in a table of sites, in a `site.toml` and in the API, write `_` for `-`. A command
refuses an option that it would not use, such as `--window` without the study that reads it.

**Each input has its own options** for its height, its reading and its cleaning. They are the
site's, unless the value starts with an input's name: `--exclude via:log.csv`, `--unit era5:knots`.
The second mast is called `via`, and a reference is called after its file. A second `era5.csv` is
`era5 (2)` if it is the second reference. The `--reference-…` flags set an option for every
reference file, and take a name too. Outside the command line, a switch for one input is written
as `day_first = "via:true"`."""


def _table(actions: list[argparse.Action]) -> Iterator[str]:
    yield from ("", "| | |", "|---|---|")
    for action in (each for each in actions if not each.dest.startswith("help")):
        value = action.metavar or (action.dest.upper() if action.nargs != 0 else "")
        value = " ".join(value) if isinstance(value, tuple) else value
        choices = f" ({', '.join(map(str, action.choices))})" if action.choices else ""
        name = " ".join([*action.option_strings, value]).strip() + " …" * (
            action.nargs in ("+", "*")
        )
        help_text = str(action.help).replace("%%", "%")
        yield f"| `{name}` | {help_text}{choices}{'; required' * _is_needed_flag(action)} |"


def _is_needed_flag(action: argparse.Action) -> bool:
    return action.required and bool(action.option_strings)


def _commands(parser: Parser) -> list[Parser]:
    return list(parser.commands.values()) or [parser]


def page() -> str:
    lines = [_HEAD.rstrip()]
    shared: dict[str, dict[str, argparse.Action]] = {}
    for name, summary in COMMANDS.items():
        for command in _commands(parser_for([name]).commands[name]):
            description = summary if len(command.prog.split()) == 2 else command.description or ""
            actions = [each.action for each in command.arguments if each.section is None]
            lines += [
                "",
                f"## {command.prog}",
                "",
                f"{description[0].upper()}{description[1:].rstrip('.')}.",
            ]
            lines += _table(sorted(actions, key=lambda action: bool(action.option_strings)))
            sections = {}
            for each in (each for each in command.arguments if each.section):
                title = str(each.section).partition(" (")[0]
                sections[title.lower()] = None
                shared.setdefault(title, {}).setdefault(each.names[0], each.action)
            lines += [
                "",
                f"It also takes these [options](#options): {'; '.join(sections)}.",
            ] * bool(sections)
    lines.append(_OPTIONS)
    for title, actions in shared.items():
        lines += ["", f"### {title}", *_table(list(actions.values()))]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
