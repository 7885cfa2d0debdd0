"""Staffing for changing demand.

Unless a problem says otherwise, arrivals are a Poisson process, whose rate may change with time. Service times are
independent, and customers are served in order of arrival. A fluid model ignores all randomness.
"""

import csv
import math
from collections.abc import Callable
from functools import cache

import numpy as np

import qtheory as qt
from qtheory.course.authoring import (
    Diagram,
    Draw,
    Formula,
    Function,
    Mistake,
    Number,
    Numbers,
    Part,
    Parts,
    Pick,
    Prediction,
    Problem,
    Proof,
    declare,
    rounded,
)

PREDICTIONS = [
    Prediction(
        "staffing.worst-time",
        "The planner staffs each half hour by Erlang C, for that half hour's rate. When is a caller most likely to have to wait?",
        [
            "In mid-morning, when the calls rise fastest.",
            "At noon, when the calls are at their peak.",
            "In the afternoon, when the calls are falling.",
            "It is about the same all day.",
        ],
        "In the afternoon, when the calls are falling.",
        "Advisers go home while the callers of a busier time are still talking. This part finds how large the effect is.",
    ),
    Prediction(
        "staffing.end-of-the-line",
        "The rush ends at minute 30. At about what time has the line gone?",
        ["At minute 30.", "At minute 45.", "At minute 60.", "At minute 90."],
        "At minute 90.",
        "About 60 people are waiting at minute 30. Others keep coming, so the line falls by only one person a minute.",
    ),
    Prediction(
        "staffing.less-patient",
        "Keep the 30 agents, but let the mean patience fall from 5 minutes to 2. What happens to the fraction of all callers who are answered within a minute?",
        ["It falls.", "It stays the same.", "It rises."],
        "It rises.",
        "More callers hang up, but each of them shortens the wait of everyone behind.",
        hides=2,
    ),
]


@declare("staffing.ferry-rush", "The ferry comes in", "checkpoint")
def ferry_rush(draw: Draw) -> Problem:
    rush, length = draw.between(14, 12, 18), draw.between(20, 10, 30, 5)
    capacity, after = draw.between(9, 8, 10), draw.between(5, 3, 6)
    top = (rush - capacity) * length
    return Problem(
        statement=f"""
            A port's passport desks can together check {capacity} people a minute. There is no line at first. For {length}
            minutes, {rush} people a minute arrive, and after that {after} a minute. Use the fluid model to find `wait`, the
            longest wait, and `end`, the time from the *start* of the rush until the line has gone. Both are in minutes.
        """,
        key=Numbers(
            wait=Number(
                top / capacity,
                "minutes",
                [
                    Mistake("gave the line", top, "That is the longest line, in people. How fast does it move?"),
                    Mistake("used the arrival rate", top / rush, "The line moves at the rate of the desks."),
                    Mistake(
                        "used the spare capacity",
                        top / (capacity - after),
                        "Those who come later stand behind you. You move up at the full capacity.",
                    ),
                ],
            ),
            end=Number(
                length + top / (capacity - after),
                "minutes",
                [
                    Mistake(
                        "forgot the later arrivals", length + top / capacity, "People still arrive after the rush."
                    ),
                    Mistake(
                        "left out the rush", top / (capacity - after), "That is counted from the *end* of the rush."
                    ),
                ],
            ),
        ),
        hints=["How long is the line when the rush ends?", "After the rush, the line falls at the spare capacity."],
        solution=rf"""
            The line grows to $({rush} - {capacity}) \times {length} = {top}$ people. The last of them waits
            ${top}/{capacity} = {rounded(top / capacity)}$ minutes. The line then falls by {capacity - after} a minute, so it
            has gone after ${length} + {top}/{capacity - after} = {rounded(length + top / (capacity - after))}$ minutes.
        """,
        code=f"""
            arrived = {rush} * {length}
            # The line has gone when {capacity} t = arrived + {after} (t - {length}).
            end = (arrived - {after} * {length}) / ({capacity} - {after})
            answer = {{"wait": arrived / {capacity} - {length}, "end": end}}
        """,
    )


@declare("staffing.evening-drop", "The evening drop", "checkpoint")
def evening_drop(draw: Draw) -> Problem:
    before, after = draw.between(80, 60, 120, 4), draw.between(32, 16, 40, 4)
    mean, later = draw.one_of(30, 15, 20), draw.between(20, 10, 25, 5)
    old, new, left = before * mean / 60, after * mean / 60, math.exp(-later / mean)
    line = qt.TimeVarying(qt.Timetable({0: before, 17: after}), 60 / mean, 1)
    return Problem(
        statement=f"""
            A helpline has had {before} calls an hour for many hours. At 17:00 the rate drops to {after} an hour. Call
            lengths are exponential, with a mean of {mean} minutes. What is the offered load at 17:{later}, in erlangs?
        """,
        key=Number(
            line.offered_load(17 + later / 60),
            "erlangs",
            [
                Mistake("no lag", new, "That is the work now arriving. Some earlier callers are still talking."),
                Mistake("old callers only", old * left, "Those are the callers from before 17:00. Add the newer ones."),
                Mistake("started empty", new * (1 - left), "The helpline was not empty at 17:00."),
            ],
        ),
        hints=[
            "Find the steady load before the drop, and after it.",
            r"The gap between them shrinks like $e^{-\mu t}$.",
        ],
        solution=rf"""
            The load starts at {rounded(old)} erlangs, and moves towards {rounded(new)}. Here $\mu t = {later}/{mean}$, so

            $$a(t) = {rounded(new)} + ({rounded(old)} - {rounded(new)})\,e^{{-{later}/{mean}}} = {rounded(new + (old - new) * left)}.$$
        """,
        code=f"""
            still_here = math.exp(-{later} / {mean})
            answer = ({before} * still_here + {after} * (1 - still_here)) * {mean} / 60
        """,
    )


@declare("staffing.first-in-line", "First in line", "checkpoint")
def first_in_line(draw: Draw) -> Problem:
    m, talk = draw.between(6, 4, 9), draw.one_of(12, 8, 10, 15)
    patience, limit = draw.one_of(4, 3, 5), draw.one_of(2, 1, 1.5)
    out, theta = m / talk, 1 / patience
    ended = 1 - math.exp(-(out + theta) * limit)
    return Problem(
        statement=f"""
            An Erlang A queue has {m} agents. The mean call is {talk} minutes, and the mean patience is {patience} minutes.
            A caller finds every agent busy, and nobody waiting. What is the probability that she is answered within
            {60 * limit:g} seconds?
        """,
        key=Number(
            out / (out + theta) * ended,
            "probability",
            [
                Mistake(
                    "counted a hang-up", ended, "That is the chance that her wait ends in time, for either reason."
                ),
                Mistake("never hangs up", 1 - math.exp(-out * limit), "She may hang up before an agent is free."),
                Mistake("no time limit", out / (out + theta), "That is the chance that she is answered at all."),
            ],
        ),
        hints=[
            r"Her offered wait is exponential, with rate $m\mu$.",
            r"Multiply its density by $e^{-\theta u}$, and integrate from 0 to the limit.",
        ],
        solution=rf"""
            Per minute, $m\mu = {rounded(out)}$ and $\theta = {rounded(theta)}$. With $t = {limit:g}$,

            $$\int_0^t m\mu\,e^{{-m\mu u}}\,e^{{-\theta u}}\,du = \frac{{m\mu}}{{m\mu + \theta}}\left(1 - e^{{-(m\mu + \theta)t}}\right)
            = {rounded(out / (out + theta) * ended)}.$$
        """,
        code=f"""
            step = {limit:g} / 2000
            u = (np.arange(2000) + 0.5) * step
            answer = np.sum({m} / {talk} * np.exp(-{m} / {talk} * u) * np.exp(-u / {patience})) * step
        """,
    )


@declare("staffing.skating-rink", "The skating rink", "warm-up")
def skating_rink(draw: Draw) -> Problem:
    early, late = draw.between(40, 20, 60, 4), draw.between(100, 80, 140, 4)
    stay, minute = draw.one_of(90, 60, 75), draw.between(30, 15, 45, 15)
    draw.require(stay != 60 or minute != 30)
    mean = (early * (stay - minute) + late * minute) / 60
    return Problem(
        statement=f"""
            A skating rink opens at 9:00, and has room for everyone. Skaters arrive at {early} an hour until 14:00, and at
            {late} an hour after that. Each stays for exactly {stay} minutes. Find the `mean` and the standard deviation `sd` of
            the number of skaters present at 14:{minute}.
        """,
        key=Numbers(
            mean=Number(
                mean,
                "skaters",
                [
                    Mistake("no lag", late * stay / 60, "That uses the new rate for the whole of the stay."),
                    Mistake("new arrivals only", late * minute / 60, "Some who came before 14:00 are still there."),
                ],
            ),
            sd=Number(
                math.sqrt(mean),
                "skaters",
                [Mistake("gave the variance", mean, "That is the variance. Take its square root.")],
            ),
        ),
        hints=["Between which two times did those who are present arrive?", "What is the distribution of that count?"],
        solution=rf"""
            Those present came in the last {stay} minutes: {stay - minute} minutes at the old rate, and {minute} at the new.
            The mean is $({early} \times {stay - minute} + {late} \times {minute})/60 = {rounded(mean)}$. The count is Poisson,
            so its standard deviation is the square root of that, {rounded(math.sqrt(mean))}.
        """,
        code=f"""
            arrivals = qt.Timetable({{9: {early}, 14: {late}}})
            now = 14 + {minute} / 60
            mean = arrivals.area(now - {stay} / 60, now)
            answer = {{"mean": mean, "sd": mean**0.5}}
        """,
    )


@declare("staffing.emergency-beds", "When are the beds fullest?", "warm-up")
def emergency_beds(draw: Draw) -> Problem:
    mean, swing, stay = draw.between(8, 7, 12), draw.between(5, 4, 6), draw.between(4, 3, 6, 0.5)
    omega = 2 * math.pi / 24
    lag, size = math.atan(omega * stay) / omega, swing / math.hypot(1 / stay, omega)
    return Problem(
        statement=rf"""
            Patients reach an emergency department at the rate $\lambda(t) = {mean} + {swing}\sin(2\pi t/24)$ an hour, with
            $t$ in hours, day after day. Each gets a bed at once, for an exponential time with a mean of {stay:g} hours. Find
            `lag`, the hours from the peak of the arrivals to the peak of the mean number of beds in use, and `peak`, that
            highest mean number.
        """,
        key=Numbers(
            lag=Number(
                lag,
                "hours",
                [
                    Mistake(
                        "one mean stay", stay, "That is the lag for a straight line. These stays are too long for it."
                    ),
                    Mistake("gave the angle", omega * lag, r"That is the angle $\omega\ell$. Divide it by $\omega$."),
                ],
            ),
            peak=Number(
                mean * stay + size,
                "beds",
                [
                    Mistake("as if steady", (mean + swing) * stay, "The peak rate does not last long enough for that."),
                    Mistake("gave the amplitude", size, "That is the amplitude. Add the mean load."),
                ],
            ),
        ),
        hints=[r"Find $\omega$ and $\mu$, both per hour.", "Use the formulas for a wave, with the angle in radians."],
        solution=rf"""
            Here $\omega = 2\pi/24 = 0.2618$ and $\mu = {rounded(1 / stay)}$. The lag is
            $\arctan(\omega/\mu)/\omega = {rounded(lag)}$ hours. The amplitude is ${swing}/\sqrt{{\mu^2 + \omega^2}} = {rounded(size)}$,
            around a mean of {mean * stay:g}. So the peak is {rounded(mean * stay + size)} beds.
        """,
        code=f"""
            u = (np.arange(2000) + 0.5) / 20
            # The integral for a(t), with the wave written as a complex exponential.
            wave = np.sum(np.exp(-2j * np.pi * u / 24 - u / {stay:g})) / 20
            answer = {{"lag": -np.angle(wave) * 24 / (2 * np.pi), "peak": {mean} * {stay:g} + {swing} * abs(wave)}}
        """,
    )


@declare("staffing.quick-hang-ups", "Find the mistake: a target met", "warm-up")
def quick_hang_ups(draw: Draw) -> Problem:
    quick, slow = draw.between(710, 650, 760, 10), draw.between(90, 60, 120, 10)
    early, late = draw.between(150, 130, 190, 10), draw.between(40, 20, 60, 10)
    total = quick + slow + early + late
    draw.require(quick / total < 0.78 and (quick + early) / total > 0.82)
    return Problem(
        statement=f"""
            A contract says that 80% of all callers must be answered within 30 seconds. The supplier reports:
            "{(quick + early) / total:.0%} of callers waited 30 seconds or less, so the target is met." These are the day's calls.

            | | Waited 30 s or less | Waited longer |
            |---|---|---|
            | Answered | {quick} | {slow} |
            | Hung up | {early} | {late} |

            What fraction should have been reported?
        """,
        key=Number(
            quick / total,
            "fraction",
            [
                Mistake(
                    "counted quick hang-ups", (quick + early) / total, "That is the supplier's figure. Who is in it?"
                ),
                Mistake("answered callers only", quick / (quick + slow), "The contract is about *all* callers."),
                Mistake(
                    "dropped quick hang-ups",
                    quick / (total - early),
                    "Some contracts leave out the quick hang-ups, but this one counts all callers.",
                ),
            ],
        ),
        hints=["Which one cell of the table is a success?", "Divide by everyone who called."],
        solution=f"""
            The supplier counted the {early} who hung up quickly. Their waits were short, but nobody answered them. Only
            {quick} of the {total} callers were answered in time, a fraction {rounded(quick / total)}. The target was missed.
        """,
        code=f"answer = 1 - ({slow} + {early} + {late}) / {total}",
    )


@declare("staffing.longest-line", "Find the mistake: the longest line", "practice")
def longest_line(draw: Draw) -> Problem:
    slope, half = draw.one_of(0.5, 0.4, 0.6, 0.8), draw.between(60, 50, 90, 10)
    peak = slope * half
    capacity = draw.between(20, 12, 60, 2)
    draw.require(0.55 <= capacity / peak <= 0.85)
    over = (peak - capacity) / slope
    top = (peak - capacity) * over
    return Problem(
        statement=f"""
            Cars reach a toll bridge at a rate that rises in a straight line from 0 to {peak:g} a minute over {half} minutes,
            and then falls back to 0 in the same way. The bridge can take {capacity} a minute. An engineer writes: "The line is
            longest at minute {half}, when the traffic is heaviest." Use the fluid model to find the true `time` of the longest
            line, in minutes from the start, and its length in `cars`.
        """,
        key=Numbers(
            time=Number(
                half + over,
                "minutes",
                [
                    Mistake(
                        "the peak of the arrivals", half, "Just after that, cars still come faster than they leave."
                    ),
                    Mistake("the start of the overload", half - over, "That is when the line *starts*."),
                ],
            ),
            cars=Number(
                top,
                "cars",
                [
                    Mistake("stopped at the peak", top / 2, f"That is the line at minute {half}. It goes on growing."),
                    Mistake("a rectangle", 2 * top, "The excess is not at its highest for the whole of the overload."),
                ],
            ),
        ),
        hints=[
            "Sketch the rate and the capacity. Between which times is the rate the higher?",
            "The longest line is the area between the two, over that time.",
        ],
        solution=rf"""
            The rate changes by {slope} each minute, so it is above the capacity for $({peak:g} - {capacity})/{slope} = {rounded(over)}$
            minutes on each side of the peak. The line grows for all of that time, until minute {rounded(half + over)}. The excess
            is a triangle of height {peak - capacity:g} and base {rounded(2 * over)}, whose area is {rounded(top)} cars. That is twice
            the line at the engineer's time.
        """,
        code=f"""
            t = np.arange(0, {2 * half}, 0.01)
            net = np.cumsum({peak:g} - {slope} * abs(t - {half}) - {capacity}) * 0.01
            line = net - np.minimum.accumulate(net)
            answer = {{"time": t[line.argmax()], "cars": line.max()}}
        """,
    )


@declare("staffing.outage", "The cost of a stoppage", "practice")
def outage(draw: Draw) -> Problem:
    return Problem(
        statement=r"""
            Parcels reach a sorting machine at the constant rate $\lambda$, and it can sort at the rate $\mu > \lambda$. There
            is no line until the machine stops for a time $t$. Parcels keep coming. Use the fluid model to derive the total of
            all the waits that this one stoppage causes.
        """,
        key=Formula(
            "lam mu t^2 / (2 (mu - lam))",
            {"lam": (0.5, 2), "mu": (3, 5), "t": (0.5, 4)},
            [
                Mistake("the stoppage only", "lam t^2 / 2", "Parcels go on waiting after the machine has restarted."),
                Mistake(
                    "cleared at the full rate",
                    "lam t^2 (1 + lam / mu) / 2",
                    "Parcels still arrive while the backlog is cleared, so it falls only at the spare capacity.",
                ),
                Mistake(
                    "the clearing only", "lam^2 t^2 / (2 (mu - lam))", "Add the waiting during the stoppage itself."
                ),
            ],
            shorthands={"rho": "lam / mu"},
        ),
        hints=["Sketch the backlog against time. How high does it go?", "The total wait is the area of that triangle."],
        solution=r"""
            The backlog rises to $\lambda t$, and then falls at the rate $\mu - \lambda$. So it lasts for
            $t + \lambda t/(\mu - \lambda) = \mu t/(\mu - \lambda)$. The area of the triangle is

            $$\frac12 \cdot \lambda t \cdot \frac{\mu t}{\mu - \lambda} = \frac{\lambda\mu\,t^2}{2(\mu - \lambda)}.$$

            It grows like $t^2$. One stoppage of an hour causes twice the waiting of two well-separated half hours.
        """,
    )


@declare("staffing.morning-ramp", "Staff the morning rise", "practice")
def morning_ramp(draw: Draw) -> Problem:
    now, slope = draw.between(260, 220, 300, 20), draw.between(60, 40, 60, 10)
    mean, cv = draw.one_of(15, 12, 18), draw.one_of(1.5, 1.4, 1.6)
    hours = mean / 60
    lag = (1 + cv**2) / 2 * hours
    load = (now - slope * lag) * hours
    wanted = load + 1.1 * math.sqrt(load)
    draw.require(0.12 < wanted % 1 < 0.88)
    return Problem(
        statement=rf"""
            A call centre's arrival rate has been rising in a straight line, by {slope} calls an hour in each hour, for longer
            than any call lasts. It is now {now} an hour. Calls have a mean of {mean} minutes, and a coefficient of variation of
            {cv}. Find the offered `load` now, in erlangs. Then find the `agents` that the square-root rule gives for it, with
            $\beta = 1.1$, rounded up.
        """,
        key=Numbers(
            load=Number(
                load,
                "erlangs",
                [
                    Mistake("no lag", now * hours, "That is the work arriving now. The load lags behind it."),
                    Mistake(
                        "lag of one mean call",
                        (now - slope * hours) * hours,
                        "The lag is the mean residual service. It equals the mean call only if $c_s = 1$.",
                    ),
                ],
            ),
            agents=Number(
                math.ceil(wanted),
                "agents",
                [
                    Mistake("rounded down", math.floor(wanted), "Round up, so that the margin is not too small."),
                    Mistake(
                        "staffed as if steady",
                        math.ceil(now * hours + 1.1 * math.sqrt(now * hours)),
                        "That staffs for the work arriving now. Put the offered load into the rule.",
                    ),
                ],
                whole=True,
            ),
        ),
        hints=[r"The lag is $R = \tfrac12(1 + c_s^2)\,E[S]$.", "What was the arrival rate a time $R$ ago?"],
        solution=rf"""
            The lag is $R = \tfrac12(1 + {cv}^2) \times {hours:g} = {rounded(lag)}$ hours. The rate was then
            {rounded(now - slope * lag)} an hour, so the load is ${rounded(now - slope * lag)} \times {hours:g} = {rounded(load)}$ erlangs.
            The rule gives $a + 1.1\sqrt{{a}} = {wanted:.2f}$, so {math.ceil(wanted)} agents.
        """,
        code=f"""
            mean = {mean} / 60
            second_moment = mean**2 + ({cv} * mean) ** 2
            load = {now} * mean - {slope} * second_moment / 2
            answer = {{"load": load, "agents": math.ceil(load + 1.1 * load**0.5)}}
        """,
    )


@declare("staffing.same-total", "The lag moves work, and adds none", "practice")
def same_total(draw: Draw) -> Problem:
    return Problem(
        statement=r"""
            An M$_t$/G/∞ queue starts empty at time 0. It expects $\Lambda = \int_0^\infty \lambda(s)\,ds$ arrivals in all, and
            both $\Lambda$ and $E[S]$ are finite. Prove that the whole area under the offered load is $\Lambda\,E[S]$.
        """,
        key=Proof(
            {
                "load": r"The area is $\int_0^\infty \int_0^t \lambda(t-u)\,P(S > u)\,du\,dt$.",
                "swap": r"Nothing is negative, so we may change the order, to get $\int_0^\infty P(S > u) \int_u^\infty \lambda(t-u)\,dt\,du$.",
                "inner": r"For any fixed $u$, putting $s = t - u$ gives $\int_u^\infty \lambda(t-u)\,dt = \Lambda$.",
                "out": r"So the area is $\Lambda \int_0^\infty P(S > u)\,du$.",
                "end": r"The integral that remains is $E[S]$, which gives $\Lambda\,E[S]$.",
            },
            [
                Mistake(
                    "Little at each moment",
                    r"By Little's law, $a(t) = \lambda(t)\,E[S]$ at every time $t$.",
                    "Little's law is about averages over a long time. It does not hold at each moment.",
                ),
                Mistake(
                    "an exact shift",
                    r"For any rate, $a(t) = \lambda(t - R)\,E[S]$, and a shift does not change an area.",
                    "That formula is exact for a straight line, but not for every rate.",
                ),
            ],
            needs={"swap": ["load"], "out": ["swap", "inner"], "end": ["out"]},
        ),
        hints=["Start from the integral for $a(t)$.", "Integrate over $t$ first. Two of the steps are false."],
        solution=r"""
            Write the area as a double integral, and change its order. For each $u$, the integral over $t$ covers every
            arrival once, so it is $\Lambda$. What remains is the area under $P(S > u)$, which is $E[S]$.

            So $a(t)$ and $\lambda(t)\,E[S]$ have the same area. This is why the lesson's two timetables use nearly the same
            hours. A little of the area under $a(t)$ lies after closing time.
        """,
    )


@declare("staffing.ward-load", "Write the offered load", "practice")
def ward_load(draw: Draw) -> Problem:
    Values = list[float]

    def beds(admissions: Values, stays: Values) -> Values:
        """Return the mean number of beds in use on each night."""
        longer = 1 - np.cumsum([0, *stays[:-1]])
        return [float(x) for x in np.convolve(admissions, longer)[: len(admissions)]]

    def faulty(weights: Callable[[Values], Values]) -> Callable[[Values, Values], Values]:
        return lambda admissions, stays: np.convolve(admissions, weights(stays))[: len(admissions)].tolist()

    return Problem(
        statement="""
            A ward starts empty, and has a bed for everyone. On day `i`, counted from 0, it expects `admissions[i]` patients.
            A patient stays for exactly `k + 1` nights with probability `stays[k]`, and the first of them is the night of the
            day of admission. Write `beds(admissions, stays)`, which returns a list of the mean number of beds in use on the
            night of each of those days. For instance, `beds([10, 0, 4], [0.5, 0.3, 0.2])` is `[10, 5, 6]`.
        """,
        key=Function(
            beds,
            [
                ([10, 0, 4], [0.5, 0.3, 0.2]),
                ([draw.between(12, 8, 16), 9, 9, 7, 5, 1, 1], [0.1, 0.4, 0.3, 0.2]),
                ([3, 5], [0, 0, 0, 1]),
                ([2, 6, 1], [1]),
            ],
            [
                Mistake(
                    "used the probabilities",
                    faulty(lambda stays: stays),
                    "That counts those who are on their *last* night. Use the chance that a stay is at least so long.",
                ),
                Mistake(
                    "no lag",
                    faulty(lambda stays: [sum((k + 1) * p for k, p in enumerate(stays))]),
                    "That is each day's admissions times the mean stay. The nights are spread over the later days.",
                ),
                Mistake(
                    "left a night early",
                    faulty(lambda stays: [sum(stays[k + 1 :]) for k in range(len(stays))]),
                    "Everyone is there on their first night.",
                ),
            ],
        ),
        hints=[
            "This is the integral for $a(t)$, as a sum over days.",
            "Someone who was admitted `u` days ago is there tonight with probability `sum(stays[u:])`.",
        ],
        solution=r"""
            A patient who came $u$ days ago is still there if the stay is more than $u$ nights. So the mean on night $t$ is
            $\sum_{u=0}^{t} \lambda_{t-u}\,P(S > u)$, where $\lambda_i$ is the admissions of day $i$. In the example, the last
            night has $4 \times 1 + 0 \times 0.5 + 10 \times 0.2 = 6$.
        """,
        code="""
            def beds(admissions, stays):
                return [
                    sum(admissions[t - u] * sum(stays[u:]) for u in range(t + 1))
                    for t in range(len(admissions))
                ]
        """,
    )


@declare("staffing.second-in-line", "The chain of one caller", "practice")
def second_in_line(draw: Draw) -> Problem:
    return Problem(
        statement=r"""
            An Erlang A queue has $m$ agents of rate $\mu$, and every waiting caller hangs up at rate $\theta$. Follow one
            caller, who is as impatient as the others, and who finds every agent busy and two callers waiting. Her state is
            2, 1 or 0, the number *waiting* ahead of her, until she is `answered` or is `gone` because she hung up.
            Draw her state diagram.
        """,
        key=Diagram(
            {
                (2, 1): "m mu + 2 theta",
                (1, 0): "m mu + theta",
                (0, "answered"): "m mu",
                (2, "gone"): "theta",
                (1, "gone"): "theta",
                (0, "gone"): "theta",
            },
            {"m": range(2, 9), "mu": (0.5, 2), "theta": (0.3, 3)},
            [
                Mistake(
                    "patient callers ahead",
                    {(2, 1): "m mu", (1, 0): "m mu"},
                    "She also moves up when someone ahead of her hangs up.",
                ),
                Mistake(
                    "her hang-up as an answer",
                    {(0, "answered"): "m mu + theta"},
                    "Her own hang-up ends her wait, but it does not lead to an agent.",
                ),
                Mistake(
                    "others' hang-ups as hers",
                    {(2, "gone"): "3 theta", (1, "gone"): "2 theta"},
                    "Only her own patience can make *her* leave.",
                ),
            ],
            positions={2: (0, 1), 1: (1, 1), 0: (2, 1), "answered": (3, 1), "gone": (1, 0)},
        ),
        hints=["Start from the lesson's countdown, in which she never hangs up.", "Do later arrivals affect her?"],
        solution=r"""
            With $i$ waiting ahead of her, she moves up at the rate $m\mu + i\theta$. From state 0 that move takes her to an
            agent. From each of the three states she hangs up at the rate $\theta$. Later arrivals stand behind her, so
            $\lambda$ does not appear. The service level counts only the paths that end in `answered`.
        """,
    )


@declare("staffing.price-of-a-caller", "What is a lost caller worth?", "practice")
def price_of_a_caller(draw: Draw) -> Problem:
    lam, wage, wait = draw.between(100, 80, 140, 10), draw.between(30, 24, 36, 2), draw.one_of(10, 8, 12)
    patience, m = draw.one_of(4, 3, 5), lam // 10 + 2
    theta = 60 / patience
    lines = [
        round(qt.ErlangA(arrival_rate=lam, service_rate=10, servers=k, abandon_rate=theta).mean_in_queue, 3)
        for k in (m - 1, m, m + 1)
    ]
    low, high = ((wage / (lines[i] - lines[i + 1]) - wait) / theta for i in (0, 1))
    return Problem(
        statement=f"""
            An Erlang A call centre has {m} agents, and its manager says that this is the cheapest number. An agent costs {wage}
            euros an hour, and an hour of one caller's waiting costs {wait} euros. The mean patience is {patience} minutes.

            | Agents | {m - 1} | {m} | {m + 1} |
            |---|---|---|---|
            | Mean number waiting | {lines[0]:.3f} | {lines[1]:.3f} | {lines[2]:.3f} |

            Find `low` and `high`: the lowest and highest prices of one abandoned call, in euros, at which neither of the other
            two choices is cheaper.
        """,
        key=Numbers(
            **{
                name: Number(
                    price,
                    "euros",
                    [
                        Mistake("waiting is free", price + wait / theta, "Waiting has its own price, as well."),
                        Mistake(
                            "left out the abandonment rate",
                            price * theta,
                            r"That is $\theta h_a$. Calls are abandoned at the rate $\theta L_q$.",
                        ),
                        Mistake("swapped the ends", other, "A higher price for a lost call favours *more* agents."),
                    ],
                    safe="above" if name == "low" else "below",
                    beyond="At that price, one of the other two choices is cheaper.",
                )
                for name, price, other in [("low", low, high), ("high", high, low)]
            }
        ),
        hints=[
            r"The cost an hour is $h_m m + (h_w + \theta h_a) L_q$, with $\theta$ per hour.",
            "The last agent must save at least the wage, and the next must save at most the wage.",
        ],
        solution=rf"""
            Here $\theta = {theta:g}$ an hour. The last agent lowers $L_q$ by {lines[0] - lines[1]:.3f}, and is worth having if
            $({wait} + {theta:g}\,h_a) \times {lines[0] - lines[1]:.3f} \ge {wage}$. That gives $h_a \ge {rounded(low)}$ euros. One more
            would lower it by {lines[1] - lines[2]:.3f}, and saves nothing overall if $h_a \le {rounded(high)}$ euros. If a lost call
            really costs more than that, the centre has too few agents.
        """,
        code=f"""
            waiting = np.array({lines})
            fixed = {wage} * np.arange({m - 1}, {m + 2}) + {wait} * waiting
            lost = 60 / {patience} * waiting
            low, high = -np.diff(fixed) / np.diff(lost)  # where neighbouring costs are equal
            answer = {{"low": low, "high": high}}
        """,
    )


@declare("staffing.impatient-fluid", "A rush of impatient callers", "challenge", points=2)
def impatient_fluid(draw: Draw) -> Problem:
    lam, m = draw.between(30, 26, 40, 2), draw.between(80, 60, 100, 10)
    patience, length = draw.one_of(5, 4, 6), draw.one_of(10, 6, 8)
    excess = lam - m / 5
    line = excess * patience * (1 - math.exp(-length / patience))
    return Problem(
        statement=r"""
            Tickets go on sale at time 0. All $m$ agents, each of rate $\mu$, are already busy, and nobody is waiting. From
            then on calls come at the rate $\lambda > m\mu$, and each waiting caller hangs up at the rate $\theta$. Use the
            fluid model.
        """,
        key=Parts(
            {"lam": lam, "m": m, "mu": 0.2, "theta": 1 / patience, "t": length},
            backlog=Part(
                "Derive the backlog $b(t)$.",
                Formula(
                    "(lam - m mu) (1 - exp(-theta t)) / theta",
                    {"lam": (20, 30), "m": range(2, 9), "mu": (0.5, 2), "theta": (0.2, 1), "t": (0.5, 3)},
                    [
                        Mistake(
                            "nobody hangs up", "(lam - m mu) t", r"Callers also leave the line at the rate $\theta b$."
                        ),
                        Mistake("gave the limit", "(lam - m mu) / theta", "That is its limit. It starts from 0."),
                    ],
                ),
            ),
            lost=Part(
                f"There are {m} agents, and {lam} calls a minute. The mean call is 5 minutes, and the mean patience is {patience} minutes. How many callers hang up in the first {length} minutes?",
                Number(
                    excess * length - line,
                    "callers",
                    [
                        Mistake("all the excess", excess * length, "Some of those callers are still waiting."),
                        Mistake("gave the backlog", line, "Those are the callers who are still waiting."),
                    ],
                ),
                carry="(lam - m mu) t - backlog",
            ),
        ),
        hints=[
            r"The equation $b' = (\lambda - m\mu) - \theta b$ has the same form as $a' = \lambda - \mu a$.",
            "Every caller so far has reached an agent, has hung up, or is still waiting.",
        ],
        solution=rf"""
            **1.** The backlog solves $b' = (\lambda - m\mu) - \theta b$, with $b(0) = 0$. This is the equation of the offered load
            with other constants, so $b(t) = (\lambda - m\mu)(1 - e^{{-\theta t}})/\theta$. It levels off, although the overload goes on.

            **2.** The agents take {m / 5:g} calls a minute, so the excess over {length} minutes is {excess * length:g} callers. Of
            those, $b({length}) = {rounded(line)}$ are still waiting. The other {rounded(excess * length - line)} have hung up.
        """,
        code=f"""
            t = (np.arange(2000) + 0.5) * {length} / 2000
            waiting = ({lam} - {m} / 5) * {patience} * (1 - np.exp(-t / {patience}))
            lost = waiting.mean() * {length} / {patience}  # the integral of θ b(t)
            answer = {{"backlog": "(lam - m mu) / theta - (lam - m mu) exp(-theta t) / theta", "lost": lost}}
        """,
    )


@declare("staffing.rounded-peak", "How much lower is the peak?", "challenge")
def rounded_peak(draw: Draw) -> Problem:
    return Problem(
        statement=r"""
            Near its peak at time 0, an arrival rate is the parabola $\lambda - k t^2$, where $\lambda$ and $k$ are positive
            constants. Service is exponential, with rate $\mu$. Services are short enough that you may use the parabola for the
            whole of the past. Derive the highest value of the offered load.
        """,
        key=Formula(
            "lam / mu - k / mu^3",
            {"lam": (40, 90), "k": (1, 6), "mu": (1.2, 3)},
            [
                Mistake(
                    "only a shift", "lam / mu", "The load is not only later than the arriving work, but also lower."
                ),
                Mistake(
                    "the load at time 0", "lam / mu - 2 k / mu^3", "That is $a(0)$. The load is still rising then."
                ),
            ],
        ),
        hints=[
            r"Expand $\lambda - k(t-u)^2$, and integrate it against $e^{-\mu u}$ from 0 to infinity.",
            r"The integrals of $e^{-\mu u}$, $u\,e^{-\mu u}$ and $u^2 e^{-\mu u}$ are $1/\mu$, $1/\mu^2$ and $2/\mu^3$. Complete the square in $t$.",
        ],
        solution=r"""
            Expand the square, and integrate each term:

            $$a(t) = \int_0^\infty \big(\lambda - kt^2 + 2ktu - ku^2\big)\,e^{-\mu u}\,du
            = \frac{\lambda - kt^2}{\mu} + \frac{2kt}{\mu^2} - \frac{2k}{\mu^3}.$$

            Complete the square:

            $$a(t) = \frac{\lambda - k\,(t - 1/\mu)^2}{\mu} - \frac{k}{\mu^3}.$$

            So the peak comes one mean service late, and its height is $\lambda/\mu - k/\mu^3$. As a check, $a' = 0$ there, so
            $\mu a$ must equal the arrival rate at that time, which is $\lambda - k/\mu^2$.
        """,
    )


@cache
def _support_rates() -> list[float]:
    """The mean calls an hour in each half hour of the made-up file."""
    with qt.data_file("support_line_made_up.csv").open(encoding="utf-8") as stream:
        calls = [int(row["calls"]) for row in csv.DictReader(stream)]
    return [2 * sum(calls[i::20]) / 20 for i in range(20)]


@declare("staffing.next-year", "From the file: next year's timetable", "challenge", points=3)
def next_year(draw: Draw) -> Problem:
    growth, talk = draw.between(20, 10, 40, 5), draw.one_of(15, 12, 18)
    slot, percent = draw.one_of(7, 6, 8, 15, 16, 17), draw.one_of(90, 70, 85)
    rates, mu = [rate * (1 + growth / 100) for rate in _support_rates()], 60 / talk
    line = qt.TimeVarying(qt.Timetable({i / 2: rate for i, rate in enumerate(rates[: slot + 1])}), mu, 1)
    first, last = np.asarray(line.offered_load([slot / 2, slot / 2 + 0.5])).tolist()
    load, clock = (rates[slot] - 2 * (last - first)) / mu, f"{8 + slot // 2}:{30 * (slot % 2):02}"

    def level(a: float, m: int) -> float:
        return float(
            qt.ErlangA(arrival_rate=mu * a, service_rate=mu, servers=m, abandon_rate=15).service_level(1 / 120)
        )

    agents, steady = (
        next(m for m in range(int(0.7 * a), 99) if level(a, m) >= percent / 100) for a in (load, rates[slot] / mu)
    )
    draw.require(min(abs(level(load, m) - percent / 100) for m in (agents - 1, agents)) > 0.005 and steady != agents)
    return Problem(
        statement=f"""
            The made-up file `qt.data_file("support_line_made_up.csv")` has the lesson's counts of calls. Next year, every half
            hour's mean rate will be {growth}% higher. Calls will be exponential with a mean of {talk} minutes, and patience
            exponential with a mean of 4 minutes. Nobody is present at 8:00. Plan the half hour that *starts* at {clock}.
            You may use the library.
        """,
        key=Parts(
            rate=Part(
                "Forecast its arrival rate, in calls an hour.",
                Number(
                    rates[slot],
                    "calls an hour",
                    [
                        Mistake("gave the count", rates[slot] / 2, "That is the number of calls in *half* an hour."),
                        Mistake("no growth", _support_rates()[slot], "That is this year's rate."),
                    ],
                ),
            ),
            load=Part(
                "Find its mean offered load, in erlangs, to three figures.",
                Number(
                    load,
                    "erlangs",
                    [
                        Mistake("as if steady", rates[slot] / mu, "That ignores the callers from earlier half hours."),
                        Mistake(
                            "the load at its start", first, "That is the load at its start. Average over the period."
                        ),
                    ],
                    figures=3,
                ),
            ),
            agents=Part(
                f"By the modified offered load rule, how many agents are needed to answer {percent}% of all callers within 30 seconds? Give the draft, before any simulation.",
                Number(
                    agents,
                    "agents",
                    [
                        Mistake(
                            "as if steady", steady, r"Give Erlang A the rate $\mu\bar a$, and not the forecast rate."
                        )
                    ],
                    whole=True,
                ),
            ),
        ),
        hints=[
            "Follow steps 1 to 3 of the lesson. Multiply all the rates before you find the loads.",
            r"In hours, $\theta = 15$ and the limit is $1/120$.",
        ],
        solution=rf"""
            **1.** Over the 20 days, this half hour has {_support_rates()[slot] / 2:.2f} calls on average. Double that, and add
            {growth}%, to get {rounded(rates[slot])} an hour.

            **2.** Follow the load from 0 at 8:00, with $\mu = {rounded(mu)}$. It is {rounded(first)} at the start of this half hour, and
            {rounded(last)} at its end. So $\bar a = \lambda/\mu - (a_{{\text{{end}}}} - a_{{\text{{start}}}})/(0.5\,\mu) = {rounded(load)}$ erlangs.

            **3.** With the arrival rate $\mu\bar a$, Erlang A answers {level(load, agents - 1):.1%} in time with {agents - 1} agents, and
            {level(load, agents):.1%} with {agents}. So the draft has {agents} agents. Treating the half hour as steady would give {steady}.
        """,
        code=f"""
            counts = qt.read_counts(qt.data_file("support_line_made_up.csv"), unit="h")
            rates = counts.rates.reshape(20, 20).mean(axis=0) * {1 + growth / 100:g}
            mu, a = 60 / {talk}, 0
            for lam in rates[: {slot + 1}]:
                load = lam / mu + (a - lam / mu) * (1 - math.exp(-mu / 2)) / (mu / 2)
                a = lam / mu + (a - lam / mu) * math.exp(-mu / 2)
            agents = qt.min_servers(
                lambda m: qt.ErlangA(arrival_rate=mu * load, service_rate=mu, servers=m, abandon_rate=15),
                lambda line: line.service_level(1 / 120) >= {percent / 100},
            )
            answer = {{"rate": lam, "load": load, "agents": agents}}
        """,
    )


@declare("staffing.exam-recall", "Exam problem: a product recall", "challenge", points=5)
def exam_recall(draw: Draw) -> Problem:
    lam, mu, k = draw.between(300, 200, 400, 20), draw.one_of(4, 3, 5, 6), draw.one_of(1, 0.5, 1.5)
    when = math.log(mu / k) / (mu - k)
    peak = lam * math.exp(-k * when) / mu
    need = peak + 1.4 * math.sqrt(peak)
    own = draw.between(52, 30, 90, 2)
    draw.require(2 < abs(own - need) < 8 and own > peak)
    symbols = {"lam": (20, 50), "mu": (2.5, 4), "k": (0.4, 1.5)}
    timed = symbols | {"t": (0.2, 2)}
    choices = "The firm's own agents are enough.", "It must hire more."
    return Problem(
        statement=r"""
            A firm recalls a product, and opens a helpline at time 0, with nobody on it. Calls are a Poisson process whose rate
            at time $t$ is $\lambda e^{-kt}$, where $\lambda$ and $k$ are positive constants. Call lengths are exponential, with
            rate $\mu > k$.
        """,
        key=Parts(
            {"lam": lam, "mu": mu, "k": k},
            slope=Part(
                "Let $a$ be the offered load at time $t$. Write its derivative, in terms of $a$, $t$ and the constants.",
                Formula(
                    "lam exp(-k t) - mu a",
                    timed | {"a": (1, 9)},
                    [
                        Mistake("one server", "lam exp(-k t) - mu", "The offered load has a server for every caller."),
                        Mistake("a constant rate", "lam - mu a", "The arrival rate falls with time."),
                    ],
                ),
            ),
            load=Part(
                "Find $a(t)$.",
                Formula(
                    "lam (exp(-k t) - exp(-mu t)) / (mu - k)",
                    timed,
                    [
                        Mistake(
                            "as if steady", "lam exp(-k t) / mu", "That is the arriving work. The load starts at 0."
                        ),
                        Mistake(
                            "did not start empty",
                            "lam exp(-k t) / (mu - k)",
                            "That solves the equation, but it is not 0 at time 0.",
                        ),
                        Mistake(
                            "used the formula for a step",
                            "lam exp(-k t) (1 - exp(-mu t)) / mu",
                            "That formula needs a constant rate. Use the integral.",
                        ),
                    ],
                ),
            ),
            when=Part(
                "Find the time at which the load is highest.",
                Formula(
                    "ln(mu / k) / (mu - k)",
                    symbols,
                    [
                        Mistake("one mean call", "1 / mu", "This rate is not a straight line. Set $a'(t)$ to 0."),
                        Mistake("lost a sign", "ln(k / mu) / (mu - k)", r"That time is negative, since $\mu > k$."),
                    ],
                ),
            ),
            peak=Part(
                rf"Let $\lambda = {lam}$, $\mu = {mu}$ and $k = {k:g}$, all per hour. Find the highest load, in erlangs.",
                Number(
                    peak,
                    "erlangs",
                    [
                        Mistake(
                            "as if steady", lam / mu, "That is the work arriving at time 0, when nobody is there yet."
                        )
                    ],
                ),
                carry="lam (exp(-k when) - exp(-mu when)) / (mu - k)",
            ),
            choice=Part(
                rf"The firm has {own} agents of its own. It wants to have at least $a(t) + 1.4\sqrt{{a(t)}}$ at all times. What follows?",
                Pick(
                    choices[need > own],
                    [Mistake("the other choice", choices[need < own], "Add the margin to the highest *offered load*.")],
                ),
                carry={choices[0]: f"{own} - peak - 1.4 sqrt(peak)", choices[1]: "0"},
            ),
        ),
        hints=[
            r"Use $a(t) = \int_0^t \lambda e^{-k(t-u)}\,e^{-\mu u}\,du$, and take $e^{-kt}$ outside the integral.",
            r"At the peak $a' = 0$, so the load there equals the arrival rate over $\mu$.",
        ],
        solution=rf"""
            **1.** The flow in, minus the flow out, is $a' = \lambda e^{{-kt}} - \mu a$.

            **2.** From the integral,

            $$a(t) = \lambda e^{{-kt}}\int_0^t e^{{-(\mu - k)u}}\,du = \frac{{\lambda\,(e^{{-kt}} - e^{{-\mu t}})}}{{\mu - k}}.$$

            **3.** The derivative is 0 when $k\,e^{{-kt}} = \mu\,e^{{-\mu t}}$, which gives $t = \ln(\mu/k)/(\mu - k)$.

            **4.** That is {rounded(when)} hours. Since $a' = 0$, the load is then $\lambda e^{{-kt}}/\mu = {rounded(peak)}$ erlangs.
            Treating the first moment as steady would give {rounded(lam / mu)}.

            **5.** The rule asks for ${rounded(peak)} + 1.4\sqrt{{{rounded(peak)}}} = {need:.1f}$ agents at the peak, and the firm has {own}.
            {choices[need > own]}
        """,
        code=f"""
            t = np.linspace(0, 3, 3001)
            peak = np.max({lam} * (np.exp(-{k:g} * t) - np.exp(-{mu} * t)) / ({mu} - {k:g}))
            answer = {{
                "slope": "lam exp(-k t) - mu a",
                "load": "lam exp(-k t) (1 - exp(-(mu - k) t)) / (mu - k)",
                "when": "(ln(mu) - ln(k)) / (mu - k)",
                "peak": peak,
                "choice": {choices[0]!r} if peak + 1.4 * peak**0.5 <= {own} else {choices[1]!r},
            }}
        """,
    )
