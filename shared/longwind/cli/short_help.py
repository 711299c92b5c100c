"""A command with many options shows the usual ones, and the rest on request."""

import argparse
from collections.abc import Sequence
from typing import Any


class _Help(argparse.Action):
    """`const` has the flags to show, or is None for all."""

    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        if self.const is not None:
            shown = parser._option_string_actions
            own = [each for each in parser._actions if not each.option_strings]
            parser = argparse.ArgumentParser(
                parser.prog,
                parser.usage,
                parser.description,
                parser.epilog,
                formatter_class=parser.formatter_class,
                add_help=False,
            )
            for action in (*own, *(shown[name] for name in self.const)):
                parser._add_action(action)
        parser.print_help()
        parser.exit()


def shorten(
    parser: argparse.ArgumentParser, usage: str, usual: Sequence[str], example: str
) -> None:
    parser.usage = f"%(prog)s {usage} [options]"
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = f"example:\n  {example}"
    parser._optionals.conflict_handler = "resolve"
    how: dict[str, Any] = {"action": _Help, "nargs": 0, "default": argparse.SUPPRESS}
    shown = (*usual, "--help-all")
    parser.add_argument("-h", "--help", const=shown, help="show the usual options", **how)
    parser.add_argument("--help-all", help="show every option", **how)
