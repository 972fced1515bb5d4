"""How a study is run. No result depends on these."""

from dataclasses import dataclass
from typing import Any

from .._arguments import thread_count
from .._io.atomic import FilePath
from .executors import check_executor


@dataclass(frozen=True)
class RunOptions:
    """The arguments of these names, which every estimator takes."""

    threads: int | None = None
    executor: Any = None
    checkpoint: FilePath | None = None
    progress: bool | None = None

    def __post_init__(self) -> None:
        if self.threads is not None:
            object.__setattr__(self, "threads", thread_count(self.threads))
        if self.executor is not None:
            check_executor(self.executor)
