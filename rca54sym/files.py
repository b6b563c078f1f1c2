"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import json
import os
import secrets
import shutil
from pathlib import Path
from typing import Any

from rca54sym import limits

PathLike = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: PathLike) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with `\\n` as its line end."""
    try:
        with open(path, "rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}. Check the path.") from None
    limits.require(len(data), limits.FILE_BYTES, f"The size in bytes of {path}", "Split the file.")
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    raise ValueError(f"{path} is not a text file. Save it as UTF-8.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    if b"\0" in data:
        return ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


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
    """Write `content` to `path`. If that fails, an older file stays as it was."""
    data = content.encode() if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(
            path
        ):  # a pipe or a device must not be replaced
            Path(path).write_bytes(data)
        else:
            _replace(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}. Choose another path.") from None


def _replace(target: Path, data: bytes) -> None:
    scratch = target.with_name(f".rca54sym-{secrets.token_hex(6)}")
    try:
        with open(scratch, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        os.replace(scratch, target)
    finally:
        scratch.unlink(missing_ok=True)
