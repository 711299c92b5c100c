"""An argparse parser that lists its own arguments, and has a short and a full help."""

import argparse
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol


class Container(Protocol):
    """A parser, or a group of its arguments."""

    def add_argument(self, *names: str, **settings: Any) -> argparse.Action: ...


class Argument(NamedTuple):
    action: argparse.Action
    names: tuple[str, ...]
    settings: dict[str, Any]  # the keywords of `add_argument`
    section: str | None  # the heading that the help shows it under


class _FullHelp(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        print(argparse.ArgumentParser.format_help(parser), end="")
        parser.exit()


class Parser(argparse.ArgumentParser):
    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        self.arguments: list[Argument] = []
        self.commands: dict[str, Parser] = {}
        self._sections: dict[str, Container] = {}
        self._common_flags: Sequence[str] = ()
        # An abbreviated flag would stop working when a later release adds a similar one.
        keywords["allow_abbrev"] = False
        super().__init__(*arguments, **keywords)
        self.set_defaults(parser=self)

    def add_argument(
        self,
        *names: str,
        section: str | None = None,
        within: Container | None = None,
        **settings: Any,
    ) -> argparse.Action:
        """Add an argument, optionally under a heading or `within` an exclusive group."""
        if section is not None:
            if section not in self._sections:
                self._sections[section] = self.add_argument_group(section)
            within = self._sections[section]
        add = super().add_argument if within is None else within.add_argument
        action = add(*names, **settings)
        self.arguments.append(Argument(action, names, settings, section))
        return action

    def add_command(self, name: str, summary: str | None) -> "Parser":
        if not self.commands:
            self._chooser = self.add_subparsers(title="commands", metavar="COMMAND", required=True)
        self.commands[name] = self._chooser.add_parser(name, help=summary, description=summary)
        return self.commands[name]

    def shorten(self, usage: str, common_flags: Sequence[str], example: str) -> None:
        """Show only the common flags with --help, and all of them with --help-all."""
        self.usage = f"%(prog)s {usage} [options]"
        self.formatter_class = argparse.RawDescriptionHelpFormatter
        self.epilog = f"example:\n  {example}"
        self.add_argument(
            "--help-all",
            action=_FullHelp,
            nargs=0,
            default=argparse.SUPPRESS,
            help="show every option",
        )
        self._common_flags = (*common_flags, "--help-all")

    def format_help(self) -> str:
        if not self._common_flags:
            return super().format_help()
        short = argparse.ArgumentParser(
            self.prog,
            self.usage,
            self.description,
            self.epilog,
            formatter_class=self.formatter_class,
            add_help=False,
        )
        by_name = {each.names[0]: each for each in self.arguments}
        positional = [name for name in by_name if not name.startswith("-")]
        for name in (*positional, *self._common_flags):
            short.add_argument(name, **by_name[name].settings)
        return short.format_help()
