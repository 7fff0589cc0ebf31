"""The benchmark's families stay exact, at a cost in steps that grows as the module does."""

import pytest

from bench.cases import judge
from bench.families import FAMILIES
from bench.growth import work

# The smaller size of each. The larger is well past the 30 models at which GHC gives up.
SIZES = {"pairs": 12, "triangle": 12, "buried": 12, "views": 25}
USUAL_SIZE = 100
SCALE = 5


@pytest.mark.parametrize("name", FAMILIES)
def test_steps_grow_at_most_half_again_as_fast_as_the_module(tmp_path, name):
    size = SIZES.get(name, USUAL_SIZE)
    small, large = (work(FAMILIES[name].write(it, tmp_path)) for it in (size, SCALE * size))
    assert small.exact and large.exact
    assert 1 < large.steps / small.steps <= 1.5 * large.length / small.length


@pytest.mark.parametrize(
    "truth, said, errors",
    [
        ("incomplete", "incomplete", []),
        ("incomplete", "", ["unsound"]),
        ("", "incomplete", ["imprecise"]),
        ("", "inaccessible", ["unsound"]),
        ("inaccessible", "redundant", ["unsound"]),
        ("redundant", "inaccessible", ["imprecise"]),
        ("incomplete redundant", "", ["imprecise", "unsound"]),
    ],
)
def test_the_benchmark_tells_unsound_from_imprecise(truth, said, errors):
    truth, said = ([(1, kind) for kind in kinds.split()] for kinds in (truth, said))
    assert sorted(judge(truth, said).elements()) == errors
