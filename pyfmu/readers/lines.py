"""A text file of any size, in blocks of whole lines."""

import codecs
import warnings
from collections.abc import Iterator
from pathlib import Path

from pyfmu.errors import InputError, PyfmuWarning
from pyfmu.text import code_page, marked_encoding

BLOCK_BYTES = 1024 * 1024
MAX_LINE = 64 * 1024


def encoding_of(path: Path) -> str:
    """Judged from the file's start. A guessed code page gets a warning."""
    head = next(_byte_blocks(path), b"")
    if encoding := marked_encoding(head):
        return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        encoding = code_page(head)
        if b"\0" not in head:
            warnings.warn(f"{path} is not UTF-8; reading it as {encoding}", PyfmuWarning, stacklevel=2)
    return encoding or "utf-8"


def line_blocks(path: Path, encoding: str) -> Iterator[tuple[int, list[str]]]:
    """Lines without their ends, with the number of each block's first. Undecodable bytes become U+FFFD."""
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    number, rest = 1, ""
    for block in _byte_blocks(path):
        text = (rest + decoder.decode(block)).lstrip("\ufeff")
        if "\0" in text:
            raise InputError(f"{path} is not a text file")
        # A carriage return at the block's end may be half of a line's end.
        whole = text.rstrip("\r")
        *lines, rest = whole.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")
        rest += text[len(whole) :]
        if max(len(rest), max(map(len, lines), default=0)) > MAX_LINE:
            raise InputError(f"{path} has a line longer than the limit of {MAX_LINE:,} characters")
        if lines:
            yield number, lines
        number += len(lines)
    if last := (rest + decoder.decode(b"", final=True)).rstrip("\r\x1a"):
        yield number, [last]


def _byte_blocks(path: Path) -> Iterator[bytes]:
    try:
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise OSError("it is not an ordinary file")  # a pipe could not be read twice
        with path.open("rb") as file:
            while block := file.read(BLOCK_BYTES):
                yield block
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
