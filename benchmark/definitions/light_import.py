"""Imports pyRiemann without torch and matplotlib.

pyRiemann imports both, torch wherever it is installed, which costs seconds and hundreds of megabytes. It uses them only
when it is handed a tensor or asked for a plot. So it gets stand-ins that import the real ones on first use.
"""

import importlib
import importlib.util
import sys
from types import ModuleType
from typing import Any


class _OnFirstUse(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(importlib.import_module(self.__name__), name)


def import_pyriemann() -> None:
    if "pyriemann" in sys.modules:
        return
    importlib.import_module("sklearn.base")  # first, because SciPy looks into any torch that it finds
    stand_ins = []
    if "torch" not in sys.modules and importlib.util.find_spec("torch") is not None:
        stand_ins.append(_OnFirstUse("torch"))
    if "matplotlib" not in sys.modules:
        stand_ins += [package := _OnFirstUse("matplotlib"), pyplot := _OnFirstUse("matplotlib.pyplot")]
        vars(package)["pyplot"] = pyplot
    sys.modules.update({one.__name__: one for one in stand_ins})
    try:
        importlib.import_module("pyriemann")
    finally:
        for one in stand_ins:
            if sys.modules.get(one.__name__) is one:
                del sys.modules[one.__name__]
