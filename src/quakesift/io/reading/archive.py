"""The files in a zip archive, within the limits."""

import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator

from quakesift.errors import InputError, require
from quakesift.io.reading import table
from quakesift.io.reading.source import BLOCK_BYTES, Blocks
from quakesift.io.values.remarks import show

_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError),
    *(NotImplementedError, ValueError, OverflowError),
)
_NO_DATA = re.compile(
    r"(?i)(?:^|/)(?:__MACOSX/|\.|read_?me|licen[cs]e)|/$"
    r"|\.(?:pdf|docx?|rtf|md|png|jpe?g|gif|svg|kmz|shx|sb[nx]|qix|qpj|qmd|shp\.xml|py|m|r)$"
)


def _listing(data: bytes, what: str) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except _DAMAGE as error:
        raise InputError(f"is a damaged or unfinished {what}: {show(error)}.") from None
    infos = archive.infolist()
    for packed, size in [
        (len(data), sum(member.file_size for member in infos)),
        *((member.compress_size, member.file_size) for member in infos),
    ]:
        require(not table.expands_too_far(packed, size), table.TOO_COMPRESSED)
    require(
        not any(member.flag_bits & 1 for member in infos),
        f"is an encrypted {what}. Unpack it first.",
    )
    return archive


def is_workbook(data: bytes) -> bool:
    names = _listing(data, "zip archive or xlsx workbook").namelist()
    return any(name.startswith("xl/") for name in names) or {"mimetype", "content.xml"} <= {*names}


def members(data: bytes, what: str = "zip archive") -> Iterator[tuple[str, Blocks]]:
    """Names and contents, without folders, hidden files, pictures and documents."""
    archive = _listing(data, what)

    def blocks(member: zipfile.ZipInfo) -> Blocks:
        try:
            with archive.open(member) as file:
                yield from iter(lambda: file.read(BLOCK_BYTES), b"")
        except _DAMAGE as error:
            raise InputError(f"is in a damaged {what}: {show(error)}.") from None

    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        if not _NO_DATA.search(member.filename):
            yield member.filename, blocks(member)
