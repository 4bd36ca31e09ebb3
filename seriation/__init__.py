"""Put things in order from how alike they are, while obeying what an expert already knows."""

import lazy_loader as _lazy_loader

from seriation.version import __version__ as __version__

# The public names are listed in __init__.pyi. Each is imported on first use, so that `--help` is quick.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
