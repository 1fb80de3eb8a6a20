"""Keeps released import paths working after their modules have moved.

One table a package takes the place of a re-exporting file for each path, and nothing loads until it is imported.
"""

import sys
from collections.abc import Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType


class _OldPaths(MetaPathFinder, Loader):
    def __init__(self, homes: Mapping[str, Sequence[str]]) -> None:
        self._homes = homes

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in self._homes else None

    def exec_module(self, module: ModuleType) -> None:
        for home in reversed(self._homes[module.__name__]):
            vars(module).update({name: value for name, value in vars(import_module(home)).items() if name[0] != "_"})


def re_export(package: str, moved: Mapping[str, str]) -> None:
    """`moved` gives each old module the modules that hold its names now, separated by spaces. All within `package`."""
    homes = {f"{package}.{old}": [f"{package}.{home}" for home in new.split()] for old, new in moved.items()}
    sys.meta_path.append(_OldPaths(homes))
