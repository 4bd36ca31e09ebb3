"""Rank things from who beat whom, while obeying what an expert already knows."""

from typing import TYPE_CHECKING

from seriation.lazy import lazy_exports
from seriation.version import __version__ as __version__

if TYPE_CHECKING:
    from ranking import metrics, plots, synthetic
    from ranking.model.comparisons import Comparisons, read
    from ranking.pipeline.ranking import rank
    from ranking.pipeline.resampling import stability
    from ranking.results.ranking import Ranking

__all__ = ["Comparisons", "Ranking", "metrics", "plots", "rank", "read", "stability", "synthetic"]

__getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "Comparisons": "ranking.model.comparisons",
        "Ranking": "ranking.results.ranking",
        "metrics": "ranking.metrics",
        "plots": "ranking.plots",
        "rank": "ranking.pipeline.ranking",
        "read": "ranking.model.comparisons",
        "stability": "ranking.pipeline.resampling",
        "synthetic": "ranking.synthetic",
    },
)
