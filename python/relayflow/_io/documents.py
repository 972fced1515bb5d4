"""JSON files that name their format and its version."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .atomic import FilePath, replacing

# Reading a file, or writing it, takes several times its size in memory.
MAX_BYTES = 512 * 2**20
_PIECE_BYTES = 2**20


@dataclass(frozen=True)
class Format:
    """A stored format. A new version needs a migration in its reader and a sample in the tests."""

    name: str
    version: int
    noun: str

    def stamp(self, content: dict[str, Any]) -> dict[str, Any]:
        return {"format": self.name, "version": self.version, **content}

    def read(self, path: Path, *others: "Format") -> dict[str, Any]:
        """The content of a file of this format, or of one of `others`."""
        versions = {each.name: each.version for each in (self, *others)}
        try:
            content = self._parse(path, list(versions))
        except MemoryError:
            raise MemoryError(f"{self.noun} {path} does not fit in memory; free some") from None
        if not isinstance(content, dict) or content.get("format") not in list(versions):
            raise ValueError(f"{path} is not a relayflow {self.noun}")
        newest = versions[content["format"]]
        if content.get("version") not in range(1, newest + 1):
            raise ValueError(
                f"{self.noun} {path} has format version {content.get('version')!r}, and this "
                f"relayflow reads up to {newest} (upgrade relayflow to open it)"
            )
        return content

    def _parse(self, path: Path, names: list[str]) -> Any:
        data = bytearray()
        with path.open("rb") as file:
            # A pipe or a device tells its size only as it is read.
            while max(len(data), path.stat().st_size) <= MAX_BYTES:
                if not (piece := file.read(_PIECE_BYTES)):
                    break
                data += piece
            else:
                raise ValueError(
                    f"{self.noun} {path} is past the size limit of {MAX_BYTES // 2**20} MiB, so "
                    "it is probably another kind of file"
                )
        # Other JSON may take forty times its size once it is parsed.
        marks = (name.encode(encoding) for name in names for encoding in ("utf-8", "utf-16-le"))
        if len(data) > _PIECE_BYTES and not any(mark in data for mark in marks):
            return None
        try:
            return json.loads(data)
        except (ValueError, RecursionError):
            raise ValueError(f"{self.noun} {path} is damaged, or is not JSON") from None


def write(path: FilePath, content: dict[str, Any]) -> None:
    data = json.dumps(content, allow_nan=False).encode()
    if len(data) >= MAX_BYTES:
        raise OSError(
            f"{path} would pass the size limit of {MAX_BYTES // 2**20} MiB and could not be read "
            "back; split the study"
        )
    with replacing(path) as file:
        file.writelines([data, b"\n"])


def digest(content: dict[str, Any]) -> str:
    """A checksum of everything but the entry ``sha256``."""
    rest = {key: value for key, value in content.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(rest).encode()).hexdigest()
