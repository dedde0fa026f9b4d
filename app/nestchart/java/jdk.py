"""Finds the user's JDK, and builds the agent with it."""

import hashlib
import re
import subprocess
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

from nestchart.errors import InputError
from nestchart.files import replacing
from nestchart.folders import cache_folder
from nestchart.programs import find_program, own_libraries_hidden

_SOURCE = Path(__file__).with_name("agent")
_OLDEST = 8
NO_JDK = (
    f"recording Java needs a JDK ({_OLDEST} or later), and none is found; install one, and put"
    " its java and javac on the path"
)
_JAR = "nestchart-agent.jar"
_MANIFEST = f"Premain-Class: nestchart.agent.Agent\nBoot-Class-Path: {_JAR}\n"
_OPTION_VARIABLES = ("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS", "JDK_JAVAC_OPTIONS", "CLASSPATH")


def check_runtime(java: Path) -> None:
    """Raises `InputError` if the release file beside a JVM shows that it can take no agent."""
    try:
        release = (java.resolve().parents[1] / "release").read_text("utf-8", "replace")
    except OSError, IndexError:
        return
    version = re.search(r'^JAVA_VERSION="(?:1\.)?(\d+)', release, re.M)
    if version and int(version[1]) < _OLDEST:
        raise InputError(
            f"this is Java {version[1]}; recording needs {_OLDEST} or later", str(java)
        )
    modules = re.search(r'^MODULES="(.*)"', release, re.M)
    if modules and "java.instrument" not in modules[1].split():
        cause = "this runtime lacks the module java.instrument; run the program with a full JDK"
        raise InputError(cause, str(java))


def find_compiler(environment: Mapping[str, str], java: Path | None = None) -> str:
    """The javac beside a JVM, else that of JAVA_HOME, else the one on the path."""
    folders = [java.resolve().parent] if java else []
    if home := environment.get("JAVA_HOME"):
        folders.append(Path(home, "bin"))
    for name in [*(str(folder / "javac") for folder in folders), "javac"]:
        if found := find_program(name):
            return found
    raise InputError(NO_JDK)


def agent_jar(javac: str, environment: Mapping[str, str]) -> Path:
    """The agent as this compiler builds it. It is built once, and then kept in the cache."""
    sources = sorted(_SOURCE.glob("*.java"))
    state = hashlib.sha256(f"{Path(javac).resolve()!r} {Path(javac).stat().st_mtime_ns}".encode())
    for content in (_MANIFEST.encode(), *map(Path.read_bytes, sources)):
        state.update(content)
    jar = cache_folder().absolute() / "java" / state.hexdigest()[:16] / _JAR
    if not jar.is_file():
        with tempfile.TemporaryDirectory() as classes:
            _compile(javac, sources, classes, environment)
            _pack(Path(classes), jar)
    return jar


def _compile(javac: str, sources: list[Path], classes: str, given: Mapping[str, str]) -> None:
    environment = {name: value for name, value in given.items() if name not in _OPTION_VARIABLES}
    # Built for the oldest Java, it suits every JVM that a command may start. The compiler of Java 8
    # knows no --release, and a future one will no longer build for that.
    for release in (["--release", str(_OLDEST)], []):
        options = ["-J-XX:TieredStopAtLevel=1", "-proc:none", *release, "-d", classes]
        try:
            with own_libraries_hidden():
                done = subprocess.run(
                    [javac, *options, *(source.name for source in sources)],
                    cwd=_SOURCE,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                )
        except OSError as error:
            raise InputError(f"cannot be run: {error.strerror}", javac) from None
        if done.returncode == 0:
            return
    said = (done.stderr + done.stdout).decode(errors="replace").strip().partition("\n")[0]
    cause = f"this JDK cannot build the recorder, which needs Java {_OLDEST} or later: {said}"
    raise InputError(cause, javac)


def _pack(classes: Path, jar: Path) -> None:
    try:
        jar.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", str(jar.parent)) from None
    with replacing(jar) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("META-INF/MANIFEST.MF", _MANIFEST)
        for file in sorted(classes.rglob("*.class")):
            archive.write(file, file.relative_to(classes).as_posix())
