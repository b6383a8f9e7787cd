"""`groundsim command`."""

from typing import Annotated, get_args

import typer

from flightsw.messages import OrderKind
from groundsim._cli.options import Keys, check_positive, exit_statuses
from groundsim._errors import BadInput

_LAST_DAY = 1e6


def command(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="ORDER",
            help=f"One of: {', '.join(get_args(OrderKind))}.",
        ),
    ],
    console: Annotated[str, typer.Option(metavar="ENDPOINT", help="The console that `groundsim fly` printed.")],
    values: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[VALUE]...", help="NAME=NUMBER for set_target and load_table; a law's name; or a plan.json."
        ),
    ] = None,
    at_day: Annotated[float | None, typer.Option(metavar="DAY", help="Carry it out then. Default: at once.")] = None,
    number: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            max=2**63 - 1,
            help="Sending a number again only fetches its receipt. Default: a new one.",
        ),
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="How long to wait for the receipt.")] = 60.0,
    keys: Keys = None,
) -> None:
    """Send an order to a running flight, and print its receipt. Exit status 1 if it is refused or none comes."""
    from groundsim._cli.actions.command import Options, send_order

    with exit_statuses():
        check_positive({"--timeout": timeout})
        if at_day is not None and not 0 <= at_day <= _LAST_DAY:
            raise BadInput(f"--at-day must be from 0 to {_LAST_DAY:g}, not {at_day:g}.")
        raise typer.Exit(0 if send_order(kind, values or [], Options(console, keys, number, at_day, timeout)) else 1)
