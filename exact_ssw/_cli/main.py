"""The ``exact-ssw`` command: finds the subcommand, and turns bad input into exit status 2."""

import io
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

import click

from exact_ssw._base.errors import InputError
from exact_ssw._base.files import keeping_inputs
from exact_ssw._base.libraries import claim_process
from exact_ssw._base.text import printable
from exact_ssw._base.wording import naming_flags

COMMANDS = (
    "certify",
    "check",
    "show",
    "depth",
    "detection-length",
    "improve",
    "threshold",
    "formula",
    "witness",
    "compare",
    "prove",
    "export",
    "sweep",
    "lab",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = cmd_name.replace("-", "_")
        command: click.Command = import_module(f"exact_ssw._cli.{module}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with naming_flags(), keeping_inputs():
                return super().invoke(ctx)
        except InputError as error:
            click.echo(f"error: {printable(str(error))}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(130)  # Not click's 1, which here means "invalid".
        except BrokenPipeError:
            _drop_output()
            ctx.exit(141)  # As for a program that `head` has cut off.
        except (OSError, MemoryError) as error:
            _drop_output()
            click.echo(f"error: {printable(str(error)) or 'out of memory'}", err=True)
            ctx.exit(2)


def _drop_output() -> None:
    """Close a broken standard output, or Python fails on it once more as it exits."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            sys.stdout.close()


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="exact-ssw")
def main() -> None:
    """Certify genuine multipartite entanglement (GME) in quantum networks, exactly.

    \b
    Try:  exact-ssw certify ring:5 --fidelity 0.9 --output ring.json
          exact-ssw check ring.json
    """
    claim_process()
    # Answers hold signs such as ≤ and users' names, which a legacy code page may lack.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
