"""The rule that the user is building, with what the log offers for it and how many cases match."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from nestchart.cases.filters import Filter, Rule
from nestchart.cases.rules import RuleError, parse
from nestchart.gui.controllers.explorer import Explorer
from nestchart.gui.controllers.query import Arguments, Query
from nestchart.gui.models.text import sentence
from nestchart.gui.worker import rules
from nestchart.gui.worker.client import Lane
from nestchart.gui.worker.rules import Preview
from nestchart.pipeline.settings import Settings


class RuleDraft(QObject):
    """A rule that is not applied yet. It may be meant to replace a filter."""

    changed = Signal()
    """The text is another one, or its preview has come."""
    list_wanted = Signal()
    """The user wants the cases that are kept listed."""

    def __init__(self, explorer: Explorer) -> None:
        super().__init__()
        self._explorer = explorer
        self.text = ""
        self.replaces: Filter | None = None
        self._mistake: RuleError | None = None
        self.offers = Query(explorer, Lane.OFFERS, rules.offers, self._of_offers)
        self._preview = Query(explorer, Lane.RULE, rules.preview, self._of_preview)
        self._preview.changed.connect(self.changed)

    def begin(self, replaces: Filter | None = None) -> None:
        """Starts on a new rule, or on that of a filter."""
        self.replaces = replaces
        self.write(str(replaces.rule) if replaces else "")
        for query in (self._preview, self.offers):
            query.subscribe(self)

    def end(self) -> None:
        """Asks the worker nothing more about it."""
        for query in (self._preview, self.offers):
            query.unsubscribe(self)

    def write(self, text: str) -> None:
        """Changes the rule's text, which need not be right yet."""
        self.text, self._mistake = text, None
        try:
            parse(text)
        except RuleError as error:
            self._mistake = error
        self._preview.update()
        self.changed.emit()

    @property
    def preview(self) -> Preview | None:
        """The cases that match; None until they are counted, and for a rule with a mistake."""
        result = self._preview.result
        return result if isinstance(result, Preview) and not self._mistake else None

    @property
    def problem(self) -> str:
        """What is wrong with the rule, if anything."""
        found = self._mistake or self._preview.result
        if not self.text.strip():
            return ""
        if isinstance(found, RuleError):
            return f"At position {found.position + 1}: {found.problem}"
        # In a log that is too large to count the cases, a rule may be applied all the same.
        return "" if self.offers.problem else sentence(self._preview.problem)

    def apply(self, *, keep: bool, listed: bool = False) -> None:
        """Makes it a filter that keeps, or drops, the cases that match."""
        self._explorer.add_filter(Filter(Rule(self.text.strip()), keep), instead_of=self.replaces)
        if listed:
            self.list_wanted.emit()

    def compare(self) -> None:
        """Compares the cases that match with the others."""
        self._explorer.compare_group(self.text.strip())

    def list_only(self, rule: str) -> None:
        """Ends the comparison, and keeps and lists the cases that match a rule, in one step."""
        choices = self._explorer.choices.without_comparison()
        settings = choices.settings.with_filters(Filter(Rule(rule)))
        self._explorer.change(replace(choices, settings=settings))
        self.list_wanted.emit()

    def list_skipping(self, key: str) -> None:
        """Keeps and lists the cases that have the step after a node's, but not that node's own."""

        def keep(found: Filter) -> None:
            self._explorer.add_filter(found)
            self.list_wanted.emit()

        if (worker := self._explorer.worker) and (settings := self._settings(None)):
            worker.ask(Lane.SKIPS, partial(rules.skipping, settings, key), keep)

    def _settings(self, without: Filter | None) -> Settings | None:
        picture = self._explorer.picture
        if picture is None or not picture.has_log:
            return None
        settings = picture.choices.settings
        return replace(
            settings,
            discovery=settings.discovery.without_sliders(),
            filters=tuple(each for each in settings.filters if each != without),
            baseline=None,
        )

    def _of_offers(self) -> Arguments | None:
        settings = self._settings(self.replaces)
        return (settings, self._explorer.selection) if settings else None

    def _of_preview(self) -> Arguments | None:
        settings = self._settings(self.replaces)
        return (settings, self.text) if settings and not self._mistake else None
