"""Writes what the interpreter tells of each call: its function, its call site, and its starter."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from threading import get_ident
from time import perf_counter_ns
from types import CodeType, FrameType
from typing import Any, NamedTuple

from .compiled import Compiled
from .frames import caller_of
from .landmarks import Landmark
from .scope import (
    CO_COROUTINE,
    CO_GENERATOR,
    COMPREHENSIONS,
    RESUMABLE,
    Scope,
    module_name,
    qualified_name,
)
from .spool import EVENT, HAND_OVER, RESUME, RETURN, START, SUSPEND, TAKE_OVER, THROW, Spool
from .suites import Suites
from .web import Requests
from .work import Work


class Known(NamedTuple):
    """What the tracer has found out about a piece of code."""

    code: CodeType | None
    """Keeps its id from being used again."""
    function: int
    """Its number, or 0 if it is not recorded."""
    is_own: bool
    landmark: Landmark
    is_start_heard: bool
    is_end_heard: bool


_NO_LANDMARK = Landmark()
_MADE_UP = Known(None, 0, False, _NO_LANDMARK, False, False)


class Tracer:
    """Writes the calls of this process to a spool. A subclass listens to the interpreter.

    Code goes by its id, as equal code may stand in two files.
    """

    def __init__(self, spool: Spool, scope: Scope, compiled: Compiled | None) -> None:
        self._compiled = compiled
        self._spool = spool
        self._scope = scope
        self._known: dict[int, Known] = {}
        self._plain: dict[int, int] = {}
        """For a subclass's fast path: each function that only starts and ends; 0 to ignore it."""
        self._direct_sites: dict[int, dict[int, int]] = {}
        """Likewise: by code and instruction, the call sites that need no look further up."""
        self._sites: dict[tuple[int, int], int] = {}
        self._errors: dict[str, int] = {}
        self._waiting: set[int] = set()
        """The ids of the frames of recorded coroutines that are suspended."""
        self._listening = False
        self._work = Work(self)
        self._requests = Requests(self, scope.is_own)
        self._landmarks = self._work.landmarks | self._requests.landmarks | Suites(self).landmarks
        self._landmark_names = {name.rpartition(".")[2] for name in self._landmarks}
        self._forks: dict[int, int] = {}
        """By thread, the id of the process in which it forked."""
        # Held here, where a library that fakes the time for tests does not look for it.
        self._now = perf_counter_ns

    def start(self) -> None:
        """Begins to write the calls of this process to the spool."""
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(before=self._before_fork, after_in_child=self._after_fork)
        self._listening = True
        self._listen()

    def stop(self) -> None:
        """Stops listening, and closes the spool."""
        if self._listening:
            self._listening = False
            self._stop_listening()
            self._spool.close()

    def _listen(self) -> None:
        raise NotImplementedError

    def _stop_listening(self) -> None:
        raise NotImplementedError

    def _before_fork(self) -> None:
        if self._listening:
            self._forks[get_ident()] = os.getpid()
            self.hand_over(sys._getframe(), get_ident())

    def _after_fork(self) -> None:
        if self._listening:
            self._spool.restart()
            parent = self._forks.get(get_ident(), 0)
            self.note(child=os.getpid(), parent=parent, key=get_ident())

    def _write(self, kind: int, entry: int, detail: int, key: int) -> None:
        self._spool.write(EVENT.pack(kind, entry, detail, get_ident(), key, self._now()))

    def mark(self, kind: int, **entry: object) -> None:
        """Writes that a trace begins or ends, with its name or its outcome."""
        self._write(kind, self._spool.note(**entry), 0, 0)

    def note(self, **entry: object) -> None:
        """Writes an entry that belongs to no event."""
        self._spool.note(**entry)

    def hand_over(self, frame: FrameType, key: int, **entry: object) -> None:
        """Writes that the call around a frame gives away some work."""
        number = self._spool.note(**entry) if entry else 0
        self._write(HAND_OVER, number, self._locate(frame), key)

    def _know(self, frame: FrameType) -> Known:
        code = frame.f_code
        if known := self._known.get(id(code)):
            return known
        # A program can make up code without end, so that is not kept.
        if code.co_filename.startswith("<") and not code.co_filename.startswith("<frozen "):
            return _MADE_UP
        function, landmark = self._scope.function(frame), self._landmark(frame)
        heard = bool(function or landmark.on_start), bool(function or landmark.on_end)
        known = Known(code, function, self._scope.is_own(code), landmark, *heard)
        self._known[id(code)] = known
        if not (landmark.on_start or landmark.on_end or (function and code.co_flags & RESUMABLE)):
            self._plain[id(code)] = function
        return known

    def _landmark(self, frame: FrameType) -> Landmark:
        if frame.f_code.co_name in self._landmark_names:
            name = f"{module_name(frame)}.{qualified_name(frame)}"
            if name in self._landmarks:
                return self._landmarks[name]
        return self._requests.by_arguments(frame.f_code) or _NO_LANDMARK

    def _locate(self, frame: FrameType) -> int:
        """Looks up the stack for whom a frame works, and returns the number of its call site.

        That is the nearest recorded call, or else the one that handed over the work.
        """
        site, key = 0, self._work_of(frame)
        caller = frame.f_back
        while caller and not key:
            known = self._know(caller)
            if not site and (known.function or known.is_own):
                site = self._site(caller)
            if known.function:
                if id(caller) in self._waiting and caller.f_code.co_flags & RESUMABLE:
                    key = self._hand_over_in_sleep(caller, known.function, id(frame))
                break
            key = self._work_of(caller)
            if not key and known.landmark.work:
                key = _attempt(known.landmark.work, caller)
            caller = caller_of(caller)
        if key:
            self._write(TAKE_OVER, 0, 0, key)
        return site

    def _hand_over_in_sleep(self, waiting: FrameType, function: int, key: int) -> int:
        """What a coroutine awaits can run without it, to handle an exception that is thrown in."""
        self._write(RESUME, function, 0, id(waiting))
        self._write(HAND_OVER, 0, 0, key)
        self._write(SUSPEND, function, 0, id(waiting))
        return key

    def _work_of(self, frame: FrameType) -> int:
        return self._requests.key_of(frame) or (id(frame) if self._work.is_task(frame) else 0)

    def _site(self, frame: FrameType) -> int:
        place = id(frame.f_code), frame.f_lasti
        if place not in self._sites:
            self._sites[place] = self._scope.site(frame)
            if self._ends_the_search(frame):
                self._direct_sites.setdefault(place[0], {})[place[1]] = self._sites[place]
        return self._sites[place]

    def _ends_the_search(self, frame: FrameType) -> bool:
        """Whether what some code calls is never work that another has handed over."""
        if frame.f_code.co_name in COMPREHENSIONS and frame.f_back:
            frame = frame.f_back
        is_program = frame.f_back is None and frame.f_code.co_name == "<module>"
        return is_program or self._know(frame).function > 0

    def _enter(self, kind: int, frame: FrameType) -> Known:
        """Writes a start or a resumption."""
        known = self._know(frame)
        if kind == START and known.landmark.on_start:
            _attempt(known.landmark.on_start, frame)
        if known.function:
            self._waiting.discard(id(frame))
            goes_on = kind != START and frame.f_code.co_flags & CO_COROUTINE
            self._write(kind, known.function, 0 if goes_on else self._locate(frame), id(frame))
        return known

    def _exit(self, kind: int, frame: FrameType, result: object, error: int = 0) -> bool:
        """Writes an end or a suspension. Returns whether the code's ends are of any interest."""
        known = self._know(frame)
        if known.function:
            self._write(kind, known.function, error, id(frame))
            if kind == SUSPEND:
                self._waiting.add(id(frame))
        if kind != SUSPEND and known.landmark.on_end:
            _attempt(known.landmark.on_end, frame, result)
        return known.is_end_heard

    def _yield(self, frame: FrameType, value: object) -> bool:
        """A generator's call ends with each value; a coroutine's goes on after an `await`."""
        gives_value = (
            frame.f_code.co_flags & CO_GENERATOR
            or type(value).__name__ == "async_generator_wrapped_value"
        )
        return self._exit(RETURN if gives_value else SUSPEND, frame, None)

    def _raise(self, frame: FrameType, error: type) -> None:
        if error is GeneratorExit:  # That is how a generator is closed, and no error.
            self._exit(RETURN, frame, None)
            return
        name = f"{error.__module__}.{error.__qualname__}"
        for module in ("builtins.", "__main__.", "__mp_main__."):
            name = name.removeprefix(module)
        if name not in self._errors:
            self._errors[name] = self._spool.name(error=name)
        self._exit(THROW, frame, None, self._errors[name])


def _attempt(step: Callable[..., Any], *arguments: object) -> Any:
    """Runs a landmark's step. Nothing that it raises may reach the program."""
    try:
        return step(*arguments)
    except Exception:
        return 0
