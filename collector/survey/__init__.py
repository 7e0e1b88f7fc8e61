"""The survey folder. Its names load on first use, so that `is_survey` costs nothing."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
