"""What the spacecraft flies while no command has come: the last one's reserve, and then a coast."""

from msgspec.structs import replace

from flightsw._link.wire import LONGEST_TICK_S
from flightsw.messages import OUTLOOK_S, Command, Course, Flown, Outlook, Profile
from groundsim._truth.profiles import between, joined

_NO_ORBIT = (0.0, 0.0, 0.0)


class Standby:
    def __init__(self, command: Command) -> None:
        """`command` is the last that was flown."""
        self.engine = command.reserve.engine if command.reserve else command.engine
        self._status, self._whole = command.status, command.profile
        if reserve := command.reserve:
            times_s = [command.profile.t_s[-1] + after_s for after_s in reserve.profile.t_s]
            self._whole = joined(command.profile, replace(reserve.profile, t_s=times_s))

    def lapsed_s(self, start_s: float, end_s: float) -> float:
        """How much of that span is beyond the reserve."""
        return max(end_s - max(start_s, self._whole.t_s[-1]), 0.0)

    def profile(self, start_s: float, end_s: float) -> Profile:
        whole = self._whole
        if end_s > whole.t_s[-1]:
            coast = Profile(frame=whole.frame, t_s=[whole.t_s[-1], end_s], axis=whole.axis[-1:] * 2, firing=[False])
            whole = joined(whole, coast)
        return between(whole, start_s, end_s)

    def course(self, start_s: float, end_s: float) -> Course:
        """It goes back to the last estimate of the orbit, as far as a course may."""
        first_s, ahead = self._whole.t_s[0], self.profile(end_s, end_s + OUTLOOK_S)
        is_recent = end_s - first_s <= LONGEST_TICK_S
        return Course(
            profile=self.profile(first_s if is_recent else start_s, end_s),
            outlook=Outlook(after_s=[t_s - end_s for t_s in ahead.t_s[1:]], axis=ahead.axis[1:]),
            position_km=self._status.position_km if is_recent else _NO_ORBIT,
            velocity_km_s=self._status.velocity_km_s,
        )


def flown_further(flown: Flown | None, profile: Profile, lapsed_s: float) -> Flown:
    """A coast that follows a coast lengthens it, so that no outage makes the account grow."""
    if flown is None:
        return Flown(profile=profile, lapsed_s=lapsed_s)
    if flown.lapsed_s and lapsed_s and flown.profile.axis[-2] == profile.axis[-1]:
        whole = replace(flown.profile, t_s=[*flown.profile.t_s[:-1], profile.t_s[-1]])
    else:
        whole = joined(flown.profile, profile)
    return Flown(profile=whole, lapsed_s=flown.lapsed_s + lapsed_s)
