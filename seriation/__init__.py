"""Put things in order from how alike they are, while obeying what an expert already knows."""

from typing import TYPE_CHECKING

from seriation.errors import InputError, SeriationWarning
from seriation.lazy import lazy_exports
from seriation.version import __version__ as __version__

if TYPE_CHECKING:
    from seriation import datasets, plots, synthetic
    from seriation.io.constraint_files import read_constraints
    from seriation.io.layouts import read
    from seriation.ordering import Ordering
    from seriation.pipeline import seriate
    from seriation.relaxations import Relaxation, certify, relax
    from seriation.resampling import stability
    from seriation.scores import criteria, is_robinson, two_sum
    from seriation.uncertainty import Stability

__all__ = [
    "InputError",
    "Ordering",
    "Relaxation",
    "SeriationWarning",
    "Stability",
    "certify",
    "criteria",
    "datasets",
    "is_robinson",
    "plots",
    "read",
    "read_constraints",
    "relax",
    "seriate",
    "stability",
    "synthetic",
    "two_sum",
]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "InputError": "seriation.errors",
        "Ordering": "seriation.ordering",
        "Relaxation": "seriation.relaxations",
        "SeriationWarning": "seriation.errors",
        "Stability": "seriation.uncertainty",
        "certify": "seriation.relaxations",
        "criteria": "seriation.scores",
        "datasets": "seriation.datasets",
        "is_robinson": "seriation.scores",
        "plots": "seriation.plots",
        "read": "seriation.io.layouts",
        "read_constraints": "seriation.io.constraint_files",
        "relax": "seriation.relaxations",
        "seriate": "seriation.pipeline",
        "stability": "seriation.resampling",
        "synthetic": "seriation.synthetic",
        "two_sum": "seriation.scores",
    },
)
