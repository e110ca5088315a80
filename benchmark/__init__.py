"""Find out which EEG decoding method really works better."""

import sys
from types import ModuleType
from typing import Any

import lazy_loader

from benchmark.moved import MovedModules

__version__ = "0.1.0"

# The names in __init__.pyi are loaded on first use, so that `import benchmark` and `--help` stay instant.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


class _Package(ModuleType):
    def __setattr__(self, name: str, value: Any) -> None:
        # Importing the package `benchmark.audit` would put it in the place of the function.
        if name != "audit" or not isinstance(value, ModuleType):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
sys.meta_path.append(MovedModules())
