"""Put things in order from how alike they are, while obeying what an expert already knows."""

from typing import TYPE_CHECKING

from seriation.errors import InputError, SeriationWarning
from seriation.lazy import lazy_exports
from seriation.version import __version__ as __version__

if TYPE_CHECKING:
    from seriation import datasets, plots, synthetic
    from seriation.io.constraint_files import read_constraints
    from seriation.io.reading import read
    from seriation.pipeline.ordering import seriate
    from seriation.pipeline.relaxing import Relaxation, certify, relax
    from seriation.pipeline.resampling import stability
    from seriation.pipeline.scoring import criteria, is_robinson, two_sum
    from seriation.results.intervals import Stability
    from seriation.results.ordering import Ordering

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
        "Ordering": "seriation.results.ordering",
        "Relaxation": "seriation.pipeline.relaxing",
        "SeriationWarning": "seriation.errors",
        "Stability": "seriation.results.intervals",
        "certify": "seriation.pipeline.relaxing",
        "criteria": "seriation.pipeline.scoring",
        "datasets": "seriation.datasets",
        "is_robinson": "seriation.pipeline.scoring",
        "plots": "seriation.plots",
        "read": "seriation.io.reading",
        "read_constraints": "seriation.io.constraint_files",
        "relax": "seriation.pipeline.relaxing",
        "seriate": "seriation.pipeline.ordering",
        "stability": "seriation.pipeline.resampling",
        "synthetic": "seriation.synthetic",
        "two_sum": "seriation.pipeline.scoring",
    },
)
