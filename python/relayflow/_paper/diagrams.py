"""The paper's two slot diagrams, for four nodes."""

import itertools

from .._channels.nodes import node_names
from .._plots.slots import Arrow, Panel

_NAMES = node_names(4)
_SENDERS, _LISTENERS = (0, 1, 2), (1, 2, 3)


def fo_slots() -> list[Panel]:
    broadcasts = [(f"Broadcast by {_NAMES[a]}", (a,), _LISTENERS) for a in _SENDERS]
    accesses = [(f"Multiple access at {_NAMES[b]}", _SENDERS, (b,)) for b in _LISTENERS]
    return _panels([slot for pair in zip(broadcasts, accesses, strict=True) for slot in pair])


def bound_slots() -> list[Panel]:
    return _panels(
        [
            ("Broadcast by S", (0,), _LISTENERS),
            ("S and R1 send", (0, 1), (2, 3)),
            ("S and R2 send", (0, 2), (1, 3)),
            ("Multiple access at D", _SENDERS, (3,)),
        ]
    )


def _panels(slots: list[tuple[str, tuple[int, ...], tuple[int, ...]]]) -> list[Panel]:
    flows = itertools.count(1)
    return [
        Panel(
            f"{title}\nduration $t_{number}$",
            len(_NAMES),
            [Arrow(a, b, f"$x_{{{next(flows)}}}$") for a in senders for b in listeners if a != b],
        )
        for number, (title, senders, listeners) in enumerate(slots, start=1)
    ]
