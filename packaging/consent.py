"""Installs system packages: at once as root, and otherwise only after asking."""

import os
import shlex
import shutil
import subprocess
import sys


def run_as_root(reason: str, commands: list[list[str]]) -> None:
    prefix = [] if os.geteuid() == 0 else ["sudo"]
    print(reason, *(f"  {shlex.join(prefix + c)}" for c in commands), sep="\n", file=sys.stderr)
    if prefix and not (commands and shutil.which("sudo") and _agreed()):
        return
    for command in commands:
        quiet = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        done = subprocess.run(prefix + command, env=quiet, stdout=subprocess.PIPE, text=True)
        if done.returncode:
            print(done.stdout, file=sys.stderr)


def _agreed() -> bool:
    return sys.stdin.isatty() and input("Run this now? [y/N] ").strip().lower() in ("y", "yes")
