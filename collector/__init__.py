"""The application: campaigns, the measuring loop, the survey store and readers of foreign files.

The public names are those of `__init__.pyi`. They load on first use, so that a command imports only what
it needs. Every other module is private.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
