"""Files that are written whole or not at all."""

import os
import tempfile
import uuid
from pathlib import Path

from sizing_ga.errors import InputError


def check_writable_folder(folder: Path) -> None:
    """Raise InputError unless files could be written in `folder`. Creates nothing."""
    try:
        nearest = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not nearest.is_dir():
            raise InputError(f"{nearest}: is not a folder; choose another path")
        folder.exists()  # raises for a name that the file system cannot hold
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there ({error.strerror}); choose another folder"
        ) from error


def check_writable_file(path: Path) -> None:
    """Raise InputError unless `write_atomically` could write `path`. Creates nothing."""
    check_writable_folder(path.parent)
    try:
        path.exists()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; choose another name") from error
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"{path}: is a folder or a device; give the name of a file")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise InputError(f"{path}: is read-only; choose another name")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Replace `path` in one step, so that a failure leaves what was there."""
    path = Path(os.path.realpath(path))
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".sizing-ga-{uuid.uuid4().hex}")
    try:
        with draft.open("xb") as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def read_text(path: Path) -> str:
    try:
        return path.read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: is not UTF-8 text; save it as UTF-8") from error
