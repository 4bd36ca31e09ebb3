"""Rank things from who beat whom, while obeying what an expert already knows."""

from typing import TYPE_CHECKING

from seriation.lazy import lazy_exports
from seriation.version import __version__ as __version__

if TYPE_CHECKING:
    from ranking import metrics, plots, synthetic
    from ranking.comparisons import Comparisons, read
    from ranking.pipeline import rank
    from ranking.resampling import stability
    from ranking.result import Ranking

__all__ = ["Comparisons", "Ranking", "metrics", "plots", "rank", "read", "stability", "synthetic"]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "Comparisons": "ranking.comparisons",
        "Ranking": "ranking.result",
        "metrics": "ranking.metrics",
        "plots": "ranking.plots",
        "rank": "ranking.pipeline",
        "read": "ranking.comparisons",
        "stability": "ranking.resampling",
        "synthetic": "ranking.synthetic",
    },
)
