import math
import re
from graphlib import TopologicalSorter
from pathlib import Path

import numpy as np
import pytest
from examples import exactly
from scipy import stats
from scipy.integrate import quad

import qtheory as qt


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (qt.Exponential(4), stats.expon(scale=0.25)),
        (qt.Erlang(3, 6), stats.gamma(3, scale=2)),
        (qt.Lognormal(2, 1), stats.lognorm(math.sqrt(math.log(2)), scale=math.sqrt(2))),
        (qt.Hyperexponential(2, 1), stats.expon(scale=2)),
    ],
)
def test_against_scipy(ours, theirs):
    points = np.array([[-1, 0], [0.3, 25]])
    for method in ("pdf", "cdf", "sf"):
        assert getattr(ours, method)(points) == exactly(getattr(theirs, method)(points))
    assert ours.ppf([0, 1e-9, 0.5, 0.999]) == exactly(theirs.ppf([0, 1e-9, 0.5, 0.999]))
    assert (ours.mean(), ours.var(), ours.moment(3)) == exactly([theirs.mean(), theirs.var(), theirs.moment(3)])
    assert stats.kstest(ours.rvs(5000, seed=1), theirs.cdf).pvalue > 0.01


def test_a_hyperexponential_has_the_mean_and_cv_asked_for():
    distribution = qt.Hyperexponential(mean=2, cv=3)
    assert quad(distribution.sf, 0, np.inf)[0] == exactly(2, rel=1e-7)
    assert quad(lambda t: 2 * t * distribution.sf(t), 0, np.inf)[0] == exactly(4 + 36, rel=1e-7)
    assert stats.kstest(distribution.rvs(5000, seed=1), distribution.cdf).pvalue > 0.01


def test_observed_values():
    distribution = qt.Empirical(range(1, 101))
    assert list(distribution.ppf([0, 0.07, 0.071, 1])) == [1, 7, 8, 100]
    assert distribution.cdf(7) == 0.07
    with pytest.raises(qt.NotAvailableError, match="no density"):
        distribution.pdf(1)


def test_counts_behave_like_scipys():
    ours, theirs = qt.MM1(arrival_rate=1, service_rate=2).number, stats.geom(0.5, loc=-1)
    points = [-1, 0, 0.5, 1, 7.9, 900]
    for method in ("pmf", "cdf", "sf"):
        assert getattr(ours, method)(points) == exactly(getattr(theirs, method)(points))
    assert list(ours.ppf([0.5, 0.75, 0.76, 1])) == [0, 1, 2, math.inf]
    assert qt.MM1(arrival_rate=1, service_rate=2, capacity=4).number.ppf(1) == 4


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: qt.Hyperexponential(1, 0.5), "cv must be 1 or more"),
        (lambda: qt.Geometric(0.5), "mean must be 1 or more"),
        (lambda: qt.Empirical([]), "at least one"),
        (lambda: qt.Empirical([1, math.nan]), "NaN"),
        (lambda: qt.Exponential(1).cdf("2"), "number"),
    ],
)
def test_refusal_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_modules_import_each_other_in_no_cycle_hidden_or_open():
    folder = Path(qt.__file__).parent / "distributions"
    pattern = r"qtheory\.distributions(?:\.| import )(\w+)"
    imports = {path.stem: re.findall(pattern, path.read_text(encoding="utf-8")) for path in folder.glob("*.py")}
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("base") < order.index("core") < order.index("families")
