import ast
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import flightsw
from groundsim._errors import BadInput
from hil._deploy.wheels import LIBRARIES, gathered

PACKAGE = Path(flightsw.__file__).parent


def test_the_libraries_are_what_flightsw_imports_at_the_versions_that_the_project_allows():
    nodes = [node for path in PACKAGE.rglob("*.py") for node in ast.walk(ast.parse(path.read_bytes()))]
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    imported = {name.partition(".")[0] for name in names} - sys.stdlib_module_names - {"flightsw"}
    providers = packages_distributions()
    assert {providers[name][0] for name in imported} - {"llvmlite"} == set(LIBRARIES)
    declared = tomllib.loads((PACKAGE.parent / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {f"{name}>={oldest}" for name, oldest in LIBRARIES.items()} <= set(declared)


def _empty_wheel(folder: Path, name: str, version: str, tag: str) -> None:
    with zipfile.ZipFile(folder / f"{name}-{version}-{tag}.whl", "w") as wheel:
        wheel.writestr(
            f"{name}-{version}.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}"
        )
        wheel.writestr(f"{name}-{version}.dist-info/WHEEL", f"Wheel-Version: 1.0\nTag: {tag}")


def test_wheels_suit_the_boards_processor_python_and_glibc_and_not_ours(pi, tmp_path):
    right = "cp312-cp312-manylinux_2_28_aarch64"
    wrong = ("cp312-cp312-manylinux_2_28_x86_64", "cp311-cp311-manylinux_2_28_aarch64")
    for name in LIBRARIES:
        for tag in (*wrong, "cp312-cp312-manylinux_2_34_aarch64"):
            _empty_wheel(tmp_path, name, "901", tag)
    with pytest.raises(BadInput, match=r"lacks wheels for aarch64-python3\.12-glibc2\.31"):
        gathered(pi, tmp_path, print)
    for name in LIBRARIES:
        _empty_wheel(tmp_path, name, "900", right)
    assert [each.name for each in gathered(pi, tmp_path, print)] == [f"{name}-900-{right}.whl" for name in LIBRARIES]
