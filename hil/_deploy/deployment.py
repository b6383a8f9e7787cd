"""A deploy: check, install beside what is there, compile, test, and only then switch."""

from pathlib import Path

from flightsw.messages import Guidance, Setup, Target, Vehicle
from groundsim._errors import BadInput, LinkFailure
from groundsim._link.client import FlightLink
from hil import _onboard
from hil._boards.app import launched
from hil._boards.board import Board
from hil._boards.facts import Facts
from hil._boards.session import Session
from hil._deploy import release
from hil._deploy.unit import PORT, UNIT, unit_text
from hil._deploy.wheels import gathered

_UNPACKED_PER_PACKED = 4.0  # with room for bytecode and kernels
_CONNECT_S = 10.0
_GREETING = Setup(
    epoch_tt_days=0.0,
    greenwich_deg=0.0,
    vehicle=Vehicle(mass_kg=1000.0, dry_mass_kg=700.0, area_m2=30.0, thrust_n=0.15, isp_s=2000.0),
    target=Target(a_km=42164.0),
    guidance=Guidance(law="qlaw"),
)


def deploy(board: Board, compile_there: bool) -> str:
    """Returns the release's name."""
    say = board.settings.say
    with board.session() as session:
        facts = board.check(session)
        say(f"Deploying to {board.name}: {board.description}.")
        if causes := list(facts.unfit()):
            raise LinkFailure(f"{board.name} cannot run the flight app: {'; '.join(causes)}.")
        session.call("releases.lock", home=facts.home)
        facts = board.check(session)  # another deploy may have been first
        try:
            name = _install(board, session, facts, gathered(facts, board.settings.wheels, say))
            if not compile_there:
                board.supply_kernels(board.python(name))
            keys = self_test(board, session, board.python(name))
        except LinkFailure as failure:
            kept = f"Release {facts.release} stays in place." if facts.release else "Nothing is deployed."
            raise LinkFailure(f"the deploy failed: {str(failure).rstrip('.')}. {kept}") from None
        session.call("releases.switch", home=facts.home, name=name)
        session.call("releases.prune", home=facts.home)
        say(f"Release {name} is {'still' if name == facts.release else 'now'} current, in {facts.home}")
        if facts.address:
            _install_unit(board, session, facts, keys)
    return name


def self_test(board: Board, session: Session, python: list[str]) -> Path:
    """Rehearse on the board, then open a flight over the encrypted link. Returns this side's keys."""
    board.settings.say("Compiling what the board lacks, and running the self-test. A first time takes minutes.")
    rehearsal = Path(_onboard.__file__).with_name("rehearsal.py").read_text(encoding="utf-8")
    session.call("commands.follow", command=[*python, "-c", rehearsal])
    with launched(board, session, python) as app, FlightLink(app.endpoint, _CONNECT_S, keys=app.keys) as link:
        try:
            link.open(_GREETING)
        except (BadInput, LinkFailure) as failure:
            hint = "If a firewall or a jump host is in the way, give --tunnel"
            raise LinkFailure(f"{str(failure).rstrip('.')}. {hint}") from None
        link.close("stopped", "the self-test is over")
    board.settings.say("  the encrypted link: passed")
    return app.keys


def _install(board: Board, session: Session, facts: Facts, wheels: list[Path]) -> str:
    libraries = release.libraries_name(wheels)
    folder = f"{facts.home}/libraries/{libraries}"
    if not session.call("releases.is_whole", folder=folder):
        packed_mb = sum(wheel.stat().st_size for wheel in wheels) / 1e6
        if facts.free_mb < (needed_mb := _UNPACKED_PER_PACKED * packed_mb):
            raise LinkFailure(f"{facts.home} has {facts.free_mb:.0f} MB free, and needs {needed_mb:.0f}")
        board.settings.say(f"Sending {len(wheels)} wheels, {packed_mb:.0f} MB.")
        for wheel in wheels:
            session.call("releases.add_wheel", folder=folder, name=str(wheel), data=wheel.read_bytes())
        session.call("releases.seal", folder=folder)
    name = release.release_name(facts, libraries)
    launcher = release.launcher(facts, name, libraries, kernels_follow_environment=board.kernels_follow_environment)
    session.call(
        "releases.place", folder=f"{facts.home}/releases/{name}", files=release.sources() | {"python": launcher}
    )
    return name


def _install_unit(board: Board, session: Session, facts: Facts, keys: Path) -> None:
    """`hil fly` has no need of the unit, so a systemd that refuses it does not fail the deploy."""
    say, address = board.settings.say, board.link_address()
    session.call("releases.place", folder=facts.home, files={UNIT: unit_text(facts.home, address)})
    if not facts.systemd:
        say(f"No systemd answers there, so {UNIT} is written but not installed.")
        return
    try:
        systemctl = session.call("service.install", unit=f"{facts.home}/{UNIT}")
    except LinkFailure as refusal:
        say(f"{UNIT} is written, but systemd did not take it: {refusal}")
        return
    say(f"Installed {UNIT}. To keep a flight app waiting, run there: {systemctl} enable --now {UNIT}")
    say(f"Then fly it with: groundsim fly --connect tcp://{address}:{PORT} --keys {keys}")
