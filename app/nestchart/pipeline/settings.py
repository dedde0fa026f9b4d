"""All that decides a model."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from nestchart.analysis.filters import Filter
from nestchart.discovery.options import DiscoveryOptions
from nestchart.hierarchy.options import HierarchyOptions
from nestchart.readers.options import ReadOptions


@dataclass(frozen=True)
class Settings:
    files: tuple[Path, ...] = ()
    hierarchy: HierarchyOptions = field(default_factory=HierarchyOptions)
    discovery: DiscoveryOptions = field(default_factory=DiscoveryOptions)
    reading: ReadOptions = field(default_factory=ReadOptions)
    filters: tuple[Filter, ...] = ()

    def with_reading(self, **changes: Any) -> "Settings":
        return replace(self, reading=replace(self.reading, **changes))

    def with_hierarchy(self, **changes: Any) -> "Settings":
        return replace(self, hierarchy=replace(self.hierarchy, **changes))

    def with_discovery(self, **changes: Any) -> "Settings":
        return replace(self, discovery=replace(self.discovery, **changes))

    @property
    def title(self) -> str:
        more = f" and {len(self.files) - 1} more" if len(self.files) > 1 else ""
        return self.files[0].name + more if self.files else ""
