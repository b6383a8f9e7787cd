"""Cut and join commanded profiles, without changing where they point or when they fire."""

import math
from bisect import bisect_left

import numpy as np

from flightsw.messages import Profile, Vector


def split(profile: Profile, t_s: float) -> tuple[Profile, Profile]:
    """The same pointing and firing, before and after a moment strictly inside the profile."""
    times, axes, firing = profile.t_s, profile.axis, profile.firing
    knot = bisect_left(times, t_s)
    if times[knot] != t_s:
        share = (t_s - times[knot - 1]) / (times[knot] - times[knot - 1])
        axes = [*axes[:knot], _along_great_circle(axes[knot - 1], axes[knot], share), *axes[knot:]]
        times, firing = [*times[:knot], t_s, *times[knot:]], firing[:knot] + firing[knot - 1 :]
    return (
        Profile(frame=profile.frame, t_s=times[: knot + 1], axis=axes[: knot + 1], firing=firing[:knot]),
        Profile(frame=profile.frame, t_s=times[knot:], axis=axes[knot:], firing=firing[knot:]),
    )


def between(profile: Profile, start_s: float, end_s: float = math.inf) -> Profile:
    if start_s > profile.t_s[0]:
        profile = split(profile, start_s)[1]
    return split(profile, end_s)[0] if end_s < profile.t_s[-1] else profile


def joined(first: Profile, second: Profile) -> Profile:
    """The second starts where the first ends."""
    return Profile(
        frame=first.frame,
        t_s=first.t_s + second.t_s[1:],
        axis=first.axis + second.axis[1:],
        firing=first.firing + second.firing,
    )


def _along_great_circle(start: Vector, end: Vector, share: float) -> Vector:
    normal = np.cross(start, end)
    angle = share * math.atan2(np.linalg.norm(normal), np.dot(start, end))
    if np.linalg.norm(normal) < 1e-12:  # no turn, or a half turn: any great circle will do
        normal = np.cross(start, (1.0, 0.0, 0.0) if abs(start[0]) < 0.5 else (0.0, 1.0, 0.0))
    towards = np.cross(normal / np.linalg.norm(normal), start)
    x, y, z = (math.cos(angle) * np.array(start) + math.sin(angle) * towards).tolist()
    return x, y, z
