"""`upload/`: what goes back to the learning platform."""

from pathlib import Path

from qtheory.course.assignments import feedback_zips, reports
from qtheory.course.assignments.assignment import Assignment
from qtheory.course.assignments.gradebook import Gradebook
from qtheory.course.assignments.results import Result
from qtheory.tables import counted


def write(folder: Path, assignment: Assignment, results: list[Result], gradebook: Gradebook | None) -> list[str]:
    """Write the filled gradebook and the zip of feedback. Returns what to tell the instructor."""
    messages: list[str] = []
    ready, path = [], None
    if gradebook:
        data, messages, obstacle = gradebook.filled(results, assignment.max_score)
        path = reports.write_or_beside(folder / "upload" / gradebook.path.name, data, messages)
        if obstacle:
            messages.append(f"{path} is NOT READY: {obstacle}.")
        else:
            ready.append(path)
    stale = [each.name for each in sorted((folder / "upload").glob("[!.]*")) if each.suffix != ".zip" and each != path]
    if stale:
        advice = "Do not upload it" if gradebook else "Add --gradebook to bring it up to date"
        messages.append(f"From an earlier run, in {folder / 'upload'}: {', '.join(stale)}. {advice}.")

    new_zip, left_out = feedback_zips.write(folder, assignment, [each for each in results if each.status == "graded"])
    if left_out and (gradebook or new_zip):
        messages.append(f"No zip holds the feedback of {counted(len(left_out), 'student')}. See {folder / 'feedback'}.")
    if unfinished := [each for each in results if each.sender and each.status in ("review", "needs marking")]:
        messages.append(f"The feedback of {counted(len(unfinished), 'student')} waits until their marks are final.")
    if older := [path.name for path in feedback_zips.existing(folder).values() if path != new_zip]:
        messages.append(f"Feedback that has not changed is still in {' and '.join(older)}. Upload each zip just once.")
    if new_zip:
        ready.append(new_zip)
        if any(each.sender and each.sender.platform == "moodle" for each in results):
            messages.append("Upload the worksheet BEFORE the zip, or Moodle will skip its marks as out of date.")
    if ready:
        messages.append(f"Ready to upload: {', and then '.join(map(str, ready))}.")
    return messages
