from . import datasets as datasets
from . import plots as plots
from . import synthetic as synthetic
from .convex.formulations.base import Formulation as Formulation
from .errors import InputError as InputError
from .errors import SeriationWarning as SeriationWarning
from .io.constraint_files import read_constraints as read_constraints
from .io.reading import read as read
from .pipeline.certifying import certify as certify
from .pipeline.loading import load as load
from .pipeline.ordering import seriate as seriate
from .pipeline.relaxing import Relaxation as Relaxation
from .pipeline.relaxing import relax as relax
from .pipeline.resampling import stability as stability
from .pipeline.scoring import criteria as criteria
from .pipeline.scoring import is_robinson as is_robinson
from .pipeline.scoring import two_sum as two_sum
from .results.intervals import Stability as Stability
from .results.ordering import Ordering as Ordering

__version__: str
