"""Turning a file's bytes into plain text, however the file was saved or pasted."""

import codecs
import re
from pathlib import Path

from slfvrun.config import limits
from slfvrun.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before BOM_UTF16_LE, with which it begins
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNUSUAL_SPACES = re.compile("[\t\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_CODE_FENCE = re.compile(r"^```\w*\s*$")
_LINE_END = re.compile("\r*\n|[\r\u0085\u2028\u2029]")
_DOS_END_OF_FILE = "\x1a"
_LEGACY_NO_BREAK_SPACE = b"\xa0"


def read_text(path: Path) -> str:
    """Return the text of a YAML file, in whichever encoding it was saved."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file; check the path") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; give a readable YAML file") from None
    if len(data) > limits.FILE_BYTES:
        limit = f"{limits.FILE_BYTES // 1024} KiB"
        raise InputError(f"{path}: the file is over the limit of {limit}; is it really a config?")
    return _decode(data, path)


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:  # UTF-16 without a byte order mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8" or 0 in data:
            raise InputError(f"{path}: this is not a text file; save it as UTF-8 YAML") from None
    # The file is in a legacy encoding. To avoid guessing which, accept non-ASCII only in comments.
    data = data.removeprefix(codecs.BOM_UTF8).replace(_LEGACY_NO_BREAK_SPACE, b" ")
    lines = [re.sub(rb"(^|\s)#.*[\x80-\xff].*", b"", line) for line in data.splitlines()]
    for number, line in enumerate(lines, start=1):
        if not line.isascii():
            raise InputError(f"{path}:{number}: this line is not UTF-8; save the file as UTF-8")
    return b"\n".join(lines).decode()


def normalise_text(text: str, source: str) -> str:
    """Make line ends and spaces plain, and drop invisible characters and pasted code fences."""
    lines = _LINE_END.split(_INVISIBLE.sub("", text).rstrip(_DOS_END_OF_FILE))
    for number, line in enumerate(lines, start=1):
        if re.match(r" *\t\s*[^#\s]", line):
            raise InputError(f"{source}:{number}: a tab is used to indent; use spaces")
    return _UNUSUAL_SPACES.sub(" ", "\n".join(_CODE_FENCE.sub("", line) for line in lines))
