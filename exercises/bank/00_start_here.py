"""Start here."""

from qtheory.course.authoring import Draw, Mistake, Number, Pick, Prediction, Problem, declare, rounded

PREDICTIONS = [
    Prediction(
        "start.clockwork",
        "At one cart, customers come like clockwork, one each minute. At another, they come just as often on average, but at random moments. Each coffee takes 48 seconds. Where do people have to wait?",
        ["At neither cart.", "At both, about equally.", "Only at the random one."],
        "Only at the random one.",
        "The amount of work is the same. Only the timing differs, and that is enough to make a line.",
        hides=3,
    )
]


@declare("start.busy-fraction", "How busy is the ticket window?", "checkpoint")
def busy_fraction(draw: Draw) -> Problem:
    per_hour, minutes = draw.between(18, 8, 25), draw.one_of(2.5, 1.5, 2, 3, 4)
    rho = per_hour * minutes / 60
    draw.require(0.3 < rho < 0.95)
    return Problem(
        statement=f"""
            Travellers reach a ticket window at {per_hour} an hour, and the one clerk takes {minutes} minutes
            with each, on average. For what fraction of the time is the clerk busy?
        """,
        key=Number(
            rho,
            "fraction",
            [
                Mistake(
                    "used a time as a rate",
                    per_hour / minutes,
                    f"{minutes} minutes is a time, not a rate. How many travellers could the clerk serve in an hour?",
                ),
                Mistake(
                    "mixed hours and minutes",
                    per_hour * minutes,
                    "Those are the busy minutes in each hour. What fraction of the hour is that?",
                ),
                Mistake("gave the idle fraction", 1 - rho, "That is the fraction of the time that the clerk is idle."),
                Mistake("inverted the ratio", 1 / rho, "The ratio is upside down: arrivals go on top."),
            ],
        ),
        hints=[
            "Put both figures in the same form: as rates per hour.",
            r"The service rate $\mu$ is 60 divided by the minutes for one traveller. Then $\rho = \lambda/\mu$.",
        ],
        solution=rf"""
            The clerk can serve $\mu = 60/{minutes} = {rounded(60 / minutes)}$ travellers an hour, and
            $\lambda = {per_hour}$ arrive. So $\rho = \lambda/\mu = {rounded(rho)}$.
        """,
        code=f"""
            service_rate = 60 / {minutes}
            answer = {per_hour} / service_rate
        """,
    )


@declare("start.kendall", "Name that queue", "checkpoint")
def kendall(draw: Draw) -> Problem:
    bays, spaces = draw.between(2, 2, 4), draw.between(3, 3, 8)
    draw.require(bays != spaces)
    room = bays + spaces
    return Problem(
        statement=f"""
            Cars come at random to a car wash with {bays} bays. A wash always takes exactly six minutes. There is
            space for {spaces} cars to wait, and a driver who finds no space drives on. Which queue is this?
        """,
        key=Pick(
            f"M/D/{bays}/{room}",
            [
                Mistake(
                    "capacity without the servers",
                    f"M/D/{bays}/{spaces}",
                    "The capacity counts the cars being washed too.",
                ),
                Mistake(
                    "swapped the first two fields",
                    f"D/M/{bays}/{room}",
                    "The first letter is for the arrivals, and the second for the service.",
                ),
                Mistake(
                    "took the service as random",
                    f"M/M/{bays}/{room}",
                    "Every wash takes the same time, so the service is not M.",
                ),
            ],
        ),
        hints=["The fields are arrivals, service, servers and capacity.", "How many cars can be on the site at once?"],
        solution=f"""
            Random arrivals are M, and a constant service time is D. There are {bays} servers, and the site holds
            {bays} + {spaces} = {room} cars in all.
        """,
    )
