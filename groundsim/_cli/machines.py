"""The options that say where many jobs run."""

from dataclasses import dataclass
from typing import Annotated

import typer

from groundsim._cli.options import check_positive
from groundsim._errors import BadInput

Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, max=1024, help="On this machine. Default: one a core.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster instead.")]
ConnectTimeout = Annotated[
    float, typer.Option(metavar="SECONDS", help="How long to wait for that scheduler, and for it to have a worker.")
]


@dataclass(frozen=True)
class Machines:
    workers: int | None
    scheduler: str | None
    patience_s: float

    def __post_init__(self) -> None:
        check_positive({"--connect-timeout": self.patience_s})
        if self.workers is not None and self.scheduler is not None:
            raise BadInput("--workers is for this machine, and --scheduler uses every worker that it has. Give one.")
