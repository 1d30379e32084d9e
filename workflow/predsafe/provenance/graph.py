"""The lineage graph: sources and rules in rows, from the raw files down to the chapter.

The layout is Sugiyama, Tagawa and Toda's (1981): ranks of limited width, a waypoint wherever an
arrow passes a rank, and each rank ordered by the mean position of its neighbours.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from predsafe.provenance.record import Record

NODE_HEIGHT = 30
_RANK_HEIGHT = 72
_CHARACTER_WIDTH = 7.3
_GAP = 12
_ROW_WIDTH = 1100
_SWEEPS = 8


@dataclass
class Node:
    """A box, or, with no label, a point that an arrow passes."""

    label: str = ""
    kind: str = "waypoint"
    anchor: str = ""
    x: float = 0.0
    y: float = 0.0

    @property
    def width(self) -> float:
        return round(len(self.label) * _CHARACTER_WIDTH + 18) if self.label else 0


@dataclass(frozen=True)
class Drawing:
    nodes: list[Node]
    #: SVG path data.
    arrows: list[str]
    width: float
    height: float


def lineage_graph(record: Record) -> tuple[dict[str, Node], dict[str, set[str]]]:
    """One node per source and per rule, and the nodes that each one reads."""
    nodes: dict[str, Node] = {}
    parents: dict[str, set[str]] = {}
    jobs = Counter(step["rule"] for step in record.steps)

    def origin(path: str) -> str:
        file = record.files[path]
        maker = {step["rule"] for step in record.makers([path])}
        if file["source"] is None and maker:
            return maker.pop()
        name = file["source"]["name"] if file["source"] else "other files"
        key = f"source {name}"
        nodes.setdefault(key, Node(name, "source", f"source-{name}".replace(" ", ".")))
        parents.setdefault(key, set()).update(maker)
        return key

    for step in record.steps:
        rule = step["rule"]
        read = {origin(path) for path in step["inputs"]}
        label = rule if jobs[rule] == 1 else f"{rule} ×{jobs[rule]}"
        nodes.setdefault(rule, Node(label, "step", f"step-{step['id']}"))
        # A rule's jobs can feed one another, directly or not. The graph must stay free of loops.
        parents.setdefault(rule, set()).update(
            key for key in read if key != rule and rule not in _ancestors(key, parents)
        )
    return nodes, parents


def _ancestors(key: str, parents: dict[str, set[str]]) -> set[str]:
    found: set[str] = set()
    waiting = [key]
    while waiting:
        new = parents.get(waiting.pop(), set()) - found
        found |= new
        waiting += new
    return found


def draw(nodes: dict[str, Node], parents: dict[str, set[str]]) -> Drawing:
    """Place the nodes. An arrow that a longer route implies is left out."""
    nodes = dict(nodes)
    above = {key: _ancestors(key, parents) for key in nodes}
    direct = [
        (parent, key)
        for key in nodes
        for parent in sorted(parents[key])
        if not any(parent in above[other] for other in parents[key])
    ]
    rank = _ranks(nodes, above, direct)
    routes = []
    for parent, child in direct:
        # Arrows to the same node share their waypoints, and so join on the way.
        passed = {f"{child} at {level}": level for level in range(rank[parent] + 1, rank[child])}
        rank |= passed
        nodes |= {key: Node() for key in passed}
        routes.append([parent, *passed, child])
    levels = range(max(rank.values(), default=0) + 1)
    rows = [[key for key in nodes if rank[key] == level] for level in levels]
    width = _arrange(rows, nodes, [link for route in routes for link in pairwise(route)])
    return Drawing(
        nodes=[node for node in nodes.values() if node.label],
        arrows=[_curve([nodes[key] for key in route]) for route in routes],
        width=width,
        height=(len(rows) - 1) * _RANK_HEIGHT + NODE_HEIGHT + 4,
    )


def _ranks(
    nodes: dict[str, Node], above: dict[str, set[str]], arrows: list[tuple[str, str]]
) -> dict[str, int]:
    """From the bottom up, each node goes in the first row above its readers that has room."""
    height: dict[str, int] = {}
    used: defaultdict[int, float] = defaultdict(float)
    for key in sorted(above, key=lambda key: -len(above[key])):
        level = max((height[child] + 1 for parent, child in arrows if parent == key), default=0)
        while used[level] and used[level] + nodes[key].width > _ROW_WIDTH:
            level += 1
        height[key] = level
        used[level] += nodes[key].width + _GAP
    return {key: max(height.values()) - level for key, level in height.items()}


def _arrange(rows: list[list[str]], nodes: dict[str, Node], links: list[tuple[str, str]]) -> float:
    """Order and centre each row, and return the width of the widest."""
    widths = [sum(nodes[key].width + _GAP for key in row) for row in rows]

    def place(level: int) -> None:
        left = (max(widths) - widths[level] + _GAP) / 2
        for key in rows[level]:
            nodes[key].x = left + nodes[key].width / 2
            nodes[key].y = level * _RANK_HEIGHT + NODE_HEIGHT / 2 + 2
            left += nodes[key].width + _GAP

    for level in range(len(rows)):
        place(level)
    for sweep in range(_SWEEPS):
        downwards = sweep % 2 == 0
        pairs = [(b, a) if downwards else (a, b) for a, b in links]
        for level in range(len(rows))[:: 1 if downwards else -1]:
            rows[level] = sorted(
                rows[level],
                key=lambda key: fmean([nodes[b].x for a, b in pairs if a == key] or [nodes[key].x]),
            )
            place(level)
    return max(widths)


def _curve(route: list[Node]) -> str:
    half = NODE_HEIGHT / 2
    path = f"M{route[0].x:.0f} {route[0].y + half:.0f}"
    for upper, lower in pairwise(route):
        middle = (upper.y + lower.y) / 2
        path += f"C{upper.x:.0f} {middle:.0f} {lower.x:.0f} {middle:.0f}"
        path += f" {lower.x:.0f} {lower.y - half:.0f}"
        if not lower.label:
            path += f"V{lower.y + half:.0f}"
    return path
