"""Lesson 17's explorers, and the claims beside them, against other routes."""

import numpy as np
import pytest
from examples import explorers_file
from matplotlib.figure import Figure

import qtheory as qt

lesson = explorers_file("17_open_networks")


def caption(explorer, **settings):
    return explorer.draw(*Figure().subplots(1, 2), **settings)


@pytest.mark.parametrize(("to_lab", "doctor"), [(0, 6), (0.15, 5), (0.4, 5), (0.45, 2)])
def test_the_stay_and_the_demands_are_the_networks(to_lab, doctor):
    stations = {name: qt.Station(60 / minutes) for name, minutes in zip(lesson.STATIONS, (6, doctor, 10))}
    routing = {("nurse", "doctor"): 1, ("doctor", "lab"): to_lab, ("lab", "doctor"): 1}
    clinic, minutes = qt.OpenNetwork(stations, {"nurse": 6}, routing), lesson.demands(to_lab, doctor)
    assert minutes / 10 == pytest.approx([clinic[name].utilization for name in clinic])
    assert lesson.mean_stay(np.array([6.0]), minutes) == pytest.approx([60 * clinic.mean_response_time])


@pytest.mark.parametrize(
    ("to_lab", "doctor", "words"),
    [
        (0.4, 5, "Bottleneck: doctor. Limit: 7.2 an hour. At 6 an hour, T = 85 minutes."),
        (0.4, 4, "doctor and lab. Limit: 9 an hour. At 6 an hour, T = 55 minutes."),
        (0.4, 3.5, "Bottleneck: lab. Limit: 9 an hour."),
        (0.2, 5, "Bottleneck: doctor."),
        (0.15, 5, "Bottleneck: nurse. Limit: 10 an hour."),
        (0.45, 5, "T = 160 minutes."),
        (0.5, 5, "doctor and lab. Limit: 6 an hour. At 6 an hour, there is no steady state."),
    ],
)
def test_the_bottleneck_moves_as_the_lesson_says(to_lab, doctor, words):
    assert words in caption(lesson.bottleneck, to_lab=to_lab, doctor=doctor)


def test_the_arrival_rates_with_feedback_are_those_of_a_run():
    run = lesson.station_with_feedback(0.8).simulate(duration=20_000, seed=1)["desk"]
    found_busy = run.number_at(run.arrivals - 1e-9) > 0
    idle = (~found_busy).sum() / (run.duration - run.busy_time)
    assert (idle, found_busy.sum() / run.busy_time) == pytest.approx((1.2, 9.2), rel=0.03)
    assert "1.2 while the server is idle, 9.2 while it is busy" in caption(lesson.feedback, back=0.8, seed=1)


def test_the_clinics_product_form_satisfies_global_balance():
    def moves(n):
        nurse, doctor, lab = n
        options = [
            ((nurse + 1, doctor, lab), 6),
            ((nurse - 1, doctor + 1, lab), 10),
            ((nurse, doctor - 1, lab + 1), 12 * 0.4),
            ((nurse, doctor - 1, lab), 12 * 0.6),
            ((nurse, doctor + 1, lab - 1), 6),
        ]
        return [(to, rate) for to, rate in options if min(to) >= 0]

    def weight(n):
        return np.prod(np.power([0.6, 5 / 6, 2 / 3], n))

    for state in np.ndindex(3, 3, 3):
        inflow = sum(weight(n) * rate for n in np.ndindex(4, 4, 4) for to, rate in moves(n) if to == state)
        assert inflow == pytest.approx(weight(state) * sum(rate for _, rate in moves(state)))


def departure_times(arrivals, lengths):
    """From one first come, first served server, by Lindley's recursion written as a running maximum."""
    work = lengths.cumsum()
    return work + np.maximum.accumulate(arrivals - work + lengths)


@pytest.mark.parametrize(
    ("share", "load", "low", "high"), [(1, 0.3, 1.1, 1.13), (1, 0.9, 0.4, 0.5), (0.5, 0.9, 0.86, 0.95)]
)
def test_kleinrocks_approximation_is_as_far_off_as_the_lesson_says(share, load, low, high):
    rng, size = np.random.default_rng(7), 2_000_000
    lengths = rng.exponential(1, size)
    sent = departure_times(rng.exponential(1 / load, size).cumsum(), lengths)
    onward, new = rng.random(size) < share, rng.poisson((1 - share) * load * sent[-1])
    come = np.append(sent[onward], rng.uniform(0, sent[-1], new))
    work, order = np.append(lengths[onward], rng.exponential(1, new)), come.argsort()
    assert low < np.mean(departure_times(come[order], work[order]) - come[order]) * (1 - load) < high


def test_a_second_doctor_cuts_the_stay_to_45_minutes():
    weights = np.append(1, 10 / 12 * (10 / 24) ** np.arange(200))
    at_doctors = np.arange(201) @ weights / weights.sum()
    stations = {"nurse": qt.Station(10), "doctor": qt.Station(12, servers=2), "lab": qt.Station(6)}
    clinic = qt.OpenNetwork(
        stations, {"nurse": 6}, {("nurse", "doctor"): 1, ("doctor", "lab"): 0.4, ("lab", "doctor"): 1}
    )
    assert clinic.mean_response_time == pytest.approx((1.5 + at_doctors + 2) / 6)
    assert (round(at_doctors, 2), round(60 * clinic.mean_response_time), clinic.bottleneck) == (1.01, 45, "lab")


def test_in_series_the_response_times_are_uncorrelated_but_the_waits_are_not():
    rng, size = np.random.default_rng(3), 400_000
    come, first, second = (rng.exponential(1 / rate, size) for rate in (6, 10, 12))
    come = come.cumsum()
    between = departure_times(come, first)
    at_nurse, at_doctor = between - come, departure_times(between, second) - between
    assert abs(np.corrcoef(at_nurse, at_doctor)[0, 1]) < 0.015
    no_waits = at_nurse - first < 1e-9, at_doctor - second < 1e-9
    assert np.corrcoef(*no_waits)[0, 1] > 0.05
