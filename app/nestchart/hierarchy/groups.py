"""Groups of activities that the user names, as in `Payment=Pay*,Refund`, and their members."""

import fnmatch
import json
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

from nestchart.errors import InputError
from nestchart.log.repairs import Repairs
from nestchart.words import excerpt, nearest

_QUOTED = r'"(?:[^"\\]|\\.)*+"'
_NAME = re.compile(rf"\s*({_QUOTED}|[^=]*?)\s*=(.*)", re.DOTALL)
# A comma in brackets belongs to a signature, or to a glob's set of characters.
_MEMBER = re.compile(rf"\s*({_QUOTED}(?=\s*(?:,|$))|(?:\([^()]*\)|\[[^][]*\]|[^,])+)")
_NEEDS_QUOTES = re.compile(r'[][,;*?"=]|^\s|\s$|\([^)]*$')


@dataclass(frozen=True)
class Group:
    """The name of a state, and what goes into it: globs, or in double quotes, exact names."""

    name: str
    members: tuple[str, ...]

    @classmethod
    def parse(cls, text: str) -> Group:
        """The group that `NAME=GLOB,GLOB` gives."""
        match = _NAME.fullmatch(text)
        members = [member.strip() for member in _MEMBER.findall(match[2])] if match else []
        if not (match and _unquoted(match[1]) and any(members)):
            raise InputError(
                f"a group is a name and its members, as in Payment=Pay*,Refund, not {excerpt(text)}"
            )
        return cls(_unquoted(match[1]), tuple(filter(None, members)))

    @classmethod
    def of(cls, name: str, names: Iterable[str]) -> Group:
        """The group of exactly these names."""
        return cls(name, tuple(dict.fromkeys(map(_spelt, names))))

    def __str__(self) -> str:
        return f"{_spelt(self.name)}={','.join(self.members)}"

    def without(self, name: str, heirs: Sequence[str]) -> Group:
        """This group, with `heirs` in the place of the member that has this name."""
        parts = (heirs if _unquoted(member) == name else [member] for member in self.members)
        return replace(self, members=tuple(dict.fromkeys(m for part in parts for m in part)))


def checked_group(given: object) -> str:
    """A value of the option as it is stored. The API also takes a name with its globs."""
    if isinstance(given, tuple) and len(given) == 2:
        name, globs = given
        given = f"{_spelt(str(name))}={globs if isinstance(globs, str) else ','.join(globs)}"
    return str(Group.parse(str(given)))


def split_groups(text: str) -> tuple[str, ...]:
    """The option's values from one line, in which semicolons stand between them."""
    return tuple(filter(None, map(str.strip, re.findall(rf"(?:{_QUOTED}|[^;])+", text))))


def ungrouped(texts: Sequence[str], name: str) -> tuple[str, ...]:
    """The option's values without one group. A group around it takes over its members."""
    groups = [Group.parse(text) for text in texts]
    heirs = [member for group in groups if group.name == name for member in group.members]
    return tuple(str(group.without(name, heirs)) for group in groups if group.name != name)


def _spelt(name: str) -> str:
    return json.dumps(name, ensure_ascii=False) if _NEEDS_QUOTES.search(name) else name


def _unquoted(text: str) -> str:
    if not re.fullmatch(_QUOTED, text):
        return text
    try:
        return str(json.loads(text, strict=False))
    except ValueError:  # A backslash that escapes nothing stands for itself.
        return text[1:-1]


def memberships(
    texts: Sequence[str],
    activities: Sequence[str],
    aliases: Sequence[Collection[str]],
    repairs: Repairs,
) -> dict[str, set[int]]:
    """For each group, the positions of its activities; inner groups come first.

    A glob matches an activity by its name or an alias, or an earlier group by its name. A later
    group may hold an earlier one or lie inside it; else it takes what the two share.
    """
    found: dict[str, set[int]] = {}
    for group in map(Group.parse, texts):
        inside = found.pop(group.name, set())
        for member in group.members:
            matching = _matching(member, activities, aliases, found)
            if not matching:
                repairs.add_to_example("nothing-grouped", _with_hint(member, [*activities, *found]))
            inside |= matching
        for earlier in found.values():
            if not (earlier <= inside or inside <= earlier):
                earlier -= inside
        found[group.name] = inside
    return {name: found[name] for name in sorted(found, key=lambda n: len(found[n])) if found[name]}


def _matching(
    member: str,
    activities: Sequence[str],
    aliases: Sequence[Collection[str]],
    groups: dict[str, set[int]],
) -> set[int]:
    name = _unquoted(member)
    if name in groups:
        return groups[name]
    if name in activities:  # A whole name means only itself, whatever signs it holds.
        return {number for number, activity in enumerate(activities) if activity == name}
    matches = re.compile(fnmatch.translate(name) if name == member else re.escape(name), re.DOTALL)
    named = (number for number, own in enumerate(activities) if matches.fullmatch(own))
    aliased = (number for number, own in enumerate(aliases) if any(map(matches.fullmatch, own)))
    return {*named, *aliased}


def _with_hint(member: str, names: Sequence[str]) -> str:
    """A glob such as `Pya*` is like the beginning of a name, and not like all of it."""
    glob = _unquoted(member)
    core, cut = glob.strip("*"), slice(None)
    if glob.endswith("*") != glob.startswith("*"):
        cut = slice(len(core)) if glob.endswith("*") else slice(-len(core), None)
    whole = {name[cut]: name for name in reversed(names)}
    meant = nearest(core, whole, 0)
    return excerpt(glob) + (f", whose nearest name is {excerpt(whole[meant])}" if meant else "")
