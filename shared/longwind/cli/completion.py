"""`longwind completion`."""

import argparse
from collections.abc import Iterator

from longwind.cli.parser import Parser


def declare(parser: Parser) -> None:
    parser.epilog = (
        'Put eval "$(longwind completion bash)" in ~/.bashrc, or the same with zsh in ~/.zshrc. '
        "For fish, put longwind completion fish | source in its config.fish."
    )
    parser.add_argument(
        "shell", choices=("bash", "zsh", "fish"), metavar="SHELL", help="bash, zsh or fish"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> Iterator[str]:
    from argcomplete.shell_integration import shellcode

    yield shellcode(["longwind"], shell=arguments.shell).expandtabs()
