"""The work on the page: its history, and the one job that may be running. It knows nothing of how messages come."""

from __future__ import annotations

import base64
import importlib
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

from constraints import At, Before, Constraint, ConstraintError, Dated, First, Last, Together, parse
from constraints.rules import Rules
from constraints.text import dated_by_text
from seriation.core.choices import SOFT_WEIGHT
from seriation.core.notes import silenced
from seriation.core.run import Cancelled, Watcher, logger, watching
from seriation.errors import InputError
from seriation.explore.dragging import Drag, dragged
from seriation.explore.saving import saved_file, saved_lines
from seriation.explore.scene import Line, Origin, Scene
from seriation.results.base import Result, intervals_of, solved_again
from seriation.results.intervals import stability_of

_PATIENCE_SECONDS = 0.25
_MOST_UNDONE = 100
_REPEATS = 100


class Opener(Protocol):
    """How a command reads files. A notebook has none."""

    roles: list[str]

    def opened(self, origin: Origin, lines: tuple[Line, ...]) -> Scene: ...

    def corrected(self, origin: Origin, roles: list[str] | None) -> Origin: ...

    def command_line(self, origin: Origin, is_constrained: bool) -> str: ...


class _Job(NamedTuple):
    """``pending`` is what to show until it ends."""

    pending: Scene
    watcher: Watcher
    is_done: threading.Event


class Session:
    def __init__(self, result: Result | None = None, opener: Opener | None = None) -> None:
        lines = () if result is None else tuple(map(Line, result.constraints))
        self.scene, self._opener = Scene(result=result, lines=lines), opener
        self._history: list[Scene] = []
        self._undone: list[Scene] = []
        self._job: _Job | None = None
        self._version, self._lock = 1, threading.RLock()

    def answer(self, message: Any) -> dict[str, Any]:
        """Carry out a message of the page. Bad input changes nothing, and comes back as ``refused``."""
        try:
            action = message["action"]
            if action in ("tile", "cell", "file"):
                return self._looked_up(action, message)
            with self._lock:
                self._act(action, message)
        except (InputError, ConstraintError) as error:
            return {"refused": str(error)}
        except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError):
            return {"refused": "That request does not fit the work as it stands. Reload the page."}
        return self.state(message.get("version"))

    def state(self, known_version: Any = None) -> dict[str, Any]:
        """Waits a moment for the job, so that a quick one needs no second message."""
        if job := self._job:
            job.is_done.wait(_PATIENCE_SECONDS)
        with self._lock:
            job, scene, opener = self._job, self._latest, self._opener
            state: dict[str, Any] = {}
            state |= {"version": self._version, "canUndo": bool(self._history or job), "roles": opener and opener.roles}
            state["canRedo"] = bool(self._undone) and not job
            state["busy"] = job and {"activity": job.watcher.activity, "share": job.watcher.share}
        if known_version == state["version"]:
            return state
        reading = None
        if opener and (origin := scene.origin):
            reading = origin._asdict() | {
                "path": origin.path.name,
                "command": opener.command_line(origin, bool(scene.constraints)),
            }
        return state | {"scene": scene.described | {"reading": reading}}

    @property
    def _latest(self) -> Scene:
        return self._job.pending if self._job else self.scene

    def _looked_up(self, action: str, message: dict[str, Any]) -> dict[str, Any]:
        scene = self._latest
        if action == "cell":
            return {"text": scene.cells.described(message["row"], message["column"])}
        if action == "tile":
            content = scene.cells.tile(message["down"], message["across"], max(1, int(message["step"]))).tobytes()
            return {"content": base64.b64encode(content).decode()}
        with silenced():
            name, content = saved_file(scene, message["what"])
        return {"name": name, "content": base64.b64encode(content).decode()}

    def _act(self, action: str, message: dict[str, Any]) -> None:
        scene = self._latest
        if action == "add":
            added = _constraints_in(message, scene.solved)
            # A date that is typed for the current row corrects any that it had.
            redated = str(added[0].item) if message.get("kind") == "dated" and isinstance(added[0], Dated) else None
            kept = (
                line for line in scene.lines if not (isinstance(c := line.constraint, Dated) and str(c.item) == redated)
            )
            self._solve((*kept, *map(Line, added)))
        elif action == "drag":
            self._drag(message["item"], message["onto"])
        elif action in ("switch", "soften", "remove"):
            self._solve(_edited(scene.lines, action, message["number"]))
        elif action == "cancel" or (action == "undo" and self._job):
            self.cancel()
        elif action == "undo" and self._history:
            self._undone.append(self.scene)
            self.scene, self._version = self._history.pop(), self._version + 1
        elif action == "redo" and self._undone and not self._job:
            self._history.append(self.scene)
            self.scene, self._version = self._undone.pop(), self._version + 1
        elif action in ("intervals", "afresh"):
            if self._job or scene.error:
                raise InputError("First let the work finish, and settle what conflicts.")
            if action == "intervals":
                self._start(scene, "drawing the data again", lambda: _with_intervals(scene))
            elif not scene.is_fresh:
                self._start(scene, "solving afresh", lambda: _afresh(scene))
        elif action == "read" and self._opener and (origin := scene.origin):
            origin = origin._replace(flags=str(message["flags"]))
            self.open(self._opener.corrected(origin, message.get("roles")), scene.lines)
        elif action not in ("state", "undo", "redo"):
            raise KeyError(action)

    def open(self, origin: Origin, lines: tuple[Line, ...] = ()) -> None:
        opener = self._opener
        assert opener is not None
        self._start(Scene(origin, lines=lines), "reading", lambda: opener.opened(origin, lines))

    def drop(self, origin: Origin) -> None:
        """Saved work on the present items adds its lines. Anything else is data, and a new copy keeps the lines."""
        with self._lock:
            scene = self._latest
            if scene.result is not None and (saved := saved_lines(origin.path)):
                Rules.compile([line.constraint for line in saved], scene.result.position.index)
                self._solve((*scene.lines, *(line for line in saved if line not in scene.lines)))
            elif scene.origin and os.path.basename(scene.origin.path) == origin.path.name:
                self.open(origin._replace(flags=scene.origin.flags), scene.lines)
            else:
                self.open(origin)

    def _solve(self, lines: tuple[Line, ...]) -> None:
        earlier = self._latest.solved
        scene = Scene(self._latest.origin, earlier, lines)

        def solved() -> Scene:
            result, known = solved_again(earlier, scene.constraints), set(earlier.constraints)
            added = tuple(constraint for constraint in result.constraints if constraint not in known)
            return replace(scene, result=result, change=result.compare(earlier), added=added)

        self._start(scene, "solving", solved)

    def _drag(self, item: int, onto: int) -> None:
        before, earlier = self._latest, self._latest.solved
        drag = Drag(earlier, *(int(earlier.position.iloc[number]) - 1 for number in (item, onto)))
        pending = Scene(before.origin, earlier, (*before.lines, Line(drag.pair)))

        def solved() -> Scene:
            added, result, remark = dragged(drag, lambda more: solved_again(earlier, [*before.constraints, *more]))
            lines, change = (*before.lines, *map(Line, added)), result.compare(earlier)
            return replace(pending, result=result, lines=lines, change=change, added=(drag.pair,), remark=remark)

        self._start(pending, "solving", solved)

    def cancel(self) -> None:
        """The job's thread ends at its next step, and whatever it finds is ignored."""
        with self._lock:
            if self._job:
                self._job.watcher.is_cancelled = True
                self._job, self._version = None, self._version + 1

    def _start(self, pending: Scene, activity: str, work: Callable[[], Scene]) -> None:
        with self._lock:
            self.cancel()
            self._job, self._version = _Job(pending, Watcher(activity), threading.Event()), self._version + 1
            threading.Thread(target=self._run, args=(self._job, work), daemon=True).start()

    def _run(self, job: _Job, work: Callable[[], Scene]) -> None:
        watching.set(job.watcher)
        try:
            with silenced():  # Each warning is among the notes.
                scene = work()
                _ = scene.described
        except Cancelled:
            return
        except (InputError, ConstraintError) as error:
            scene = replace(job.pending, error=str(error), conflict=getattr(error, "conflict", []))
        except Exception as error:  # The page must not wait for ever.
            logger.exception("The work on the page failed.")
            scene = replace(job.pending, error=f"This failed with {error!r}. Please report it.")
        with self._lock:
            if self._job is job:
                is_first = not (self.scene.origin or self.scene.result)
                self._history, self._undone = [] if is_first else [*self._history[-_MOST_UNDONE:], self.scene], []
                self.scene, self._job, self._version = scene, None, self._version + 1
        job.is_done.set()
        # The first constraint would wait a second for this, and the user is still looking at the order.
        if scene.result is not None:
            importlib.import_module("cvxpy")


def _constraints_in(message: dict[str, Any], result: Result) -> list[Constraint]:
    labels = result.position.index
    if "text" in message:
        found = [constraint._with(source=None) for constraint in parse(message["text"])]
    else:
        items = [labels[k].item() if hasattr(labels[k], "item") else labels[k] for k in message["items"]]
        kinds: dict[str, Callable[[], list[Constraint]]] = {
            "before": lambda: [Before(*items)],
            "together": lambda: [Together(*items)],
            "first": lambda: [First(*items)],
            "dated": lambda: [dated_by_text(items[0], message["date"])],
            "last": lambda: [Last(*items)],
            "pin": lambda: [
                At(items[k], int(result.position.iloc[number])) for k, number in enumerate(message["items"])
            ],
        }
        found = kinds[message["kind"]]()
    if not found:
        raise InputError("Type a constraint, such as 'A before B'.")
    Rules.compile(found, labels)
    return found


def _edited(lines: tuple[Line, ...], action: str, number: int) -> tuple[Line, ...]:
    constraint, is_on = lines[number]
    if action == "soften":
        constraint = constraint._with(weight=SOFT_WEIGHT if constraint.weight is None else None)
    changed = () if action == "remove" else (Line(constraint, is_on != (action == "switch")),)
    return (*lines[:number], *changed, *lines[number + 1 :])


def _with_intervals(scene: Scene) -> Scene:
    return replace(scene, intervals=intervals_of(stability_of(scene.solved, _REPEATS, 1, False)))


def _afresh(scene: Scene) -> Scene:
    result = solved_again(scene.solved, scene.constraints, afresh=True)
    if result.order == scene.solved.order:
        return replace(scene, result=result, is_fresh=True)
    change = result.compare(scene.solved)
    return replace(scene, result=result, change=change, added=(), remark="", intervals=None, is_fresh=True)
