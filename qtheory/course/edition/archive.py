"""A course in one zip file: writing it, fetching it from an address, and unpacking it safely."""

import http.client
import io
import re
import stat
import time
import urllib.request
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from qtheory.course.common.files import CourseError
from qtheory.course.common.outline import OUTLINE

NAME = "course.zip"
MOST_BYTES, MOST_FILES = 500_000_000, 10_000  # packed or unpacked
_PATIENCE, _LONGEST_DOWNLOAD = 10, 600  # seconds
_UNSAFE_PART = re.compile(r"\.{0,2}|.*[\\:\x00-\x1f].*|.*[. ]", re.DOTALL)


def packed(files: Mapping[str, bytes]) -> bytes:
    """The same files always give the same bytes."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in sorted(files.items()):
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def is_address(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def download(address: str, target: Path) -> None:
    """Fetch the zip at this address, or that of the site at this address."""
    address = re.sub(r"/(index\.html)?$", f"/{NAME}", address)
    deadline = time.monotonic() + _LONGEST_DOWNLOAD
    try:
        with urllib.request.urlopen(address, timeout=_PATIENCE) as reply, target.open("wb") as stream:
            stated = int(reply.headers.get("Content-Length") or 0)
            while max(stated, stream.tell()) <= MOST_BYTES and (chunk := reply.read1(1 << 20)):
                if time.monotonic() > deadline:
                    raise TimeoutError(f"it took more than {_LONGEST_DOWNLOAD // 60} minutes")
                stream.write(chunk)
            size = max(stated, stream.tell())
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise CourseError(f"{address} cannot be fetched: {getattr(error, 'reason', error)}.") from None
    if size > MOST_BYTES:
        raise CourseError(f"{address} is larger than the limit for a course, {MOST_BYTES / 1e6:g} MB.")


def unpack(path: Path, label: str, folder: Path) -> Path:
    """Unpack a zip into an empty folder, and give the course's root there. `label` names the zip in errors."""
    try:
        with zipfile.ZipFile(path) as archive:
            _check(archive.infolist(), label)
            archive.extractall(folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, UnicodeError) as error:
        raise CourseError(
            f"{label} is no zip, or is damaged ({error}). If its site needs a login, download it and give the file."
        ) from None
    outlines = [*folder.glob(OUTLINE), *folder.glob(f"*/{OUTLINE}")]
    if not outlines:
        raise CourseError(f"{label} is no course: it holds no {OUTLINE}.")
    return outlines[0].parent


def _check(members: list[zipfile.ZipInfo], label: str) -> None:
    if len(members) > MOST_FILES or sum(member.file_size for member in members) > MOST_BYTES:
        raise CourseError(
            f"{label} unpacks to more than a course may: {MOST_BYTES / 1e6:g} MB or {MOST_FILES:,} files."
        )
    for member in members:
        parts = member.orig_filename.removesuffix("/").split("/")
        if any(map(_UNSAFE_PART.fullmatch, parts)) or stat.S_ISLNK(member.external_attr >> 16):
            raise CourseError(f"{label} is refused: its path {member.orig_filename!r} could lead out of the folder.")
