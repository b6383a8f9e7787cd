"""A scenario and every file that it names, in a form that can travel to another machine."""

from pathlib import Path
from typing import NamedTuple, Self

from groundsim._errors import BadInput
from groundsim._run.files import write_whole
from groundsim._run.inputs import content_name, input_path
from groundsim._scenario.loading import to_toml
from groundsim._scenario.schema import Scenario

SCENARIO = "scenario.toml"


class Parcel(NamedTuple):
    files: dict[str, bytes]  # by relative path, laid out as in a run folder

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        files = {}

        def keep(source: Path) -> Path:
            content = source.read_bytes()
            kept = input_path(content, source.name)
            files[kept.as_posix()] = content
            return kept

        try:
            text = to_toml(scenario, keep)
        except OSError as error:
            raise BadInput(f"{error.filename} cannot be read: {error.strerror}.") from None
        return cls(files | {SCENARIO: text.encode()})

    @property
    def digest(self) -> str:
        """It covers the other files too, since their paths are named after their content."""
        return content_name(self.files[SCENARIO])

    def unpack(self, folder: Path) -> Path:
        """Returns the scenario's file. Raises OSError."""
        for name, content in self.files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if loss := write_whole(folder / name, content):
                raise OSError(0, loss)
        return folder / SCENARIO
