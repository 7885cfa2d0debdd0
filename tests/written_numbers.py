"""Numbers as people write them, for the tests of both judges. Each value is known apart from the text's reading."""

import math
from fractions import Fraction

# The key's unit, its answer, and texts that a person reads as that answer.
RIGHT = [
    ("", 2.5, ["2½", "2 ½", "2 1/2", "2 and 1/2", "2¹⁄₂", "2 1⁄2", r"2\frac{1}{2}", "5/2", "2,5", "$2{,}5$", "２.５"]),
    ("", 0.5, ["½", "2½/5", "1 - ½", "about 0.5.", "~.5", "1 in 2", "50 per cent", "500‰", "2(1/4)"]),
    ("", -1.5, ["-1½", "−1 1/2", "-1,5"]),
    ("", 13 / 3, ["4 1/3", "4⅓", "4.333...", "3 + 1 1/3"]),
    ("", 3.125, ["3.1 times", "3.125x", "3.125 ×", "3.1-fold", "3⅛", "312.5%", "2.5 x 1.25"]),
    ("", math.sqrt(3), ["sqrt3", "√3", "sqrt 3", "2sqrt3/2", "sqrt1.5 * sqrt2", "tan(pi/3)"]),
    ("", (math.e - 1 / math.e) / 2, ["sinh(1)", "sinh 1", "sinh1", "cosh(1) tanh(1)", "cosh(1)/coth(1)"]),
    ("", math.pi / 4, ["arctan(1)", "atan 1", "pi sin(pi/6) cos(pi/3)"]),
    ("cheeses", 2940, ["2.94e+03", "2.94E3", "2,94e3", "2.94 E+03", "2.94×10^3", "2.94 x 10³", "2.94*10**3"]),
    ("cheeses", 2940, [r"2.94 \times 10^{3}", "2.94·10³", "2,940", "2,940 cheeses", "2 940", "2\u202f940", "2'940"]),
    ("cheeses", 2940, ["2_940", "2,940.0", "2.940,0", "2.94 thousand cheeses", "1,470*2", "L = 2940 Cheese."]),
    ("cheeses", 3000, ["3,000", "3,000 cheeses"]),
    ("lorries", 1.633, ["1,633", "1,633 lorries", "1.6 lorry", "1.6 customers"]),
    ("euros", 1234567, ["1,234,567", "1.234.567 €", "€1 234 567,00", "EUR 1.23 million"]),
    ("euros a day", 54.34, ["€54.34/day", "54,34 € per day", "54 euros", "2.264 euros an hour"]),
    ("dollars", 12, ["$12", "12$", "12 USD"]),
    ("probability", 0.00025, ["2.5e-4", "2.5e−04", "2.5 × 10⁻⁴", "0.025%", "1 in 4,000", "1 out of 4000"]),
    ("fraction", 0.137, ["13.7 percent", "13,7 %", r"$13.7\%$", "13.7% of the time", "(1 - 0.863)*100%"]),
    ("fraction", 0.21, ["21% of customers", "0.21 of all the calls"]),
    ("minutes", 12, ["12 minutes per customer", "720 s/job"]),
    ("percent", 13.7, ["13.7%", "13.7 per cent", "13.7"]),
    ("hours", 1, ["3,600 s", "3 600 s", "3.6e3 s", "60 mins.", "1h", r"$1\,\text{h}$", "59 min 60 s"]),
    ("hours", 1.5, ["1½ hours", "1 1/2 h", "1 h 30 min", "1h30min", "1 hour and 30 minutes", "1 Hr, 30 Min"]),
    ("minutes", 45, ["¾ of an hour", "3/4 h", "3/4 an hour"]),
    ("months", 22, ["1.83 years", "1 year 10 months", "22 mo"]),
    ("cars an hour", 0.5, ["1/2 an hour", "½ car per hour", "12 a day", "0.5 h⁻¹", "0.5 times an hour", "0.5 h^(-1)"]),
    ("minutes squared", 12, ["12 min²", "12 min^2", "12 minutes squared"]),
    ("per 1000 calls", 5, ["5 per 1000 calls", "5"]),
]

# The key's unit, its answer, and texts that a careless reader takes for that answer.
NOT_RIGHT = [
    ("", 1, ["2½", "2 1/2", r"2\frac{1}{2}", "1,000", "L = 4, T = 1", "3 or x = 2 or x = 1", "2~1"]),
    ("", 1.25, ["2.5½"]),
    ("", 2.94 * math.e + 3, ["2.94e+03", "2.94 e+03"]),
    ("", 2.94 * math.e * 3, ["2.94 e 3"]),
    ("", 3.125, ["3.125 years", "3.125 per hour", "€3.125", "3.125 customers"]),
    ("", 100 * math.log(10), ["log10(100)"]),
    ("", 17, ["2x10-3"]),
    ("fraction", 0.5, ["50% of 4", "0.5 of a percent", "50% of the rest"]),
    ("", 0.6, ["0.1(6)"]),
    ("", -0.24, ["1 - 25%"]),
    ("", 0.0004, ["3/75%"]),
    ("", 5.5, ["1 100/200", "4 3/2"]),
    ("", 1.234, ["1,23,4", "1,234,000"]),
    ("minutes", 3, ["3 customers", "300%", "3 times", "3 m", "$3", "3 a minute", "6 in 2"]),
    ("minutes", 0.3, ["3 in 10 minutes"]),
    ("minutes", 90, ["30 min 1 h", "1h30", "1:30", "2 h - 30 min"]),
    ("days", 365 / 12, ["1 month"]),
    ("euros", 12, ["£12", "$12", "12 dollars", "12 cents", "12 jobs"]),
    ("percent", 0.137, ["13.7%"]),
    ("per 1000 calls", 5, ["51000", "5/1000"]),
]

_VULGAR = {Fraction(1, 2): "½", Fraction(1, 4): "¼", Fraction(3, 4): "¾", Fraction(1, 8): "⅛", Fraction(2, 5): "⅖"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def some_spelling(rng):
    """A number, and one of the ways to write it."""
    way = rng.choice(["decimal", "decimal", "scientific", "mixed"])
    if way == "mixed":
        whole, (part, sign) = rng.randrange(1, 2000), rng.choice(list(_VULGAR.items()))
        value = whole + part
        text = f"{whole}{rng.choice([sign, f' {sign}', f' {part}', f' and {part}'])}"
    elif way == "scientific":
        digits, power = rng.randrange(100, 1000), rng.randrange(-9, 10)
        value = Fraction(digits, 100) * Fraction(10) ** power
        powers = [f"e{power}", f"E{power:+03}", f" e{power:+}", f"×10^{power}", f" x 10^({power})", f"*10**{power}"]
        powers += [f" · 10{str(power).translate(_RAISED)}", rf" \times 10^{{{power}}}"]
        text = f"{digits // 100}{rng.choice('.,')}{digits % 100:02}{rng.choice(powers)}"
    else:
        whole, places = rng.randrange(10 ** rng.randrange(1, 9)), rng.choice([0, 0, 1, 2, 3, 3, 4])
        decimals = rng.randrange(10**places)
        separator, mark = rng.choice([("", "."), ("", ","), (",", "."), (" ", ","), ("\u00a0", "."), ("'", ".")])
        value = whole + Fraction(decimals, 10**places)
        text = f"{whole:,}".replace(",", separator) + (f"{mark}{decimals:0{places}}" if places else "")
    if rng.random() < 0.2:
        value, text = -value, rng.choice("-−") + text
    return float(value), rng.choice(["", "", "T = ", "≈ ", "about "]) + text
