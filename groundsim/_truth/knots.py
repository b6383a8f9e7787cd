"""A commanded profile, as the kernels take it."""

import math
from itertools import pairwise

import numpy as np

from flightsw.messages import Profile
from groundsim._truth.flight import Knots


def knots_of(profile: Profile, now_s: float) -> Knots:
    """Kernels check no bounds, so a malformed profile is refused here."""
    times, count = profile.t_s, len(profile.t_s)
    if count == 0 or times[0] != now_s:
        raise ValueError(f"a profile must start now, at {now_s} s")
    if len(profile.axis) != count or len(profile.firing) < count - 1:
        raise ValueError("a profile needs an axis at each knot, and a firing flag from each knot to the next")
    if not all(earlier <= later < math.inf for earlier, later in pairwise(times)):
        raise ValueError("a profile's times must be finite and in order")
    if not all(0 < x * x + y * y + z * z < math.inf for x, y, z in profile.axis):
        raise ValueError("a profile's axes must be finite and not zero")
    axis, firing = np.array(profile.axis, float), np.array(profile.firing, bool)
    return Knots(profile.frame == "orbit", np.array(times, float), axis, firing, np.ones(count))
