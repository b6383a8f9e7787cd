"""Times of a run as UTC text."""

from datetime import datetime, timedelta

from groundsim._formats.times import tai_of, utc_label


def utc_text(epoch: datetime, t_s: float) -> str:
    """ISO 8601 to the nearest millisecond, with any leap second since the epoch allowed for."""
    return f"{utc_label(tai_of(epoch) + timedelta(seconds=t_s, microseconds=500))[:-3]}Z"
