"""JSON files that name their format and its version."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .atomic import FilePath, replacing


@dataclass(frozen=True)
class Format:
    """A stored format. A new version needs a migration in its reader and a sample in the tests."""

    name: str
    version: int
    noun: str

    def stamp(self, content: dict[str, Any]) -> dict[str, Any]:
        return {"format": self.name, "version": self.version, **content}

    def read(self, path: Path) -> dict[str, Any]:
        try:
            content = json.loads(path.read_bytes())
        except (ValueError, RecursionError):
            raise ValueError(f"{self.noun} {path} is damaged, or is not JSON") from None
        if not isinstance(content, dict) or content.get("format") != self.name:
            raise ValueError(f"{path} is not a relayflow {self.noun}")
        if content.get("version") not in range(1, self.version + 1):
            raise ValueError(
                f"{self.noun} {path} has format version {content.get('version')!r}, and this "
                f"relayflow reads up to {self.version} (upgrade relayflow to open it)"
            )
        return content


def write(path: FilePath, content: dict[str, Any]) -> None:
    with replacing(path) as file:
        file.write(json.dumps(content, allow_nan=False).encode() + b"\n")


def digest(content: dict[str, Any]) -> str:
    """A checksum of everything but the entry ``sha256``."""
    rest = {key: value for key, value in content.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(rest).encode()).hexdigest()
