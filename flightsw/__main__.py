"""The `flightsw` command."""

import argparse
import socket
import sys
from pathlib import Path

from flightsw._link.keys import BadKeys, make_keys
from flightsw._link.threads import use_one_thread
from flightsw._supervisor import process

_FREE_PORT = "tcp://127.0.0.1:*"


def main() -> None:
    options = _parser().parse_args()
    sys.exit(options.act(options))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="flightsw", description="Upspiral's onboard app.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    summary = "wait for a simulator, and fly one flight for it"
    run = commands.add_parser("run", help=summary, description=f"{summary.capitalize()}.")
    run.set_defaults(act=_run)
    for option, purpose in (("--bind", "listen for the simulator"), ("--telemetry", "publish telemetry")):
        run.add_argument(
            option,
            default=_FREE_PORT,
            metavar="ENDPOINT",
            help=f"where to {purpose}: tcp://HOST:PORT or ipc://PATH (default: a free loopback port)",
        )
    run.add_argument("--state", type=Path, metavar="DIR", help="keep checkpoints here (default: only in memory)")
    run.add_argument("--keys", type=Path, metavar="DIR", help="encrypt, and admit only the clients authorised here")
    run.add_argument(
        "--law",
        action="append",
        default=[],
        metavar="NAME",
        help="allow a law of your own, as module:function or file.py:function (repeatable)",
    )
    run.add_argument("--late-planner", action="store_true", help=argparse.SUPPRESS)
    run.add_argument("--lifeline", type=int, help=argparse.SUPPRESS)

    summary = "make keys for the link, the telemetry and the console"
    keys = commands.add_parser("keys", help=summary, description=f"{summary.capitalize()}.")
    keys.set_defaults(act=_keys)
    keys.add_argument("folder", type=Path, metavar="DIR", help="where to write them; no key there is overwritten")
    return parser


def _run(options: argparse.Namespace) -> int:
    use_one_thread()
    lifeline = None if options.lifeline is None else socket.socket(fileno=options.lifeline)
    if lifeline:
        lifeline.set_inheritable(False)
    where = options.bind, options.telemetry, options.state, options.keys
    return process.run(process.Options(*where, options.law, not options.late_planner), lifeline)


def _keys(options: argparse.Namespace) -> int:
    try:
        make_keys(options.folder)
    except BadKeys as problem:
        print(f"flightsw: {problem}", file=sys.stderr)
        return 2
    print(f"Made keys. Give both sides: --keys {options.folder}")
    return 0


if __name__ == "__main__":
    main()
