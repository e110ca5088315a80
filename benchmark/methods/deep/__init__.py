"""Neural networks as scikit-learn estimators. Importing one loads no torch; fitting it does."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
