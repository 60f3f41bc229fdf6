"""The files of an import, held in memory. A name is a label, and never opened as a path."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from dawn_service.errors import DawnError
from dawn_service.importers import limits
from dawn_service.importers.messages import naming

SIDECARS = (".shx", ".dbf", ".prj", ".cpg")

_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class File:
    """A file that was given, or unpacked from an archive."""

    name: str
    data: bytes
    part: str = "files"  # the field of the form that it comes in

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @property
    def family(self) -> str:
        """What a file has in common with its sidecars."""
        return self.name.lower().removesuffix(self.suffix)

    @property
    def is_zip(self) -> bool:
        """Some servers leave a few lines of their own in front of an archive."""
        before, signature, _ = self.data[:1024].partition(_ZIP)
        return bool(signature) and b"\0" not in before

    @property
    def is_workbook(self) -> bool:
        return self.is_zip and b"xl/workbook.xml" in self.data[-(2**16) :]


def from_disk(paths: Sequence[Path]) -> list[File]:
    """The files, and the sidecars that lie beside a shapefile or a grid."""
    wanted = dict.fromkeys(paths)
    for path in paths:
        if path.suffix.lower() in (".shp", ".asc", ".txt", ".tif", ".tiff"):
            for suffix in SIDECARS:
                beside = (path.with_suffix(suffix), path.with_suffix(suffix.upper()))
                wanted |= dict.fromkeys([found for found in beside if found.is_file()][:1])
    files: list[File] = []
    for path in wanted:
        with naming(str(path)):
            if path.is_dir():
                raise DawnError("it is a directory; pack it as a zip, or name the files in it")
            try:
                with path.open("rb") as opened:
                    data = opened.read(limits.MAX_IMPORT_BYTES + 1)
            except OSError as error:
                raise DawnError(str(error.strerror).lower()) from None
            is_namesake = sum(other.name == path.name for other in wanted) > 1
            name = path.as_posix() if is_namesake else path.name
            files.append(File(name.encode(errors="replace").decode(), data))
            limits.check_bytes(sum(len(file.data) for file in files))
    return files


class Unpacker:
    """Opens archives, with one allowance of bytes and files for a whole import."""

    def __init__(self) -> None:
        self._bytes_left = limits.MAX_UNPACKED_BYTES
        self._files_left = limits.MAX_FILES

    def unpack(self, file: File, depth: int = 0) -> Iterator[File]:
        """The file itself, or all that is inside it."""
        is_gzip = file.data.startswith(_GZIP)
        if not (is_gzip or file.is_zip):
            yield file
            return
        if depth == limits.MAX_ARCHIVE_DEPTH:
            raise DawnError(f"archives are nested deeper than the limit of {depth}")
        try:
            members = [self._gunzip(file)] if is_gzip else self._unzip(file)
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
            raise DawnError("the archive is damaged or cut short") from None
        if file.is_workbook:  # unzipped only to hold it to the limits
            yield file
            return
        for member in members:
            yield from self.unpack(member, depth + 1)

    def _unzip(self, file: File) -> list[File]:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            entries = [entry for entry in archive.infolist() if not _is_litter(entry.filename)]
            self._spend(sum(entry.file_size for entry in entries), len(entries))
            members = []
            for entry in entries:
                if entry.flag_bits & 1:
                    raise DawnError("the archive has a password; unpack it first")
                # Python sets no bound on what one step of bzip2 or LZMA unpacks to.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise DawnError("the archive is not packed with Deflate; unpack it first")
                with archive.open(entry) as opened:
                    data = opened.read(entry.file_size)
                name = entry.filename.replace("\\", "/")
                if file.suffix == ".kmz" and name.lower() == "doc.kml":
                    name = f"{file.stem}.kml"
                members.append(File(f"{file.name}/{name}", data))
            return members

    def _gunzip(self, file: File) -> File:
        stream = zlib.decompressobj(wbits=31)
        data = stream.decompress(file.data, self._bytes_left + 1)
        self._spend(len(data), 1)
        if not stream.eof or stream.unused_data.strip(b"\0"):
            raise EOFError
        return File(file.name.removesuffix(".gz"), data)

    def _spend(self, size: int, files: int) -> None:
        self._bytes_left -= size
        self._files_left -= files
        if self._bytes_left < 0:
            most = limits.MAX_UNPACKED_BYTES // 2**20
            raise DawnError(f"it unpacks to over the limit of {most} MiB; {limits.CROP_FIRST}")
        if self._files_left < 0:
            raise DawnError(f"it holds more than the limit of {limits.MAX_FILES:,} files")


def _is_litter(name: str) -> bool:
    return name.endswith("/") or PurePosixPath(name).name.startswith("._")
