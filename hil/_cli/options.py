"""The options that choose a board, for every command."""

import functools
import inspect
import signal
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from groundsim._cli.options import check_positive, exit_statuses
from groundsim._errors import BadInput
from hil._boards.board import Board, Settings
from hil._boards.emulated import EmulatedBoard
from hil._boards.local import LocalBoard
from hil._boards.ssh import Route, SshBoard

_LEAST_CPU_CAP = 0.1  # the kernel's shortest quota, in our period


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def chosen_board(
    board: Annotated[str, _option("USER@HOST", 'An ssh destination, "emulated" or "local".')],
    ssh_config: Annotated[Path | None, _option("FILE", "Use this ssh configuration in place of your own.")] = None,
    ssh_option: Annotated[list[str] | None, _option("KEY=VALUE", "As ssh -o, such as Port=2222. Repeatable.")] = None,
    python: Annotated[str | None, _option("PATH", "The board's Python. Default: python3.")] = None,
    address: Annotated[str | None, _option("IP", "The board's address for the link. Default: as ssh.")] = None,
    tunnel: Annotated[bool, typer.Option("--tunnel", help="Carry the link inside ssh, past a firewall.")] = False,
    home: Annotated[str | None, _option("DIR", "Our folder on the board. Default: ~/.local/share/upspiral.")] = None,
    wheels: Annotated[Path | None, _option("DIR", "Deploy the wheels in this folder, and download nothing.")] = None,
    cpu_cap: Annotated[float | None, _option("CORES", "Cap the flight processes' processor time, such as 0.5.")] = None,
    memory_cap: Annotated[float | None, _option("MB", "Cap the flight processes' memory, together.")] = None,
) -> Board:
    check_positive({"--cpu-cap": cpu_cap, "--memory-cap": memory_cap})
    if cpu_cap and cpu_cap < _LEAST_CPU_CAP:
        raise BadInput(f"--cpu-cap must be at least {_LEAST_CPU_CAP:g} of a core, not {cpu_cap:g}.")
    if wheels and not wheels.is_dir():
        raise BadInput(f"--wheels names {wheels}, which is not a folder.")
    settings = Settings(home=home, wheels=wheels, cpu_cap=cpu_cap, memory_cap_mb=memory_cap)
    route = Route(
        config=ssh_config, options=tuple(ssh_option or ()), python=python or "python3", address=address, tunnel=tunnel
    )
    if board not in ("emulated", "local"):
        return SshBoard(board, route, settings)
    if route != Route():
        raise BadInput(f"--ssh-config, --ssh-option, --python, --address and --tunnel do not apply to --board {board}.")
    return EmulatedBoard(settings) if board == "emulated" else LocalBoard(settings)


def takes_board(command: Callable[..., None], further: Sequence[inspect.Parameter] = ()) -> Callable[..., None]:
    """Replace a command's parameter `board` by the options that choose one, and give its errors their statuses.

    `further` are the options that the command takes as `**options`.
    """
    choosing = inspect.signature(chosen_board).parameters

    @functools.wraps(command)
    def with_board(**options: Any) -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            with exit_statuses("hil"):
                board = chosen_board(**{name: options.pop(name) for name in choosing})
                command(board=board, **options)
        except KeyboardInterrupt:
            print("hil: interrupted.", file=sys.stderr)
            raise typer.Exit(1) from None

    own = [each for each in inspect.signature(command).parameters.values() if each.name not in ("board", "options")]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*choosing.values(), *own, *further)]
    with_board.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_board.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_board
