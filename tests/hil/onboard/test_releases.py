import fcntl
import os

from hil._onboard import releases


def test_pruning_keeps_the_last_two_good_releases_any_in_use_and_their_libraries(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "sync", lambda: None)
    for name in ("flying", "old", "previous", "latest", "failed"):
        releases.place(f"{tmp_path}/releases/{name}", {"python": f"#!/bin/sh\n# libraries/for-{name}"})
        (tmp_path / "libraries" / f"for-{name}").mkdir(parents=True)
        if name != "failed":
            releases.switch(str(tmp_path), name)
    descriptor = os.open(tmp_path / "releases/flying", os.O_RDONLY)
    fcntl.flock(descriptor, fcntl.LOCK_SH)
    releases.prune(str(tmp_path))
    os.close(descriptor)
    assert releases.current(tmp_path) == "latest"
    assert {path.name for path in tmp_path.glob("releases/*")} == {"flying", "previous", "latest"}
    assert {path.name for path in tmp_path.glob("libraries/*")} == {"for-flying", "for-previous", "for-latest"}


def test_libraries_with_a_truncated_file_are_not_whole(tmp_path):
    folder = str(tmp_path / "libraries")
    releases.place(f"{folder}.partial", {"numpy/core.so": "machine code"})
    releases.seal(folder)
    assert releases.is_whole(folder)
    (tmp_path / "libraries/numpy/core.so").write_text("")
    assert not releases.is_whole(folder)
