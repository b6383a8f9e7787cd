"""An orbit parameter message: one osculating state. Its Keplerian elements only repeat the state vector."""

from datetime import datetime, timedelta

import numpy as np

from groundsim._errors import BadInput
from groundsim._formats.ccsds.keywords import STATE
from groundsim._formats.ccsds.segment import Segment
from groundsim._formats.source import Start
from groundsim._formats.times import utc_label

_SAME_EPOCH = timedelta(milliseconds=1)


class StateVector:
    def __init__(self, segment: Segment) -> None:
        self.identity, self._segment = segment.identity(), segment

    def span(self) -> tuple[datetime, datetime]:
        epoch = self._segment.time("EPOCH")
        return epoch, epoch

    def start(self, tai: datetime | None) -> Start:
        segment = self._segment
        segment.frame()
        state, (epoch, _) = np.reshape([segment.number(key) for key in STATE], (2, 3)), self.span()
        if tai is not None and abs(tai - epoch) >= _SAME_EPOCH:
            raise BadInput(
                f"holds the state at {utc_label(epoch)}Z, but the scenario's epoch is {utc_label(tai)}Z. "
                "Leave epoch out: the file gives it."
            )
        return segment.converted(epoch, state)
