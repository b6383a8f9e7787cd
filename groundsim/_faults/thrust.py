"""Thruster and wheel faults. They start and end inside a commanded profile, so the ticks give no sign of them."""

import math

from groundsim._faults.timeline import Timeline

HARDWARE_KINDS = ("thruster_out", "thrust_scale", "wheel_failure")


def thrust_factor(faults: Timeline) -> float:
    return 0.0 if faults.has("thruster_out") else math.prod(faults.values("thrust_scale"), start=1.0)
