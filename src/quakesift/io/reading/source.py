"""A file's bytes, in blocks: unzipped, within the limits, and as UTF-8."""

import codecs
import gzip
import hashlib
import io
import re
import zlib
from collections.abc import Iterator
from itertools import chain
from typing import IO, Any

import pyarrow as pa

from quakesift.errors import InputError, require
from quakesift.io.reading import table
from quakesift.io.values.remarks import Remarks

Blocks = Iterator[bytes]

BLOCK_BYTES = 2**20
_NO_BREAK_SPACE = "\xa0".encode()
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A header in one of these code pages gives itself away by its word for latitude.
_CODE_PAGES = {
    "cp932": ["緯度"],
    "gbk": ["纬度"],
    "cp950": ["緯度"],
    "cp949": ["위도"],
    "cp1251": ["Широта", "широта"],
    "cp1254": ["Enlem", "enlem", "ENLEM"],
}


class Stream(io.RawIOBase):
    """A file or pipe that is counted and hashed as it is read."""

    def __init__(self, file: IO[Any]) -> None:
        self._file, self.size, self.digest = file, 0, hashlib.sha256()
        self._head = self._take(BLOCK_BYTES)
        self.is_gzip = self.begins(b"\x1f\x8b")

    def begins(self, signature: bytes) -> bool:
        return self._head.startswith(signature)

    def _take(self, size: int) -> bytes:
        block = self._file.read(size)
        block = block.encode(errors="replace") if isinstance(block, str) else block
        self.digest.update(block)
        return block

    def read(self, size: int = BLOCK_BYTES) -> bytes:
        block, self._head = self._head[:size], self._head[size:]
        block = block or self._take(size)
        self.size += len(block)
        return block

    def blocks(self) -> Blocks:
        file: Any = gzip.GzipFile(fileobj=self) if self.is_gzip else self
        total = 0
        try:
            while block := file.read(BLOCK_BYTES):
                total += len(block)
                check_size(total)
                require(not table.expands_too_far(self.size, total), table.TOO_COMPRESSED)
                yield block
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError("is a damaged or unfinished gzip file. Get it again.") from None


def check_size(size: int) -> None:
    limit = table.MAX_BYTES
    require(size <= limit, f"is larger than the limit of {limit >> 30} GiB. Split it.")


def peek(blocks: Blocks) -> tuple[bytes, Blocks]:
    head = next(blocks, b"")
    return head, chain([head], blocks)


def stated_encoding(head: bytes) -> str | None:
    """An encoding other than UTF-8 that a mark, an XML declaration or a run of NULs shows."""
    # A declaration that can be read as ASCII is not in the UTF-16 that it may claim.
    if declared := re.match(rb"""(?i)<\?xml[^>]{,99}encoding=["'](?!utf)([\w-]+)""", head):
        try:
            b"<".decode(declared[1].decode())
        except (LookupError, ValueError):
            raise InputError(f"declares the unknown encoding {declared[1].decode()}.") from None
        return declared[1].decode()
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if re.match(rb"(?:[^\0]\0){8}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){8}", head) else None


def transcode(blocks: Blocks, encoding: str) -> Blocks:
    try:
        for text in codecs.iterdecode(blocks, encoding):
            yield text.encode()
    except UnicodeError:
        raise InputError(f"begins as {encoding.upper()} but is damaged or cut short.") from None


def read_lines(blocks: Blocks, remarks: Remarks, usual: str | None = None) -> bytes:
    """The whole text in UTF-8 with Unix line ends. `usual` is the format's own code page."""
    data, open_line = io.BytesIO(), 0
    for block in blocks:
        first = re.search(rb"[\r\n]", block)
        require(
            open_line + (first.start() if first else len(block)) <= table.MAX_LINE_BYTES,
            f"has a line longer than the limit of {table.MAX_LINE_BYTES >> 20} MiB.",
        )
        last = max(block.rfind(b"\n"), block.rfind(b"\r"))
        open_line = len(block) - last - 1 if first else open_line + len(block)
        data.write(block)
    text = data.getvalue()
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    require(text.count(b"\n") <= table.MAX_ROWS, table.TOO_LONG)
    if b"\0" in text:
        # Padding ends a field. Anywhere else, NULs stand where data was lost.
        text = re.sub(rb'(?<!\0)\0{1,255}(?=[,;|"\s]|\Z)', b"", text)
        require(b"\0" not in text, "holds binary data, so it is damaged or is not a catalog.")
    text = as_utf8(text, remarks, usual).replace(codecs.BOM_UTF8, b"").rstrip(b"\x1a")
    # Aligned text that was copied from a web page has no-break spaces for all of its spaces.
    if _NO_BREAK_SPACE in text[:4096] and not re.search(rb"[ ,;|\t]", text[:4096]):
        text = text.replace(_NO_BREAK_SPACE, b" ")
    return text


def as_utf8(data: bytes, remarks: Remarks, usual: str | None = None) -> bytes:
    try:
        pa.array([data], pa.large_binary()).cast(pa.large_string())
    except pa.ArrowInvalid:
        pass
    else:
        return data
    if usual:
        remarks.note(f"The text is not UTF-8, so it is in its format's code page, {usual}.")
        return data.decode(usual, errors="replace").encode()
    for encoding, words in _CODE_PAGES.items():
        if any(word.encode(encoding) in data[:8192] for word in words):
            remarks.note(f"The text is not UTF-8; its header is in the code page {encoding}.")
            return data.decode(encoding, errors="replace").encode()
    remarks.doubt(
        "The text is not UTF-8 and was read as Windows-1252. Numbers are not affected; "
        "if names look wrong, save the file as UTF-8."
    )
    # Byte by byte, since a file edited on two systems can hold both encodings.
    stray = {0xDC00 + n: bytes([n]).decode("cp1252", errors="replace") for n in range(128, 256)}
    text = data.decode(errors="surrogateescape")
    return re.sub("[\udc80-\udcff]+", lambda run: run[0].translate(stray), text).encode()
