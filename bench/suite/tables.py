"""Collects the figures, and prints them as Markdown."""

import sys
from dataclasses import dataclass, field


def duration(seconds: float) -> str:
    if seconds >= 0.9995:
        return f"{seconds:.2f} s"
    if seconds < 0.0009995:
        return f"{1e6 * seconds:.3g} µs"
    return f"{1000 * seconds:.3g} ms"


def verdict(holds: bool) -> str:
    return "yes" if holds else "**no**"


@dataclass
class Table:
    header: list[str]
    rows: list[list[str]] = field(default_factory=list)

    def add(self, *cells: str) -> None:
        """Also shows the row at once, since a whole run takes minutes."""
        print(" ", *cells, sep="  ", file=sys.stderr)
        self.rows.append(list(cells))

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


class Tables:
    def __init__(self) -> None:
        self.races = Table(["Workload", "lcdc", "Status", "Fastest peer",
                            "Its time", "Speed-up", "With an intercept"])
        self.lcdc = Table(["Workload", "lcdc", "Status", "Iterations",
                           "Passes", "Error"])
        self.peers = Table(["Workload", "Peer", "Time", "Tolerance", "Error"])
        self.budgets = Table(["Measure", "Figures", "Ratio", "Target", "Met"])

    def add_race(self, title: str, seconds: float, status: str,
                 peers: dict[str, float], intercept: str) -> None:
        standing = ["", "", ""]
        if peers:
            fastest = min(peers, key=peers.__getitem__)
            standing = [fastest, duration(peers[fastest]),
                        f"{peers[fastest] / seconds:.1f}×"]
        self.races.add(title, duration(seconds), status, *standing, intercept)

    def markdown(self) -> str:
        tables = [self.races, self.budgets, self.lcdc, self.peers]
        return "\n\n".join(table.markdown() for table in tables if table.rows)
