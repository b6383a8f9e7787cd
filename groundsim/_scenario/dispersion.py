"""The [dispersion] table."""

from groundsim._scenario.table import Table


class Dispersion(Table, frozen=True, kw_only=True):
    """How the seed varies the scenario."""
