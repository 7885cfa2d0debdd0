"""What is said of each kind of answer: in its statement, in its place in a notebook, and once it has been given."""

from typing import Any

from qtheory.course.exercises import algebra, answers
from qtheory.course.exercises.answers import LETTERS, STEP_LETTERS, Data, Form
from qtheory.tables import rounded


def terms(form: Form) -> str:
    """Which symbols a formula or a diagram may use."""
    names = [f"${algebra.tex_name(name).strip()}$" for name in form.get("symbols", ())]
    if not names:
        return ""
    return f"You may use {', '.join(names[:-1])}{' and ' * (len(names) > 1)}{names[-1]}."


def listing(form: Form) -> str:
    """What follows the author's statement: the options, the steps or the parts."""
    match form["kind"]:
        case "pick":
            return "".join(f"\n\n**({letter})** {option}" for letter, option in zip(LETTERS, form["options"]))
        case "formula":
            return f"\n\n*{terms(form)}*" if form["symbols"] else ""
        case "diagram":
            states = ", ".join(f"({name})" if "," in name else name for name in form["states"])
            return f"\n\n*{f'The states are {states}. Give every arrow and its rate. {terms(form)}'.strip()}*"
        case "proof":
            steps = "".join(f"\n\n**{letter}.** {step}" for letter, step in zip(STEP_LETTERS, form["steps"]))
            return f"\n\n*Put the steps in order, and leave out any that do not belong.*{steps}"
        case "parts":
            parts = zip(form["names"], form["prompts"], form["forms"])
            return "".join(
                f"\n\n**Part {n}** (`{name}`). {text}{listing(own)}" for n, (name, text, own) in enumerate(parts, 1)
            )
    return ""


def guide(form: Form) -> str:
    """How to write the answer in a code cell."""
    match form["kind"]:
        case "numbers":
            return "; ".join(
                f"{n} {answers.unit_phrase(unit)}" for n, unit in zip(form["names"], form["units"]) if unit
            )
        case "formula":
            return 'a formula in quotes, such as "2 lam / (1 + mu^2)"'
        case "diagram":
            return "one arrow on each line, as from -> to: rate"
        case "proof":
            return 'the letters in order, such as "C A D"'
    return answers.unit_phrase(form["unit"]) if form.get("unit") else ""


def blank(form: Form) -> str:
    """What stands in the place of the answer until the learner writes one."""
    match form["kind"]:
        case "numbers":
            return "{" + ", ".join(f'"{name}": ...' for name in form["names"]) + "}"
        case "pick" | "formula" | "proof":
            return '"..."'
        case "open":
            return 'r"""\n...\n"""'
        case "diagram":
            return '"""\n... -> ...: ...\n"""'
        case "function":
            return form["name"]
        case "parts":
            entries = []
            for name, own in zip(form["names"], form["forms"]):
                entries += [f"    # {guide(own)}"] * bool(guide(own)) + [f'    "{name}": {blank(own)},']
            return "\n".join(["{", *entries, "}"])
    return "..."


def stubs(form: Form) -> str:
    """The functions that the learner is to write, as they are handed out."""
    return "".join(f"{each['stub']}\n\n\n" for each in form.get("forms", [form]) if "stub" in each)


def read_as(form: Form, value: Any) -> str:
    """An answer in plain text, as it was understood. It raises if the answer is blank or cannot be read."""
    match form["kind"]:
        case "number":
            return f"{answers.number(value, form.get('unit', '')):.6g}"
        case "numbers":
            given, units = answers.named_parts(form, value), form.get("units") or [""] * len(form["names"])
            return ", ".join(f"{name} = {answers.number(given[name], unit):.6g}" for name, unit in zip(given, units))
        case "pick":
            return f"({LETTERS[answers.option(form['options'], value)]})"
        case "formula":
            return algebra.plain(answers.formula(form, value)[0])
        case "diagram":
            states, arrows = form["states"], answers.arrows(form, value).items()
            return "; ".join(f"{states[i]} → {states[j]}: {algebra.plain(trees[0])}" for (i, j), trees in arrows)
        case "proof":
            return " ".join(STEP_LETTERS[step] for step in answers.steps(form, value))
    return f"{len(answers.prose(value).split())} words"


def right_answer(key: Data, answer: Any = None) -> Any:
    """The key's answer, or one of its mistakes', as a learner would give it."""
    form, answer = key["form"], key.get("answer") if answer is None else answer
    match form["kind"]:
        case "numbers" | "parts":
            return {name: right_answer(part) for name, part in key["parts"].items()}
        case "pick":
            return LETTERS[answer]
        case "diagram":
            arrows = {(i, j): rate for i, j, rate in [*key["answer"], *answer]}
            return "\n".join(f"{form['states'][i]} -> {form['states'][j]}: {rate}" for (i, j), rate in arrows.items())
        case "proof":
            return " ".join(STEP_LETTERS[step] for step in (answer if isinstance(answer, list) else [answer]))
        case "open":
            return "In words."
    return answer


def expected(key: Data, answer: Any = None) -> str:
    """The same in Markdown, for a reader; or "" where it is not short."""
    form, answer = key["form"], key.get("answer") if answer is None else answer
    match form["kind"]:
        case "number":
            return rounded(answer)
        case "numbers":
            return ", ".join(f"`{name}` = {expected(part)}" for name, part in key["parts"].items())
        case "pick":
            return f"({LETTERS[answer]})"
        case "formula":
            return _typeset(answer, form)
        case "diagram":
            return "; ".join(f"{form['states'][i]} → {form['states'][j]}: {_typeset(x, form)}" for i, j, x in answer)
        case "proof":
            return right_answer(key, answer)
    return ""


def _typeset(text: str, form: Form) -> str:
    return f"${algebra.tex(algebra.readings(text, form['symbols'])[-1]).strip()}$"
