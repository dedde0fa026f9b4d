"""speedscope's file format, sampled as py-spy writes it or evented as pyinstrument does."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from nestchart.errors import InputError
from nestchart.log.events import EventLog
from nestchart.readers.profiles.checks import counted_from_one, listed, time_of
from nestchart.readers.profiles.stacks import ANONYMOUS, Frame, Function, Position, Profile, Sample
from nestchart.readers.source import Source
from nestchart.readers.traces.json_text import JsonText
from nestchart.readers.traces.json_values import field, objects, text
from nestchart.words import excerpt

_UNITS = {"nanoseconds": 1, "microseconds": 10**3, "milliseconds": 10**6, "seconds": 10**9}
_SAMPLERS = ("pyinstrument", "Microsoft.Diagnostics")
"""The exporters that take samples, but write them as events."""
_GIVE_POSITIONS = ("py-spy", "rbspy")
"""The exporters whose lines say where a function stands, and not where it is defined."""
_OWN_TIME = Function("[self]")
"""pyinstrument's frame for the time in which a function calls nothing."""


def read(source: Source) -> EventLog:
    """Reads a speedscope file, with a trace for each of its profiles."""
    profile = Profile()
    document = JsonText(source, profile.repairs).value()
    entries = listed(field(field(document, "shared"), "frames"), "frames")
    exporter = text(document.get("exporter")) or ""
    frames = [Frame(_function(entry)) for entry in objects(entries)]
    if exporter.startswith(_GIVE_POSITIONS):
        frames = _with_positions(frames)
    for thread in objects(document.get("profiles")):
        profile.begin_thread(text(thread.get("name")) or "thread")
        unit = _unit(thread, profile)
        if thread.get("type") == "sampled":
            profile.add_samples(_samples(thread, frames, unit))
        elif thread.get("type") == "evented":
            _add_events(thread, frames, unit, profile)
            if exporter.startswith(_SAMPLERS):
                profile.mark_sampled()
        else:
            raise InputError("a profile's type is neither sampled nor evented")
    return profile.log()


def _function(entry: dict[str, Any]) -> Function:
    return Function(
        text(entry.get("name")) or ANONYMOUS,
        text(entry.get("file")) or None,
        counted_from_one(entry.get("line"), first=1),
        counted_from_one(entry.get("col"), first=1),
    )


def _with_positions(frames: list[Frame]) -> list[Frame]:
    """Makes one function of the frames that differ only in their lines; it gets the first."""
    lines = defaultdict(set)
    for (name, file, line, _), _ in frames:
        if line:
            lines[name, file].add(line)
    if all(len(seen) == 1 for seen in lines.values()):
        return frames  # With --function, the lines are those of the definitions after all.
    return [
        Frame(Function(name, file, min(lines[name, file], default=None)), Position(file, line))
        for (name, file, line, _), _ in frames
    ]


def _unit(thread: dict[str, Any], profile: Profile) -> int:
    """How many nanoseconds a value of 1 stands for."""
    unit = text(thread.get("unit")) or "none"
    if unit not in _UNITS:
        profile.repairs.add("assumed-unit", f"{excerpt(unit)} as milliseconds")
    return _UNITS.get(unit, _UNITS["milliseconds"])


def _frame(frames: list[Frame], index: Any) -> Frame:
    if type(index) is not int or not 0 <= index < len(frames):
        raise InputError(f"the profile has no frame {index!r:.40}")
    return frames[index]


def _samples(thread: dict[str, Any], frames: list[Frame], unit: int) -> Iterator[Sample]:
    stacks = listed(thread.get("samples"), "samples")
    weights = listed(thread.get("weights"), "weights")
    if len(stacks) != len(weights):
        raise InputError("the profile has not as many weights as samples")
    start = time_of(thread.get("startValue", 0), unit)
    for stack, weight in zip(stacks, weights, strict=True):
        end = start + max(time_of(weight, unit), 0)
        yield Sample(start, end, [_frame(frames, index) for index in listed(stack, "frames")])
        start = end


def _add_events(thread: dict[str, Any], frames: list[Frame], unit: int, profile: Profile) -> None:
    time = None
    for event in objects(thread.get("events")):
        function = _frame(frames, event.get("frame")).function
        at = time_of(event.get("at"), unit)
        time = at if time is None else max(time, at)
        if function == _OWN_TIME:
            continue
        if event.get("type") == "O":
            profile.open(function, time)
        elif event.get("type") != "C":
            profile.repairs.add("bad-event", excerpt(function.name))
        elif function == profile.innermost:
            profile.close(time)
        else:
            profile.repairs.add("stray-end", excerpt(function.name))
    while unclosed := profile.innermost:
        profile.repairs.add("unmatched-start", excerpt(unclosed.name))
        profile.close(max(time or 0, time_of(thread.get("endValue", 0), unit)))
