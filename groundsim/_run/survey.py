"""contacts.csv and approaches.csv: what the true path met on its way, a stretch at a time."""

import math
from collections.abc import Callable

import numpy as np

from flightsw._operations.contacts import Contact, contacts
from flightsw._operations.screening import CloseApproach, close_approaches
from flightsw._operations.track import Track
from flightsw.messages import Setup
from groundsim._run.columns import POSITION, TIME, VELOCITY, Array

_STRETCH_ROWS = 3000


class Survey:
    def __init__(
        self, setup: Setup, on_contact: Callable[[Contact], None], on_approach: Callable[[CloseApproach], None]
    ) -> None:
        self._setup, self._on_contact, self._on_approach = setup, on_contact, on_approach
        self._rows: list[Array] = []
        self._count = 0
        self._under_way: list[Contact] = []

    def add_rows(self, rows: Array) -> None:
        self._rows.append(rows)
        self._count += len(rows)
        if self._count >= _STRETCH_ROWS:
            self._survey()

    def finish(self) -> None:
        self._survey()
        for contact in self._under_way:
            self._on_contact(contact)

    def _survey(self) -> None:
        if self._count < 2:
            return
        rows = np.concatenate(self._rows)
        self._rows, self._count = [rows[-1:]], 1
        for arc in np.split(rows, 1 + np.flatnonzero(np.diff(rows[:, TIME]) == 0.0)):  # at each chemical burn
            if len(arc) > 1:
                self._survey_arc(arc)

    def _survey_arc(self, rows: Array) -> None:
        setup, operations = self._setup, self._setup.operations
        track = Track(rows[:, TIME], rows[:, POSITION], rows[:, VELOCITY])
        begun_s = {contact.station: contact.start_s for contact in self._under_way}
        found = [
            each._replace(start_s=begun_s.get(each.station, each.start_s)) if each.start_s == track.t_s[0] else each
            for each in contacts(operations.stations, math.radians(setup.greenwich_deg), track)
        ]
        self._under_way = [contact for contact in found if contact.end_s == track.t_s[-1]]
        for contact in sorted(set(found) - set(self._under_way), key=lambda each: (each.end_s, each.station)):
            self._on_contact(contact)
        within_km = max(operations.report_within_km, operations.keep_away_km)
        for approach in close_approaches(operations.catalogue, setup.epoch_tt_days, track, within_km):
            self._on_approach(approach)
