import numpy as np
import pytest
from support import munsingen

import ranking
import seriation
from constraints import Before
from seriation.explore.dragging import Drag, dragged

RESULTS = {
    "table": lambda: seriation.seriate(munsingen(0)),
    "matrix": lambda: seriation.seriate(seriation.datasets.load("psych24")),
    "ranking": lambda: ranking.rank(seriation.datasets.load("premier-league")),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_an_item_lands_where_it_is_dropped_and_the_rest_keep_their_direction(kind):
    earlier, rng = RESULTS[kind](), np.random.default_rng(1)
    for _ in range(6):
        start, end = rng.choice(len(earlier.order), 2, replace=False).tolist()
        added, later, remark = dragged(Drag(earlier, start, end), earlier.constrain)
        assert abs(later.order.index(earlier.order[start]) - end) <= 1 + abs(end - start) / 5
        assert later.position.corr(earlier.position) > 0.3
        assert later.constraints == added and all(str(line) in remark for line in added[:-1])


def test_a_drag_says_no_more_than_it_must():
    earlier = ranking.rank([("a", "b"), ("b", "c"), ("c", "d")])
    assert dragged(Drag(earlier, 2, 1), earlier.constrain)[0] == [Before("c", "b")]
