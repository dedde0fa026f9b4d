"""Gives the agent to the JVMs of a command, in the quietest way that reaches them."""

import fnmatch
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from nestchart.errors import InputError
from nestchart.java.jdk import agent_jar, check_runtime, find_compiler
from nestchart.recorder.scope import normalised
from nestchart.recorder.spool import PROBLEMS
from nestchart.spools.folder import Setup

_JVMS = ("java", "javaw")
_MAVEN = ("mvn", "mvnw")
COMMANDS = (*_JVMS, *_MAVEN, "mvnd", "gradle", "gradlew", "ant")
"""The commands that are known to run Java."""
_MENTION = re.compile(rf"JAVA_HOME|\b({'|'.join(COMMANDS)})\b(?![/\\])")
_BUILD_FILES = ("pom.xml", "build.gradle", "build.gradle.kts", "build.xml", "build.sbt")
_LONGEST_SCRIPT = 1 << 16


def join(
    recording: Path, command: Sequence[str], given: Mapping[str, str]
) -> tuple[list[str], dict[str, str]]:
    """The command, and the variables to add, with which its JVMs write to a recording."""
    if not command:
        return [], {}
    name = Path(command[0]).stem.lower()
    setup = Setup.read(recording)
    if name in _JVMS:
        check_runtime(Path(command[0]))
        option = _prepare(recording, setup, given, Path(command[0]))
        return [command[0], option, *command[1:]], {}
    if name in COMMANDS:
        return list(command), _variable(name, _prepare(recording, setup, given), given)
    if not name.startswith("python") and _may_run_java(command, Path(setup.project)):
        try:
            return list(command), _variable(name, _prepare(recording, setup, given), given)
        except InputError as error:  # It is only a guess, so the command runs all the same.
            with (recording / PROBLEMS).open("a", encoding="utf-8") as problems:
                print(error, file=problems)
    return list(command), {}


def _variable(name: str, option: str, given: Mapping[str, str]) -> dict[str, str]:
    """Every JVM reads JAVA_TOOL_OPTIONS, but says so. Maven's own variable can hold no space."""
    if name in _MAVEN and not re.search(r"\s", option):
        variable = "MAVEN_OPTS"
    else:
        variable, option = "JAVA_TOOL_OPTIONS", f'"{option}"'
    return {variable: f"{given.get(variable, '')} {option}".lstrip()}


def _may_run_java(command: Sequence[str], project: Path) -> bool:
    """Whether a command stands in a Java project, or names Java, itself or in its script."""
    texts = list(command)
    for word in command[:2]:
        with suppress(OSError, ValueError):
            texts.append(_script_text(project / word))
    is_java_project = any((project / file).is_file() for file in _BUILD_FILES)
    return is_java_project or any(map(_MENTION.search, texts))


def _script_text(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        content = file.read(_LONGEST_SCRIPT)
    return "" if b"\0" in content else content.decode(errors="replace")


def _prepare(
    recording: Path, setup: Setup, given: Mapping[str, str], java: Path | None = None
) -> str:
    """Builds the agent, writes what its class `Settings` reads, and gives the JVM's option."""
    jar = agent_jar(find_compiler(given, java), given)
    # As addresses, paths have no spaces and get through any locale.
    option = f"-javaagent:{jar}={recording.as_uri()}"
    texts = [option, Path(setup.project).as_uri()]
    for kind, globs in (("include", setup.include), ("exclude", setup.exclude)):
        for glob in globs:
            texts += [kind, glob, _pattern(glob)]
    (recording / "java-settings").write_text("\0".join(texts), "utf-8", "replace")
    return option


def _pattern(glob: str) -> str:
    """A glob as a regular expression, which Java reads as Python does."""
    return fnmatch.translate(normalised(glob))
