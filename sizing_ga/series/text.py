"""The one place where an input file is opened, unpacked and decoded."""

import codecs
import gzip
import hashlib
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from sizing_ga.errors import InputError
from sizing_ga.errors.wording import suggest
from sizing_ga.series.limits import MOST_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DAMAGED = (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError)


def read_bytes(path: Path, most: int = MOST_BYTES) -> tuple[bytes, str]:
    """The content of a file, and its SHA-256."""
    try:
        if path.exists() and not path.is_file():
            raise OSError("not a plain file")
        size = path.stat().st_size
        content = path.read_bytes() if size <= most else b""
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({reason}); name a readable file") from None
    if size > most:
        raise InputError(f"{path}: is over the limit of {most / 1e6:g} MB; save less in it")
    return content, hashlib.sha256(content).hexdigest()


def read_text(path: Path, most: int = MOST_BYTES) -> tuple[str, str]:
    """The text of a Unicode file, and its SHA-256. A code page is never assumed."""
    content, sha256 = read_bytes(path, most)
    text, assumed = decode(content, str(path))
    if assumed:
        line = content.decode(errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError(f"{path}:{line}: not UTF-8 text; save the file as UTF-8 text")
    return text, sha256


def decode(content: bytes, source: str, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether Windows-1252 was assumed because it is no Unicode."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    head = content[:400]
    if not marked and head.count(0) > len(head) / 3:
        marked = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    assumed = False
    try:
        text = content.decode(encoding or marked or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'; use a name such as cp1250") from None
    except UnicodeError as error:
        if encoding or marked:
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            fault = f"not {encoding or marked} text; save the file as UTF-8"
            raise InputError(f"{source}:{line}: {fault}") from None
        text, assumed = content.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), True
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{source}:1: not a text file; save it as UTF-8 text")
    return text, assumed


def unpack(content: bytes, source: str, member: str | None) -> tuple[bytes, str, bool]:
    """What a zip or gzip file holds, its name for messages, and whether it is a workbook."""
    try:
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_BYTES + 1)
            _check_size(len(content), source)
        names = _members(content)
        if names is not None and not _is_workbook(names):
            name = _choose(names, member, source)
            _check_size(names[name], source)
            with zipfile.ZipFile(io.BytesIO(content)).open(name) as file:
                content = file.read(MOST_BYTES)
            source, names = f"{source}/{name}", _members(content)
        elif member is not None:
            raise InputError(f"{source}: is no zip archive; remove `member`")
    except InputError:
        raise
    except _DAMAGED as error:
        raise InputError(f"{source}: cannot be unpacked ({error}); save it again") from None
    if names is not None:
        _check_size(sum(names.values()), source)
    return content, source, names is not None or content.startswith(b"\xd0\xcf\x11\xe0")


def _members(content: bytes) -> dict[str, int] | None:
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    return {
        each.filename: each.file_size
        for each in zipfile.ZipFile(io.BytesIO(content)).infolist()
        if not each.is_dir() and not PurePosixPath(each.filename).name.startswith(".")
    }


def _is_workbook(names: dict[str, int]) -> bool:
    return "[Content_Types].xml" in names or {"mimetype", "content.xml"} <= set(names)


def _choose(names: dict[str, int], member: str | None, source: str) -> str:
    found = [name for name in names if member in (None, name, PurePosixPath(name).name)]
    if len(found) != 1:
        fault = f"holds {len(names)} files" if member is None else f"has no one file '{member}'"
        raise InputError(f"{source}: {fault}; as `member`, {suggest(member or '', names)}")
    return found[0]


def _check_size(size: int, source: str) -> None:
    if size > MOST_BYTES:
        limit = f"{MOST_BYTES / 1e6:g} MB"
        raise InputError(f"{source}: unpacks to over the limit of {limit}; save less in it")
