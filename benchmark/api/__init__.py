"""The public functions: one for each command, under its name, and those that only Python needs."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
