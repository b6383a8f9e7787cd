"""Judge a claim of arrival on the true osculating state."""

from collections.abc import Mapping

from groundsim._scenario.schema import Target

_WRAPPING = ("raan_deg", "argp_deg", "longitude_deg")


def miss_of(name: str, value: float, wanted: float) -> float:
    """An angle's is taken the short way round."""
    miss = value - wanted
    return (miss + 180) % 360 - 180 if name in _WRAPPING else miss


def misses(state: Mapping[str, float], target: Target) -> list[str]:
    """One phrase for each targeted element that is outside its tolerance."""
    found = []
    for name, wanted in target.elements().items():
        miss = miss_of(name, state[name], wanted)
        if not abs(miss) <= (allowed := getattr(target.tolerance, name)):
            found.append(f"{name} by {miss:+.4g} (tolerance {allowed:g})")
    return found
