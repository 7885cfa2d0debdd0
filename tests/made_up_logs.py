"""Simulated queues, written out in the many ways that real logs are; and following a message as a user would."""

import ast
import csv
import datetime as dt
import random
import re
import warnings

import numpy as np

import qtheory as qt

ENGLISH = {"arrival": "Arrival time", "start": "Service start", "departure": "End"}
ENGLISH |= {"wait": "Wait", "service": "Service time", "response": "Time in system"}
UNKNOWN = dict(zip(ENGLISH, ["saapui", "alkoi", "poistui", "odotus", "palvelu", "yhteensä"]))
MOMENTS = {
    "iso": lambda t: t.isoformat(),
    "american": lambda t: t.strftime("%m/%d/%Y %I:%M:%S %p"),
    "clock": lambda t: t.strftime("%H:%M:%S"),
    "unix": lambda t: int(t.replace(tzinfo=dt.UTC).timestamp()),
}
SHAPES = [
    "arrival start departure",
    "arrival start departure wait service",
    "arrival start departure response",
    "arrival wait service",
    "arrival wait service departure",
    "arrival start service",
    "arrival wait service response",
]


def made_up_log(path, seed):
    """Write one, and give its true mean wait and mean service in seconds, and a description of its form."""
    rng = random.Random(seed)
    count, servers = rng.choice([6, 25, 200]), rng.choice([1, 1, 3])
    gaps, services = (
        np.random.default_rng([seed, i]).exponential(mean, count) for i, mean in enumerate([100 / servers, 90])
    )
    run = qt.simulate(np.cumsum(gaps).round(), services.round() + 1, servers, warmup=0)
    origin = dt.datetime(2025, 3, 14, rng.choice([7, 11, 15, 23]), 40)
    names, form, shape = rng.choice([ENGLISH, UNKNOWN]), rng.choice(list(MOMENTS)), rng.choice(SHAPES)
    moments = {"arrival": run.arrivals, "start": run.starts, "departure": run.departures}
    lengths = {"wait": run.waits, "service": run.service_times, "response": run.response_times}
    label, write = rng.choice(
        [("", round), (" (s)", round), (" (min)", lambda s: f"{s / 60:.6f}"), ("", lambda s: dt.timedelta(seconds=s))]
    )
    columns = {}
    for role in shape.split():
        if role in moments:
            columns[names[role]] = [MOMENTS[form](origin + dt.timedelta(seconds=t)) for t in moments[role]]
        else:
            columns[names[role] + label] = list(map(write, lengths[role]))
    junk = {
        "rivi": range(1, count + 1),
        "hinta": [round(rng.uniform(2, 40), 2) for _ in range(count)],
        "tiski": [rng.randint(1, 3) for _ in range(count)],
        "tunnus": [rng.randint(10**5, 10**6) for _ in range(count)],
        "syntynyt": [dt.date(1950, 1, 1) + dt.timedelta(rng.randint(0, 20000)) for _ in range(count)],
        "huom": [rng.choice(["", "ok", "card, late"]) for _ in range(count)],
    }
    columns |= rng.sample(list(junk.items()), rng.randint(0, 4))
    order = rng.sample(list(columns), len(columns))
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, delimiter=rng.choice(",;\t")).writerows([order, *zip(*map(columns.get, order))])
    return (run.mean_wait, run.service_times.mean()), (names is ENGLISH, shape, form, label, count, order)


def calls_in(message):
    """The function and the added arguments of each call that a message offers."""
    calls = [ast.parse(text, mode="eval").body for text in re.findall(r"(?m)^ +(read_\w+\(.*\))  #", str(message))]
    return [(getattr(qt, c.func.id), {word.arg: ast.literal_eval(word.value) for word in c.keywords}) for c in calls]


def attempt(path, **arguments):
    """The log or None, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", qt.LogWarning)
        try:
            return qt.read_log(path, **arguments), " ".join(str(warning.message) for warning in caught)
        except ValueError as error:
            return None, str(error)


def means(log):
    try:
        return log.mean_wait, log.service_times.mean()
    except (qt.NotAvailableError, AttributeError):
        return None
