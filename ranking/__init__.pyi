from . import metrics as metrics
from . import plots as plots
from . import synthetic as synthetic
from .model.comparisons import Comparisons as Comparisons
from .model.comparisons import read as read
from .pipeline.loading import load as load
from .pipeline.ranking import rank as rank
from .pipeline.resampling import stability as stability
from .results.ranking import Ranking as Ranking

__version__: str
