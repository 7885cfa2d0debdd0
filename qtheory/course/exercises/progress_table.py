"""`progress`: what the learner has solved, set by set."""

from qtheory.course.common import folder
from qtheory.course.exercises import bank, progress_file
from qtheory.tables import Table


def progress() -> Table:
    """How many of the self-checking exercises you have solved, lesson by lesson."""
    course, (solved, trouble) = folder.current(), progress_file.solved()
    rows, all_marks = [], []
    for part in course.outline.parts:
        own_rows, part_marks = [], []
        for chapter in (bank.load(course.bank(name)) for name in part.lessons if course.bank(name).exists()):
            checkable = [each for each in chapter.exercises if not each.key_type.is_marked_by_hand]
            marks = [each.id in solved for each in checkable]
            following = next((each.title for each in checkable if each.id not in solved), "all done")
            if (needs := course.outline.needs.get(chapter.name)) and not any(marks):
                following = f"needs {' and '.join(folder.number_of(name) or name for name in needs)}"
            dots = "".join("●" if mark else "○" for mark in marks)
            own_rows.append([f"{chapter.number}  {chapter.title}".strip(), dots, _count(marks), following])
            part_marks += marks
        rows += [[part.title.upper(), "", _count(part_marks), part.when], *own_rows]
        all_marks += part_marks
    return Table(["lesson", "", "solved", "next"], rows, title=f"{_count(all_marks)} exercises solved", note=trouble)


def _count(marks: list[bool]) -> str:
    return f"{sum(marks)} of {len(marks)}"
