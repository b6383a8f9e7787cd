"""The `hil` command."""

from groundsim._cli.program import run
from hil._cli.app import app


def main() -> None:
    run(app, "hil")


if __name__ == "__main__":
    main()
