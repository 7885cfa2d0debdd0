"""Markov chains.

Unless a problem says otherwise, every holding time is exponential, and the chain is in its steady state.
"""

import math
from collections.abc import Callable

import qtheory as qt
from qtheory.course.authoring import Draw, Function, Mistake, Number, Numbers, Open, Pick, Problem, declare, rounded


@declare("markov.faster-boat", "A faster boat", "checkpoint")
def faster_boat(draw: Draw) -> Problem:
    running, repair = draw.between(60, 55, 90, 5), draw.between(5, 3, 8)
    jumps = [[0, 0.8, 0.2], [0.5, 0, 0.5], [1, 0, 0]]
    cycle = running + 16 + 0.6 * repair
    return Problem(
        statement=f"""
            Better bearings make a running spell last {running} days on average, and a faster boat cuts a repair to
            {repair} days. A worn spell still lasts 20 days. As before, a running turbine becomes worn with probability
            0.8, a worn one is put right with probability 0.5, and otherwise they break down. For what fraction of the
            time is the turbine now under repair?
        """,
        key=Number(
            qt.MarkovChain.from_jumps([1 / running, 1 / 20, 1 / repair], jumps).stationary()[2],
            "fraction",
            [
                Mistake(
                    "equal visits",
                    repair / (running + 20 + repair),
                    "That would be right if it visited all three states equally often.",
                ),
                Mistake("gave the share of jumps", 0.25, "That is the share of jumps. Weight each by its mean stay."),
                Mistake("gave the producing time", 1 - 0.6 * repair / cycle, "That is the time spent producing power."),
            ],
        ),
        hints=[
            "The jump matrix has not changed. How many worn spells and repairs are there for each running spell?",
            r"$p_j \propto \pi_j/a_j$: multiply the visits by the mean stays, and divide by the total.",
        ],
        solution=rf"""
            For each running spell there are 0.8 worn spells, and $0.2 + 0.8 \times 0.5 = 0.6$ repairs. These take
            ${running} + 0.8 \times 20 + 0.6 \times {repair} = {cycle:g}$ days on average, so the fraction under repair is
            ${0.6 * repair:g}/{cycle:g} = {rounded(0.6 * repair / cycle)}$.
        """,
        code=f"""
            days = [1 * {running}, 0.8 * 20, 0.6 * {repair}]
            answer = days[2] / sum(days)
        """,
    )


@declare("markov.two-crews", "Two crews", "checkpoint")
def two_crews(draw: Draw) -> Problem:
    stop, repair = draw.between(0.02, 0.015, 0.04, 0.005), draw.one_of(0.1, 0.05, 0.08, 0.125, 0.2)
    r = stop / repair
    weights = [1, 3 * r, 3 * r**2, 1.5 * r**3]
    farm = qt.BirthDeath(lambda n: stop * (3 - n), lambda n: repair * min(n, 2), max_state=3)
    return Problem(
        statement=f"""
            A farm has three turbines and two crews. Each working turbine stops at rate {stop:g} a day. A crew works alone
            on one turbine, and repairs it at rate {repair:g} a day. For what fraction of the time are all three working?
        """,
        key=Number(
            farm.number.pmf(0),
            "fraction",
            [
                Mistake(
                    "one crew",
                    1 / (1 + 3 * r + 6 * r**2 + 6 * r**3),
                    "With two or more stopped, both crews work, and the death rate doubles.",
                ),
                Mistake(
                    "both crews on one turbine",
                    1 / (1 + 1.5 * r + 1.5 * r**2 + 0.75 * r**3),
                    "With only one turbine stopped, only one crew is working.",
                ),
                Mistake(
                    "constant birth rate",
                    1 / (1 + r + r**2 / 2 + r**3 / 4),
                    "Each working turbine can stop, so the birth rate depends on how many are working.",
                ),
            ],
        ),
        hints=[
            "Let $n$ be the number stopped. Draw the states 0 to 3, and put a rate on all six arrows.",
            r"Start from $w_0 = 1$, and multiply by $\lambda_n/\mu_{n+1}$ at each step. You want $p_0$.",
        ],
        solution=rf"""
            With $n$ stopped, the birth rates are {3 * stop:g}, {2 * stop:g} and {stop:g}, and the death rates
            $\mu_1, \mu_2, \mu_3$ are {repair:g}, {2 * repair:g} and {2 * repair:g}. The weights are
            {", ".join(map(rounded, weights))}, so $p_0 = 1/{rounded(sum(weights))} = {rounded(1 / sum(weights))}$.
        """,
        code=f"""
            weights = [1]
            for n in range(3):
                weights.append(weights[-1] * {stop:g} * (3 - n) / ({repair:g} * min(n + 1, 2)))
            answer = 1 / sum(weights)
        """,
    )


@declare("markov.escalator", "The escalator", "warm-up")
def escalator(draw: Draw) -> Problem:
    up, down = draw.between(27, 15, 45), draw.between(3, 2, 6)
    chain = qt.MarkovChain([[-1 / up, 1 / up], [1 / down, -1 / down]])
    return Problem(
        statement=f"""
            A station's escalator works for {up} days on average before it fails, and then takes {down} days on average to
            mend. Find `broken`, the fraction of the time that it is out of order, and `failures`, the mean number of
            failures in a year of 365 days.
        """,
        key=Numbers(
            broken=Number(
                chain.stationary()[1],
                "fraction",
                [
                    Mistake("swapped the states", up / (up + down), "That is the fraction of the time that it works."),
                    Mistake(
                        "did not normalize", down / up, "That is the ratio of the two probabilities. They add up to 1."
                    ),
                ],
            ),
            failures=Number(
                365 * chain.flow([0])[0],
                "failures",
                [
                    Mistake("gave the rate, not the flow", 365 / up, "It can fail only while it is working."),
                    Mistake("per day", 1 / (up + down), "That is the number a day."),
                ],
            ),
        ),
        hints=[
            "Draw two states. The rate on each arrow is 1 over a mean time.",
            "Balance the two flows. Each flow is a probability times a rate, and counts jumps per day.",
        ],
        solution=rf"""
            Call the states 0 (working) and 1 (broken). Balance gives $p_0/{up} = p_1/{down}$, and $p_0 + p_1 = 1$, so
            $p_1 = {down}/{up + down} = {rounded(down / (up + down))}$. The flow from 0 to 1 is $p_0/{up} = 1/{up + down}$
            a day, or {rounded(365 / (up + down))} failures a year.
        """,
        code=f"""
            working = {up} / ({up} + {down})
            answer = {{"broken": 1 - working, "failures": 365 * working / {up}}}
        """,
    )


@declare("markov.read-the-generator", "Read the generator", "warm-up")
def read_the_generator(draw: Draw) -> Problem:
    wake, doze, back = draw.between(9, 4, 14), draw.between(3, 1, 8), draw.between(2, 1, 3)
    leave = wake + doze
    draw.require(wake != doze)
    return Problem(
        statement=rf"""
            A laptop is active (state 0), idle (1) or asleep (2). Its generator, in rates per hour, has lost an entry:

            $$Q = \begin{{pmatrix}} -4 & 4 & 0 \\ {wake} & ? & {doze} \\ {back} & 0 & -{back} \end{{pmatrix}}$$

            Find `stay`, the mean length of an idle spell in minutes, and `sleep`, the probability that an idle spell ends
            in sleep.
        """,
        key=Numbers(
            stay=Number(
                60 / leave,
                "minutes",
                [
                    Mistake("gave the rate", leave, "That is the holding rate, per hour. The mean is its inverse."),
                    Mistake(
                        "added the mean times", 60 / wake + 60 / doze, "The two clocks race, so their *rates* add."
                    ),
                ],
            ),
            sleep=Number(
                doze / leave,
                "probability",
                [
                    Mistake("took the other arrow", wake / leave, "That is the chance that it becomes active."),
                    Mistake("gave the odds", doze / wake, "Divide by the total rate out of the state."),
                ],
            ),
        ),
        hints=["What must each row of a generator add up to?", "Turn $q_{ij} = a_i P_{ij}$ round."],
        solution=rf"""
            The row adds up to 0, so the lost entry is $-{leave}$, and the holding rate is $a_1 = {leave}$ an hour. An idle
            spell lasts $60/{leave} = {rounded(60 / leave)}$ minutes on average. It ends in sleep with probability
            $P_{{12}} = q_{{12}}/a_1 = {doze}/{leave} = {rounded(doze / leave)}$.
        """,
        code=f"""
            holding = {wake} + {doze}
            answer = {{"stay": 60 / holding, "sleep": {doze} / holding}}
        """,
    )


@declare("markov.robot-log", "The robot's log", "practice")
def robot_log(draw: Draw) -> Problem:
    charges = draw.between(10, 6, 16, 2)
    shares = [50, 50 - charges, charges]
    stays = [draw.between(6, 4, 9), draw.between(3, 2, 4), draw.between(40, 25, 60, 5)]
    jumps = [[0, shares[1] / 50, charges / 50], [1, 0, 0], [1, 0, 0]]
    times = [share * stay for share, stay in zip(shares, stays)]
    return Problem(
        statement=f"""
            A warehouse robot writes a line in its log each time it enters a new state.

            | State | carrying | waiting | charging |
            |---|---|---|---|
            | Share of the lines | {" | ".join(f"{share}%" for share in shares)} |
            | Mean stay (minutes) | {" | ".join(map(str, stays))} |

            A report concludes: "The robot is charging for {charges}% of the time." Find the mistake. For what fraction of
            the time is it really charging?
        """,
        key=Number(
            qt.MarkovChain.from_jumps([1 / stay for stay in stays], jumps).stationary()[2],
            "fraction",
            [
                Mistake("gave the share of jumps", charges / 100, "That is the report's figure. It counts visits."),
                Mistake("equal visits", stays[2] / sum(stays), "The three states are not visited equally often."),
                Mistake(
                    "multiplied by the rates",
                    charges / stays[2] / sum(share / stay for share, stay in zip(shares, stays)),
                    "A long stay should count for more. Multiply by the mean stay, not by the rate.",
                ),
            ],
        ),
        hints=[r"Does the log give $p$ or $\pi$?", "How many minutes do 100 typical lines of the log cover?"],
        solution=rf"""
            The log gives $\pi$, the share of jumps. That equals the share of time only if all the mean stays are equal.
            A hundred typical lines cover ${" + ".join(map(str, times))} = {sum(times)}$ minutes, so the robot is charging
            for ${times[2]}/{sum(times)} = {rounded(times[2] / sum(times))}$ of the time.
        """,
        code=f"""
            minutes = np.array({shares}) * np.array({stays})
            answer = minutes[2] / minutes.sum()
        """,
    )


@declare("markov.ferry", "Will the ferry sail?", "practice")
def ferry(draw: Draw) -> Problem:
    calm, storm, t = draw.between(8, 5, 12), draw.between(2, 2, 4, 0.5), draw.between(3, 2, 5)
    alpha, beta = 1 / calm, 1 / storm
    limit, fade = beta / (alpha + beta), math.exp(-(alpha + beta) * t)
    return Problem(
        statement=f"""
            An island's ferry sails in calm spells, which last {calm} days on average, and not in stormy spells, which last
            {storm:g}. It is stormy now. Write the forward equation for the probability of calm, and solve it. What is the
            probability that it is calm exactly {t} days from now?
        """,
        key=Number(
            qt.MarkovChain([[-alpha, alpha], [beta, -beta]]).transient(t, start=1)[0],
            "probability",
            [
                Mistake("gave the limit", limit, "That is the long run. Today's storm is not yet forgotten."),
                Mistake(
                    "allowed only one jump",
                    1 - math.exp(-beta * t),
                    "That is the chance that this storm has ended. Another may have begun.",
                ),
                Mistake("started calm", limit + (1 - limit) * fade, "That is the answer if it is calm now."),
            ],
        ),
        hints=[
            "If calm has probability $c(t)$, storm has $1 - c(t)$. Write $c'(t)$ as flow in minus flow out.",
            "The equation $c' = b - kc$ has the solutions $c(t) = b/k + Ce^{-kt}$. Find $C$ from $c(0)$.",
        ],
        solution=rf"""
            Calm ends at rate $\alpha = 1/{calm}$, and a storm at rate $\beta = 1/{storm:g}$. The probability of calm obeys
            $c' = \beta(1 - c) - \alpha c = \beta - (\alpha + \beta)\,c$, with $c(0) = 0$. So

            $$c(t) = \frac{{\beta}}{{\alpha + \beta}}\left(1 - e^{{-(\alpha + \beta)t}}\right),$$

            and $c({t}) = {rounded(limit)} \times (1 - {rounded(fade)}) = {rounded(limit * (1 - fade))}$. The start is
            forgotten at the *sum* of the two rates.
        """,
        code=f"""
            alpha, beta = 1 / {calm}, 1 / {storm:g}
            answer = beta / (alpha + beta) * (1 - math.exp(-(alpha + beta) * {t}))
        """,
    )


@declare("markov.piano-shop", "Choose your cuts", "practice")
def piano_shop(draw: Draw) -> Problem:
    sales, weeks = draw.between(0.5, 0.3, 0.9, 0.1), draw.between(3, 1.5, 4, 0.5)
    r = 1 / (sales * weeks)
    weights = [1, r, r * (1 + r), r * (1 + r)]
    chain = qt.MarkovChain.from_moves(3, lambda n: [(n - 1, sales if n else 0), (3, 1 / weeks if n < 2 else 0)])
    return Problem(
        statement=f"""
            A shop has room for three pianos. Buyers come as a Poisson process at {sales:g} a week, and go elsewhere if it
            has none. When the stock falls to one, the owner calls the supplier. The van comes after an exponential time
            of mean {weeks:g} weeks, and tops the stock up to three, whatever it is by then. For what fraction of the time
            has the shop no piano?
        """,
        key=Number(
            chain.stationary()[0],
            "fraction",
            [
                Mistake(
                    "took it for birth and death",
                    1 / (1 + r + r**2 + r**3),
                    "The van does not bring one piano at a time, so the product formula does not apply.",
                ),
                Mistake(
                    "missed an arrow across the cut",
                    1 / (1 + r + 2 * r**2),
                    "Two arrows cross the cut between 1 and 2 upwards: one from 1, and one from 0.",
                ),
                Mistake(
                    "gave the time on order",
                    (1 + r) / sum(weights),
                    "That is the time spent waiting for the van. For part of it there is still one piano.",
                ),
            ],
        ),
        hints=[
            "Draw the states 0 to 3. Sales step down by one. Which arrows does the van give?",
            "Cut between 0 and 1, between 1 and 2, and between 2 and 3. Count every arrow that crosses.",
        ],
        solution=rf"""
            Sales step down at rate $s = {sales:g}$. The van takes both 0 and 1 to 3, at rate $v = 1/{weeks:g}$. The three
            cuts give

            $$s\,p_1 = v\,p_0, \qquad s\,p_2 = v\,(p_0 + p_1), \qquad s\,p_3 = v\,(p_0 + p_1).$$

            With $v/s = {rounded(r)}$, the probabilities are in the ratio {" : ".join(map(rounded, weights))}, so
            $p_0 = 1/{rounded(sum(weights))} = {rounded(1 / sum(weights))}$.
        """,
        code=f"""
            ratio = (1 / {weeks:g}) / {sales:g}
            w0, w1 = 1, ratio
            w2 = w3 = ratio * (w0 + w1)
            answer = w0 / (w0 + w1 + w2 + w3)
        """,
    )


@declare("markov.hotel-room", "No way back", "practice")
def hotel_room(draw: Draw) -> Problem:
    taken, dirty, ready = draw.between(40, 30, 60, 5), draw.between(2, 2, 4), draw.between(8, 6, 15)
    total = taken + dirty + ready
    return Problem(
        statement=f"""
            A hotel room is occupied for {taken} hours on average, then dirty for {dirty}, then ready for {ready}, and then
            occupied again. A student writes: "The flow from occupied to dirty must equal the flow from dirty to occupied.
            The second is zero, so the room is never occupied." What has gone wrong?
        """,
        key=Pick(
            "Flows must balance across every cut, but need not balance between every pair of states.",
            [
                Mistake(
                    "no steady state",
                    "A chain that only goes round one way has no steady state.",
                    "It has finitely many states, and each can reach the others, so it does settle.",
                ),
                Mistake(
                    "blamed the holding rates",
                    "Flows between pairs of states balance only when all the holding rates are equal.",
                    "Give all three states the same rate. Is there any flow from dirty to occupied now?",
                ),
                Mistake(
                    "balanced rates",
                    "It is the rates into and out of a state that must be equal, and not the flows.",
                    "The rates are given, and differ. It is the probabilities that adjust, to make the *flows* equal.",
                ),
            ],
        ),
        hints=[
            "Draw a cut round *occupied*. Which arrows cross it?",
            "Which kind of balance holds in every steady state?",
        ],
        solution=f"""
            The student has assumed detailed balance, which fails on a one-way cycle. Global balance says that the flow from
            occupied to dirty equals the flow from *ready* to occupied. All three arrows carry the same flow, so each
            probability is in proportion to its mean stay. The room is occupied for {taken}/{total} =
            {rounded(taken / total)} of the time.
        """,
    )


@declare("markov.product-formula", "Write the product formula", "practice")
def product_formula(draw: Draw) -> Problem:
    def faulty(step: Callable[[float, float, float], float], scale: bool = True) -> Callable[..., list[float]]:
        def attempt(births: list[float], deaths: list[float]) -> list[float]:
            weights = [1.0]
            for birth, death in zip(births, deaths):
                weights.append(step(weights[-1], birth, death))
            return [weight / (sum(weights) if scale else 1) for weight in weights]

        return attempt

    def steady_state(births: list[float], deaths: list[float]) -> list[float]:
        """Return the list of probabilities of the states 0, 1, ..., len(births)."""
        chain = qt.BirthDeath(lambda n: births[n], lambda n: deaths[n - 1], max_state=len(births))
        return list(chain.number.pmf(range(len(births) + 1)))

    many = [draw.between(7 - i, 1, 9) for i in range(6)], [draw.between(2 + i, 1, 9) for i in range(6)]
    return Problem(
        statement=r"""
            Write `steady_state(births, deaths)` for a birth–death chain on the states $0, \dots, K$, without using
            `qtheory`. The list `births` holds $\lambda_0, \dots, \lambda_{K-1}$, and `deaths` holds $\mu_1, \dots, \mu_K$,
            all positive. Return the list $p_0, \dots, p_K$. For instance, `steady_state([2, 1], [1, 2])` is
            `[0.25, 0.5, 0.25]`. With two empty lists there is just one state.
        """,
        key=Function(
            steady_state,
            [([2, 1], [1, 2]), ([1], [9]), ([0.04, 0.03, 0.02, 0.01], [0.1] * 4), many, ([], [])],
            [
                Mistake(
                    "did not normalize",
                    faulty(lambda weight, birth, death: weight * birth / death, scale=False),
                    "Those are the weights. Divide them by their sum.",
                ),
                Mistake(
                    "ratio upside down",
                    faulty(lambda weight, birth, death: weight * death / birth),
                    "Faster births should make the higher state *more* likely.",
                ),
                Mistake(
                    "no running product",
                    faulty(lambda weight, birth, death: birth / death),
                    "Each weight is the one before it times the ratio, not the ratio alone.",
                ),
            ],
        ),
        hints=[
            "`births[n]` and `deaths[n]` are the two arrows across the same cut.",
            "Start a list of weights with 1, and add one weight for each cut.",
        ],
        solution=r"""
            Each cut gives $w_{n+1} = w_n\,\lambda_n/\mu_{n+1}$, starting from $w_0 = 1$. Dividing by the sum turns the
            weights into probabilities. With the right rates, these few lines solve most of the queues in lessons 04 to 09.
        """,
        code="""
            def steady_state(births, deaths):
                weights = [1]
                for birth, death in zip(births, deaths):
                    weights.append(weights[-1] * birth / death)
                return [weight / sum(weights) for weight in weights]
        """,
    )


@declare("markov.food-stall", "Put off by the line", "challenge")
def food_stall(draw: Draw) -> Problem:
    lam, mu = draw.between(30, 22, 48, 2), draw.one_of(20, 12, 15, 18)
    a = lam / mu
    draw.require(a <= 3)
    stall = qt.BirthDeath(lambda n: lam / (n + 1), mu)
    return Problem(
        statement=f"""
            Hungry people pass a food stall as a Poisson process at {lam} an hour. One who sees $n$ customers there joins
            them with probability $1/(n+1)$. The cook serves at rate {mu} an hour. Show that the chain is ergodic, although
            people come faster than the cook can serve. Then find `idle`, the fraction of the time with no customer, and
            `sales`, the mean number served in an hour.
        """,
        key=Numbers(
            idle=Number(
                stall.number.pmf(0),
                "fraction",
                [
                    Mistake(
                        "gave the busy fraction", 1 - math.exp(-a), "That is the fraction of the time spent cooking."
                    ),
                    Mistake(
                        "left out the first weight", 1 / math.expm1(a), "The sum of the weights includes $w_0 = 1$."
                    ),
                    Mistake(
                        "births off by one",
                        a / math.expm1(a),
                        r"Everyone joins an empty stall: the product starts with $\lambda_0$, not $\lambda_1$.",
                    ),
                ],
            ),
            sales=Number(
                mu * stall.number.sf(0),
                "customers an hour",
                [
                    Mistake("never idle", mu, "The cook serves at that rate only while there is a customer."),
                    Mistake("everyone joins", lam, "Many of those walk on."),
                ],
            ),
        ),
        hints=[
            r"By the splitting rule of lesson 01, $\lambda_n = \lambda/(n+1)$. Write out $w_1$, $w_2$ and $w_3$.",
            r"Recall that $\sum_n x^n/n! = e^x$. Sales are the total flow along the downward arrows.",
        ],
        solution=rf"""
            With $a = {lam}/{mu} = {rounded(a)}$, the ratio across cut $n$ is $a/(n+1)$, so $w_n = a^n/n!$. These add up to
            $e^a$, which is finite for any $a$: the chain is ergodic. So $p_0 = e^{{-a}} = {rounded(math.exp(-a))}$.
            Every other state has a downward arrow of rate {mu}, so sales are
            ${mu}\,(1 - p_0) = {rounded(-mu * math.expm1(-a))}$ an hour.
        """,
        code=f"""
            idle = math.exp(-{lam} / {mu})
            answer = {{"idle": idle, "sales": {mu} * (1 - idle)}}
        """,
    )


@declare("markov.shrinking-weights", "Shrinking, but fast enough?", "challenge")
def shrinking_weights(draw: Draw) -> Problem:
    rate = draw.between(2, 2, 9)
    return Problem(
        statement=rf"""
            A program with $n$ open bugs gains one at rate $\lambda_n = {rate}(n+1)$ a month, for $n \ge 0$, and loses one at
            rate $\mu_n = {rate}(n+1)$, for $n \ge 1$. A developer notes that $\lambda_n/\mu_{{n+1}} < 1$ for every $n$, and
            concludes that the number of open bugs has a steady state. Is that right?
        """,
        key=Pick(
            "No. The weights shrink to zero, but their sum is infinite.",
            [
                Mistake(
                    "every ratio below 1",
                    "Yes. With every ratio below 1, the weights shrink at least geometrically.",
                    "That needs the ratios to stay below a *fixed* number less than 1. What do these tend to?",
                ),
                Mistake(
                    "weights tend to zero",
                    "Yes. The weights tend to zero, and that is all that is needed.",
                    "Terms can tend to zero and still have an infinite sum.",
                ),
                Mistake(
                    "deaths off by one",
                    "No. The weights are all equal to 1.",
                    r"You have divided $\lambda_n$ by $\mu_n$. The arrow back across the cut is $\mu_{n+1}$.",
                ),
            ],
        ),
        hints=["Write out $w_1$, $w_2$ and $w_3$, and cancel what you can.", "Do you recognize the series?"],
        solution=r"""
            The ratios are $\frac12, \frac23, \frac34, \dots$, so the product cancels down to $w_n = 1/(n+1)$. The harmonic
            series $1 + \frac12 + \frac13 + \cdots$ has no finite sum, so there is no steady state. Each jump is as likely
            to be up as down, so this is the lesson's fair walk, run faster when it is far out. It is null recurrent.
        """,
    )


@declare("markov.pump", "Which upgrade?", "challenge")
def pump(draw: Draw) -> Problem:
    works, waits, mends = draw.between(60, 40, 80, 10), draw.between(12, 8, 14, 2), draw.between(3, 2, 4)
    now, sturdy, stocked = (
        365 * down / (up + down)
        for up, down in [(works, waits + mends), (2 * works, waits + mends), (works, 1 + mends)]
    )
    return Problem(
        statement=f"""
            A village's water pump works for {works} days on average. It then waits {waits} days on average for a part, and
            takes {mends} to mend. There is money for one upgrade: a sturdier pump that works twice as long, or a local
            store of parts that cuts the mean wait to one day. Advise the council in a short paragraph. Give the days a
            year without water in each case, one other difference that villagers would notice, and say whether your figures
            depend on the times being exponential.
        """,
        key=Open(),
        hints=[
            "The three states form a cycle. Use the renewal argument for each design.",
            "How often does the water stop, and for how long each time?",
        ],
        solution=f"""
            Choose the store of parts. At present the pump is out for {waits + mends} days in each cycle of
            {works + waits + mends}, or {now:.0f} days a year. The sturdier pump would cut that to {sturdy:.0f}, and the
            store to {stocked:.0f}. With the store the water would stop more often, {stocked / (1 + mends):.1f} times a year
            against {sturdy / (waits + mends):.1f}, but for {1 + mends} days at a time on average instead of
            {waits + mends}, which is far easier to cover from a tank. These figures come from the mean lengths of the
            spells alone, so they hold whether or not the times are exponential.

            *A good answer has the three yearly figures, weighs the number of stoppages against their length, and sees that
            the renewal argument needs only means.*
        """,
    )
