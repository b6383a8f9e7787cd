"""The first thing that a board runs: import the agent from the sources that follow, and hand over to it.

Any Python 3 can read this file, so that an old one can say that it is too old.
"""

import importlib.util
import json
import sys
import types


class _Sources:
    """An import hook. Nothing is written to the board."""

    def __init__(self, sources: "dict[str, str]") -> None:
        self._sources = sources

    def find_spec(
        self, name: str, path: object = None, target: object = None
    ) -> "importlib.machinery.ModuleSpec | None":
        if name not in self._sources:
            return None
        return importlib.util.spec_from_loader(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: object) -> None:
        return None

    def exec_module(self, module: types.ModuleType) -> None:
        exec(compile(self._sources[module.__name__], module.__name__, "exec"), vars(module))


def main() -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("it has Python " + sys.version.split()[0] + ", and needs 3.11 or later. --python names another")
    sys.meta_path.insert(0, _Sources(json.loads(sys.stdin.buffer.readline())))
    importlib.import_module("hil._onboard.agent").serve()


if __name__ == "__main__":
    main()
