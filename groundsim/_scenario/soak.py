"""The [soak] table."""

from groundsim._scenario.table import Table


class Soak(Table, frozen=True, kw_only=True):
    """What `groundsim soak` flies after the first arrival."""
