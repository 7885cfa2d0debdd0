"""The same tallies in many forms: 4, 9, 7 and 2 arrivals in four half hours, on one day or on each of two."""

import numpy as np
import pytest
from made_up_logs import calls_in
from scipy import stats

import qtheory as qt

pytestmark = pytest.mark.filterwarnings("error::qtheory.errors.LogWarning")
TIMES, COUNTS = ["11:30", "12:00", "12:30", "13:00"], [4, 9, 7, 2]


def table(header, row, times=TIMES):
    return "\n".join([header, *(row.format(t=t, n=n, i=i) for i, (t, n) in enumerate(zip(times, COUNTS), 1))]) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **arguments):
        (tmp_path / "counts.csv").write_text(text, encoding="utf-8")
        return qt.read_counts(tmp_path / "counts.csv", **arguments)

    return read


FORMS = {
    "unknown names": (table("Kpl;Aika", "{n};{t}"), 1),
    "a title and a total": ("Help line\n\n" + table("Time,Calls", "{t},{n}") + "Total,22", 1),
    "a call centre's report": (table("No,Interval,Answered,Calls offered,AHT", "{i},{t},1,{n},18{i}.5"), 1),
    "ranges": (table("Slot,n", "{t},{n}", ["11:30-12:00", "12:00 - 12:30", "12:30–1:00", "1:00 to 1:30"]), 1),
    "ranges that stop short": (table("Slot,n", "{t},{n}", ["9:00-9:29", "9:30-9:59", "10:00-10:29", "10:30-10:59"]), 1),
    "dotted ranges": (table("Waktu,n", "{t},{n}", ["09.00-09.30", "09.30-10.00", "10.00-10.30", "10.30-11.00"]), 1),
    "a running total": ("Time,Cumulative arrivals\n9:00,0\n9:30,4\n10:00,13\n10:30,20\n11:00,22", 1),
    "twelve hours": (table("Time,n", "{t},{n}", ["11:30 AM", "12:00 PM", "12:30 PM", "1:00 PM"]), 1),
    "minutes": (table("Minute,Customers", "{t},{n}", [0, 30, 60, 90]), 1),
    "timestamps": (table("at,n", "2025-03-03T{t}:00-05:00,{n}") + table("", "2025-03-04T{t}:00-05:00,{n}"), 2),
    "a date column": (table("Date,Time,n", "14/03/2025,{t},{n}") + table("", "17/03/2025,{t},{n}"), 2),
    "days across": (table("Time,Mon,Tue,Total", "{t},{n},{n},99"), 2),
    "times across": (f"Day,{','.join(TIMES)}\nMon,4,9,7,2\nTue,4,9,7,2", 2),
}


@pytest.mark.parametrize("name", FORMS)
def test_forms(read, name):
    text, days = FORMS[name]
    counts = read(text)
    assert (list(counts.counts), counts.duration) == (COUNTS * days, 7200 * days)
    assert qt.estimate(read(text, unit="h")).arrival_rate == pytest.approx(11)


def test_what_is_open_is_asked_and_what_is_odd_is_said(read):
    with pytest.raises(ValueError, match="could each be the arrivals") as error:
        read(table("Time,a,b", "{t},{n},1{n}"))
    assert [arguments for _, arguments in calls_in(error.value)] == [{"count": "a"}, {"count": "b"}]
    assert read(table("Time,a,b", "{t},{n},1"), count=["a", "b"]).arrival_count == 26
    with pytest.raises(ValueError, match="interval="):
        read(table("Calls", "{n}"))
    assert read(table("Calls", "{n}"), interval=30, unit="min").duration == 120
    with pytest.raises(ValueError, match="whole numbers"):
        read(table("Time,Calls", "{t},{n}.4"))
    with pytest.warns(qt.LogWarning, match="added up"):
        assert list(read("Time,Queue,Calls\n9:00,a,1\n9:00,b,2\n9:30,a,3\n9:30,b,5").counts) == [3, 8]
    with pytest.warns(qt.LogWarning, match="add rows of 0"):
        assert read(table("Time,Calls", "{t},{n}", ["9:00", "9:30", "10:30", "11:00"])).duration == 7200


def of(read, values):
    return read("\n".join(["Calls", *map(str, values)]), interval=1)


def test_the_interval_is_poissons_own_and_the_dispersion_test_is_fishers(read):
    counts = of(read, [5, 6, 4, 5, 7, 3])
    assert qt.estimate(counts).interval("arrival_rate") == pytest.approx(stats.chi2.ppf([0.025, 0.975], [60, 62]) / 12)
    assert counts.dispersion == pytest.approx(stats.chisquare([5, 6, 4, 5, 7, 3]).statistic / 5)
    assert qt.diagnose(counts).png.startswith(b"\x89PNG")


def test_the_verdicts_tell_a_changing_rate_from_bunches(read):
    rng = np.random.default_rng(1)

    def failures(draw):
        verdicts = [qt.check_assumptions(of(read, draw())).rows for _ in range(40)]
        return [sum(rows[i][1] == "does not hold" for rows in verdicts) for i in (0, 1)]

    assert max(failures(lambda: rng.poisson(20, 48))) <= 2
    assert min(failures(lambda: rng.poisson(20 + 10 * np.sin(np.arange(48) / 6)))) >= 38
    steady, poisson = failures(lambda: 4 * rng.poisson(5, 48))
    assert steady <= 2 and poisson >= 38


def test_a_row_of_totals_is_named_when_it_is_left_out(tmp_path):
    (tmp_path / "calls.csv").write_text("Time,Calls\n9:00,4\n9:30,9\nTotal,13\n")
    assert "left out: lines 4" in repr(qt.read_counts(tmp_path / "calls.csv"))
