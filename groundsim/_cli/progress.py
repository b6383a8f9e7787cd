"""Show how far a job of many steps has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(say: Callable[[str], None], lines: int = 5) -> Iterator[Callable[[str, int, int], None]]:
    """Yields what to tell the stage, the steps done and their total. Off a terminal, a stage gives so many lines."""
    if not sys.stdout.isatty():

        def line(stage: str, done: int, total: int) -> None:
            if done == 0 or lines * done // total > lines * (done - 1) // total:
                say(f"  {stage}: {done} of {total}" if done else f"  {stage}")

        yield line
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(30), MofNCompleteColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, transient=True) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda stage, done, total: bar.update(task, description=stage, completed=done, total=total)
