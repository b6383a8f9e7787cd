"""A whole bench, from the warm-up to the saved results."""

from functools import partial
from pathlib import Path

from groundsim._errors import LinkFailure
from hil._bench import flights, search
from hil._bench.budgets import Budgets
from hil._bench.results import Results
from hil._boards.board import Board


def run_bench(board: Board, budgets: Budgets, folder: Path, control_s: float, trial_s: float | None) -> str:
    """Why the board fails, or empty if it passes. With no `trial_s`, speed is neither searched nor judged."""
    say = board.settings.say
    if trial_s is None:
        budgets = Budgets(*({key: limit for key, limit in side.items() if key != "speed"} for side in budgets))
    results = Results(board.description, board.emulated, budgets)
    try:
        say(f"Benching {board.name}: {results.board}. Warming up, which compiles on a first run.")
        flights.warm_up(board, flights.control_scenario())
        say(f"Attitude control at 10 Hz with re-plans, for {control_s:g} s.")
        results.control, results.figures, results.throttling = flights.measure_control(board, control_s, folder)
        if trial_s is not None:
            say("Searching for the highest speed.")
            flights.warm_up(board, flights.transfer_scenario())
            for trial in search.trials(partial(flights.fault_at, board, trial_s)):
                say(f"At {trial.speed:,.0f} times real time: {trial.fault or 'held'}.")
                results.trials.append(trial)
                results.figures["speed"] = search.highest(results.trials)
    except (KeyboardInterrupt, LinkFailure) as cause:
        results.cut_short = str(cause).rstrip(".") or "interrupted"
    losses = results.save(folder)
    if results.figures:
        say("\n".join(results.lines()))
    say(f"Results in {folder}")
    return f"could not write {'; '.join(losses)}" if losses else results.failure
