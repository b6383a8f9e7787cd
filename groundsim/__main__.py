"""The `groundsim` command."""

from groundsim._cli.app import app
from groundsim._cli.program import run


def main() -> None:
    run(app, "groundsim")


if __name__ == "__main__":
    main()
