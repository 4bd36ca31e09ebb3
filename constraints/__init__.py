"""What an expert knows about an order: "A before B", pins, gaps, phases, groups and dates.

>>> from constraints import parse, violated
>>> known = parse("G1 before G2\\nG3 last")
>>> [str(constraint) for constraint in violated(known, ["G2", "G1", "G3"])]
['G1 before G2']
"""

from constraints.consistency import check, violated
from constraints.dated import Dated
from constraints.errors import ConstraintError, ContradictionError, UndecidedError, UnknownItemError
from constraints.kinds import At, Before, Chain, Constraint, First, Gap, Last, Together, Within
from constraints.text import parse
from constraints.values import from_values

__all__ = [
    "At",
    "Before",
    "Chain",
    "Constraint",
    "ConstraintError",
    "ContradictionError",
    "Dated",
    "First",
    "Gap",
    "Last",
    "Together",
    "UndecidedError",
    "UnknownItemError",
    "Within",
    "check",
    "from_values",
    "parse",
    "violated",
]
