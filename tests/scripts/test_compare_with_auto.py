"""The comparison with AUTO must notice every kind of disagreement."""

import pytest
from compare_with_auto import Point, compare

FOLD = Point("fold", 1, [2])


@pytest.mark.parametrize("ours, agree", [
    ([Point("fold", 1 + 1e-7, [2])], True),
    ([Point("fold", 1 + 1e-5, [2])], False),
    ([Point("fold", 1, [2 + 1e-5])], False),
    ([Point("hopf", 1, [2])], False),
    ([FOLD, FOLD], False),
    ([], False),
])
def test_points_must_match_one_to_one(ours, agree):
    assert compare("model", [FOLD], ours) == agree
