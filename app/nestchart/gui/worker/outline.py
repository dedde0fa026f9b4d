"""The named nodes of a model as a flat table, for the tree beside the canvas."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from nestchart.diagrams.labels import Labels, label, short_names
from nestchart.diagrams.painter import describe, recursive_calls, spell_calls
from nestchart.metrics.measures import Metric, Statistic, title
from nestchart.model.tree import Kind, Node, named_nodes
from nestchart.vocabulary import PROGRAM, Vocabulary

NO_PARENT = -1


@dataclass(frozen=True)
class Outline:
    """The named nodes of a model, one row in each list for each; a node precedes all it holds."""

    keys: list[str] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    kinds: list[Kind] = field(default_factory=list)
    parents: list[int] = field(default_factory=list)
    levels: list[int] = field(default_factory=list)
    tips: list[str] = field(default_factory=list)
    columns: dict[Metric, list[float | None]] = field(default_factory=dict)
    shortening: Labels = Labels.FULL
    statistic: Statistic = Statistic.SUM
    """Of the columns that hold times."""
    recursive: dict[str, int] = field(default_factory=dict)
    """The recursive calls of each state that has any, by its key."""
    words: Vocabulary = PROGRAM

    @classmethod
    def of(
        cls,
        root: Node,
        labels: Labels,
        values: Mapping[Metric, Mapping[str, float]],
        statistic: Statistic = Statistic.SUM,
        words: Vocabulary = PROGRAM,
    ) -> Outline:
        """The outline of a tree, with a column for each metric's values by key."""
        rows = list(_rows(root))
        short = short_names((node.name for node, _, _ in rows), labels)
        labels = labels.resolved(short)
        recursive = recursive_calls(root)
        return cls(
            keys=[node.key for node, _, _ in rows],
            names=[node.name for node, _, _ in rows],
            labels=[short[node.name] for node, _, _ in rows],
            kinds=[node.kind for node, _, _ in rows],
            parents=[parent for _, parent, _ in rows],
            levels=[level for _, _, level in rows],
            tips=[describe(node, recursive.get(node.key, 0), words) for node, _, _ in rows],
            columns={m: [v.get(node.key) for node, _, _ in rows] for m, v in values.items()},
            shortening=labels,
            statistic=statistic,
            recursive=recursive,
            words=words,
        )

    def heading(self, metric: Metric) -> str:
        """The title of a metric's column."""
        return title(metric, self.statistic, self.words)

    def short(self, name: str) -> str:
        """A name, shortened as in the diagram."""
        return self._label_of.get(name) or label(name, self.shortening)

    @cached_property
    def _label_of(self) -> dict[str, str]:
        return dict(zip(self.names, self.labels, strict=True))

    def cell(self, metric: Metric, row: int) -> str:
        """The text of a node's figure, which for calls is the same as on the canvas."""
        value = self.columns[metric][row]
        if metric is Metric.CALLS and value is not None:
            return spell_calls(int(value), self.recursive.get(self.keys[row], 0))
        return metric.spell(value)

    @cached_property
    def row_of(self) -> dict[str, int]:
        """The row of each node, by its key."""
        return {key: row for row, key in enumerate(self.keys)}

    def ancestors(self, row: int) -> Iterator[int]:
        """The rows of the states around a row, from its parent upward."""
        while (row := self.parents[row]) != NO_PARENT:
            yield row

    def rows_named(self, name: str) -> list[int]:
        """The rows of an activity. Where its name is split into levels, each row has one part."""

        def is_last_part(row: int) -> bool:
            parts = (self.names[level] for level in (row, *self.ancestors(row)))
            return self.kinds[row] is Kind.ACTIVITY and all(part in name for part in parts)

        rows = range(len(self.names))
        return [row for row in rows if self.names[row] == name] or list(filter(is_last_part, rows))

    def search(self, text: str) -> list[int]:
        """The rows whose names hold every word of the text, in any letter case."""
        words = text.casefold().split()
        names = enumerate(map(str.casefold, self.names if words else ()))
        return [row for row, name in names if all(word in name for word in words)]


def _rows(root: Node) -> Iterator[tuple[Node, int, int]]:
    stack = [(node, NO_PARENT, 1) for node in reversed(named_nodes(root))]
    row = 0
    while stack:
        node, _, level = entry = stack.pop()
        yield entry
        if node.kind is Kind.SUB:
            stack += [(inner, row, level + 1) for inner in reversed(named_nodes(node.children[0]))]
        row += 1
