"""One reader for every table that people save, and a writer that is safe in a spreadsheet.

The names load on first use, so that `tables.text` can be had without pandas.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
