"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import errno
import io
import json
import os
import re
import secrets
import shutil
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from rca54sym import limits

PathLike = str | os.PathLike[str]

_MOST_LINKS = 40
_BINARY = getattr(os, "O_BINARY", 0)
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INPUTENC = re.compile(rb"\[ *([\w-]+) *\] *\{inputenc\}")
_CODE_PAGES = {"applemac": "mac_roman", "macce": "mac_latin2", "ansinew": "cp1252"}
"""Python's names for the options of inputenc, where they differ."""
_PRIVATE = 0xE000  # where Unicode's characters without a meaning start
_UNSUPPORTED = errno.ENOTSUP, errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL


def read_text(path: PathLike) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or a code page. Lines end in `\\n`."""
    try:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    limits.require(len(data), limits.FILE_BYTES, f"The size in bytes of {path}", "Split the file.")
    encoding = _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _from_single_bytes(data)
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not a text file. Save it as UTF-8.") from None
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"{path} is not a text file: line {line} has a NUL character. "
            "Delete that, or save the file as UTF-8."
        )
    return text


def _wide_encoding(data: bytes) -> str | None:
    """Know UTF-16 and UTF-32 by their mark, and UTF-16 also by a zero byte in most characters."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for high_bytes, encoding in ((data[1::2], "utf-16-le"), (data[::2], "utf-16-be")):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _from_single_bytes(data: bytes) -> str:
    """Try UTF-8, and then the code page that a manuscript declares, or else Windows-1252.

    In any other code page only ASCII is known. Each further byte becomes a character of its own
    that means nothing, so that it does no harm in prose and is never misread in a formula.
    """
    for encoding in ("utf-8", _declared_code_page(data) or "cp1252"):
        with suppress(UnicodeError, LookupError):
            return data.decode(encoding)
    return data.decode("latin-1").translate({byte: _PRIVATE + byte for byte in range(128, 256)})


def _declared_code_page(data: bytes) -> str | None:
    for line in data.splitlines():
        if declared := _INPUTENC.search(line.partition(b"%")[0]):
            name = declared[1].decode()
            return _CODE_PAGES.get(name, name)
    return None


def parse_json(text: str, name: object) -> Any:
    """Parse JSON. Decimals and long integers come back as their text, so that they stay exact."""
    try:
        return json.loads(
            text,
            parse_float=str,
            parse_constant=str,
            parse_int=lambda i: int(i) if len(i) < 100 else i,
        )
    except json.JSONDecodeError as error:
        raise ValueError(
            f"{name} is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}."
        ) from None
    except RecursionError:
        raise ValueError(f"{name} is nested too deeply to be a state or a certificate.") from None


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Write `content` to `path`. If that fails, an older file stays as it was.

    A file keeps its links, owner and permissions. A pipe or a device is written to, and a stream
    such as /dev/stdout is continued where it stands.
    """
    data, name = content.encode() if isinstance(content, str) else content, os.fspath(path)
    if os.path.basename(name) in ("", ".", "..") or os.path.isdir(name):
        example = os.path.join(name, "NAME")
        raise ValueError(f"cannot write {name!r}: it names a folder. Give a file, as in {example}.")
    try:
        _write(name, data)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ValueError(f"cannot write {name}: {error.strerror}. Choose another path.") from None


def listed_lines(path: PathLike) -> list[tuple[int, str]]:
    """Return the number and the text of each line that holds more than a `#` comment."""
    lines = (line.partition("#")[0].strip() for line in read_text(path).split("\n"))
    return [(number, text) for number, text in enumerate(lines, 1) if text]


def require_apart(output: PathLike | None, source: PathLike) -> None:
    """Refuse to write over the file that a command has read."""
    if output is None or not (os.path.isfile(output) and os.path.isfile(source)):
        return
    if os.path.samefile(output, source):
        raise ValueError(f"{output} is the file that was read. Choose another name for the output.")


def _write(name: str, data: bytes) -> None:
    target = _followed(name)
    if stream := re.fullmatch(r"/(?:dev|proc/(\d+)(?:/task/\d+)?)/fd/(\d+)", target):
        is_ours = stream[1] in (None, str(os.getpid()))
        sys.stdout.flush()
        _send(os.dup(int(stream[2])) if is_ours else _opened_at_end(target), data)
    elif not os.path.exists(target):
        _replace(Path(target), data, None)
    elif not os.path.isfile(target):
        _send(_opened_at_end(target), data)
    else:
        _renew(Path(target), data)


def _followed(name: str) -> str:
    """Follow symbolic links, but not from an open stream on to the file behind it."""
    for _ in range(_MOST_LINKS):
        folder, last = os.path.split(name)
        name = os.path.join(_real_folder(folder), last)
        if not os.path.islink(name) or re.fullmatch(r"/(dev|proc/.*)/fd/\d+", name):
            return name
        name = os.path.join(os.path.dirname(name), os.readlink(name))
    raise OSError(errno.ELOOP, os.strerror(errno.ELOOP))


def _real_folder(folder: str) -> str:
    """The folder must exist. Some drives on Windows cannot tell its real path."""
    os.stat(folder or os.curdir)
    try:
        return os.path.realpath(folder)
    except OSError:
        return folder


def _opened_at_end(name: str) -> int:
    return os.open(name, os.O_WRONLY | os.O_APPEND)


def _send(descriptor: int, data: bytes) -> None:
    with open(descriptor, "wb") as stream:
        stream.write(data)


def _renew(target: Path, data: bytes) -> None:
    """Replace a file by a new one that is like it, or if there is none such, overwrite it."""
    old = target.stat()
    if not (old.st_mode & 0o222 and os.access(target, os.W_OK)):
        raise OSError(errno.EACCES, "it is read-only")
    if old.st_nlink == 1:
        try:
            return _replace(target, data, old)
        except OSError as error:
            # A closed folder, another's file, a file that is mounted, or a drive without owners.
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY, *_UNSUPPORTED):
                raise
    return _overwrite(target, data)


def _replace(target: Path, data: bytes, old: os.stat_result | None) -> None:
    scratch = target.with_name(f".rca54sym-{secrets.token_hex(6)}")
    mode = stat.S_IMODE(old.st_mode) & 0o600 if old else 0o666
    descriptor = os.open(scratch, os.O_WRONLY | os.O_CREAT | os.O_EXCL | _BINARY, mode)
    try:
        with open(descriptor, "wb") as file:
            if old is not None:
                new = os.fstat(descriptor)
                if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):  # never on Windows
                    os.chown(scratch, old.st_uid, old.st_gid)
                shutil.copystat(target, scratch)
            file.write(data)
            file.flush()
            _to_disk(descriptor)
        os.replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)


def _overwrite(target: Path, data: bytes) -> None:
    """Write into the file itself. If that fails, put back what it held."""
    with open(target, "r+b", buffering=0) as file:
        held = file.readall()
        try:
            _fill(file, data)
        except BaseException:
            _fill(file, held)
            raise


def _fill(file: io.FileIO, data: bytes) -> None:
    file.seek(0)
    while file.tell() < len(data):
        file.write(data[file.tell() :])
    file.truncate()
    _to_disk(file.fileno())


def _to_disk(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in _UNSUPPORTED:
            raise
