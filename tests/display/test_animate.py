import json

import numpy as np
import pytest

import qtheory as qt
from qtheory.display import WIDGET_VIEW

SCANNER = qt.MM1(arrival_rate=4, service_rate=5)


def columns(show, scene=0):
    return {name: np.array(values, dtype=float) for name, values in show.state["scenes"][scene]["customers"].items()}


@pytest.mark.parametrize("seed", range(5))
def test_no_server_has_two_customers_at_once_and_the_room_is_never_overfull(seed):
    rng = np.random.default_rng(seed)
    servers, room = int(rng.integers(1, 12)), int(rng.integers(0, 6))
    model = qt.MMm(arrival_rate=1.2 * servers, service_rate=1, servers=servers, capacity=servers + room)
    show = qt.animate(model, customers=400, seed=seed)
    seen = columns(show)
    assert show.state["scenes"][0]["lanes"] == [{"servers": servers, "room": room, "shares": False}]
    for time in rng.uniform(0, show.state["duration"], 200):
        present = (seen["arrivals"] <= time) & (time < seen["departures"])
        busy = seen["servers"][present & (seen["starts"] <= time)]
        assert len(set(busy)) == len(busy) == min(present.sum(), servers) and present.sum() <= servers + room


@pytest.mark.parametrize("servers", [5, 14, 16])
def test_the_full_state_is_shown_where_it_matters(servers):
    show = qt.animate(qt.ErlangLoss(arrival_rate=0.7 * servers, service_rate=1, servers=servers))
    assert show.state["scenes"][0]["states"] == [0, servers]


def test_models_side_by_side_get_the_same_customers():
    show = qt.animate(SCANNER, qt.MMm(arrival_rate=4, service_rate=2.5, servers=2), customers=300)
    one, two = columns(show, 0), columns(show, 1)
    assert one["arrivals"] == pytest.approx(two["arrivals"])
    assert 2 * (one["departures"] - one["starts"]) == pytest.approx(two["departures"] - two["starts"], abs=1e-3)


def test_the_marks_are_the_exact_probabilities_and_an_unstable_queue_has_none():
    stable, unstable = qt.animate(SCANNER, qt.MM1(arrival_rate=6, service_rate=5)).state["scenes"]
    assert stable["exact"][:3] == pytest.approx([0.2, 0.16, 0.128]) and stable["exactWait"] == pytest.approx(0.8)
    assert unstable["exact"] is unstable["exactWait"] is None


def test_one_output_carries_the_animation_and_its_still():
    show = qt.animate(qt.ErlangA(arrival_rate=5, service_rate=1, servers=4, abandon_rate=1), names="Calls")
    data, _ = show._repr_mimebundle_()
    assert {WIDGET_VIEW, "image/png"} <= data.keys()
    assert data["text/plain"].endswith("are served by 4 servers. Some give up.]")
    assert len(json.dumps(show.state, allow_nan=False)) < 100 * 2000


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: qt.animate(), "one to four"),
        (lambda: qt.animate(0.8), "takes models, runs and logs"),
        (lambda: qt.animate(SCANNER, names=["a", "b"]), "names has 2 entries"),
        (lambda: qt.animate(SCANNER, customers=10**6), "customers in an animation"),
    ],
)
def test_refusal_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
