"""Write a file without risking the old one, and the error for whatever a user can put right."""

import os
import secrets
from contextlib import suppress
from pathlib import Path


class CourseError(ValueError):
    """Something that the user can put right. The command line shows it as one line."""


def write_atomically(path: Path, data: bytes | str) -> None:
    """Write beside `path`, then swap: an interruption leaves either the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("wb") as stream:
            stream.write(data.encode("utf-8") if isinstance(data, str) else data)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None  # name the real file, not the draft
    finally:
        with suppress(OSError):
            draft.unlink()


def free_name(path: Path, tag: str) -> Path:
    """`name.tag.ext`, numbered if need be so that it is not taken."""
    candidate, number = path.with_name(f"{path.stem}.{tag}{path.suffix}"), 1
    while os.path.lexists(candidate):
        number += 1
        candidate = path.with_name(f"{path.stem}.{tag}{number}{path.suffix}")
    return candidate
