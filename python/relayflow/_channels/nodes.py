"""The names of nodes."""


def node_names(nodes: int) -> list[str]:
    return ["S", *(f"R{relay}" for relay in range(1, nodes - 1)), "D"]
