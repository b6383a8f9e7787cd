import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parent.parent


def test_the_wheel_holds_every_module_and_finds_its_own_scenarios(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    site = tmp_path / "site"
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(site)
    for package in ("flightsw", "groundsim", "hil"):
        sources = [path for kind in ("py", "html", "css", "js") for path in (ROOT / package).rglob(f"*.{kind}")]
        assert all((site / path.relative_to(ROOT)).is_file() for path in sources)
    assert all((site / "groundsim" / path.relative_to(ROOT)).exists() for path in (ROOT / "configs").rglob("*"))

    listing = "from groundsim._scenario.files import bundled; print(*bundled().values(), sep='\\n')"
    found = subprocess.run([sys.executable, "-c", listing], cwd=site, capture_output=True, text=True, check=True)
    wanted = {site.resolve() / "groundsim" / "configs" / path.name for path in (ROOT / "configs").glob("*.toml")}
    assert set(map(Path, found.stdout.splitlines())) == wanted
    assert wanted
