"""The variables on one way through the code, and how they become unknown."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from designer.errors import InputError, quoted
from designer.formats.code.constructs import TABLES
from designer.formats.code.functions import KNOWN
from designer.formats.code.tree import Node, writes_taps
from designer.formats.code.values import Definition, Library, are_shared, changeable_parts, holds_taps, size_of
from designer.formats.scope import Unknown

MAX_WORK = 400_000
"""Nodes visited and numbers computed, in one file."""
UNIMPORTED = {"np": "numpy", "numpy": "numpy", "math": "math", "array": "numpy.array", "sqrt": "numpy.sqrt"}
"""What an excerpt of Python, which has no imports at all, may use."""


@dataclass
class Execution:
    """The state on one way through the branches of a script or a function.

    caller      the path that called this function
    scope       stands for this run of the function, and is the same on all its paths
    work        the work that is done on the whole file, as a list of one number
    own         the variables that were set here, and not outside
    used        those whose present value went into another
    constant    C's constant variables
    shared      the variables that other functions may change at any time
    followed    the names of the functions whose calls were followed in this statement
    labels      the branches taken
    unnamed     the vectors that are assigned to no variable, each after its place
    wrote       whether taps were written out on the way
    early_exit  why the function may have returned already
    """

    language: str
    variables: dict[str, Any] = field(default_factory=dict)
    caller: "Execution | None" = None
    scope: object = field(default_factory=object)
    work: list[int] = field(default_factory=lambda: [0])
    own: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)
    constant: set[str] = field(default_factory=set)
    shared: set[str] = field(default_factory=set)
    followed: set[Node] = field(default_factory=set)
    labels: tuple[str, ...] = ()
    unnamed: tuple[tuple[str, Any], ...] = ()
    wrote: bool = False
    early_exit: str = ""
    ended: bool = False
    result: Any = None
    returned: Node | None = None

    def fork(self) -> "Execution":
        return replace(
            self, variables=dict(self.variables), own=set(self.own), used=set(self.used), shared=set(self.shared)
        )

    def inner(self, variables: dict[str, Any]) -> "Execution":
        """The path of a function that is called from here, and sees these variables."""
        self.work[0] += len(variables)
        return Execution(self.language, dict(variables), self, work=self.work, constant=set(self.constant))

    def with_callers(self) -> Iterator["Execution"]:
        yield self
        if self.caller:
            yield from self.caller.with_callers()

    def lookup(self, name: str) -> Any:
        """A variable's value, or else the library's function or constant of that name."""
        if name in self.variables:
            return self.variables[name]
        if self.language != "python":
            return Library(name)
        for module in ("numpy", "sympy", "math"):
            if f"* {module}" in self.variables and f"{module}.{name}" in KNOWN["python"]:
                return Library(f"{module}.{name}")
        return Library(name if "* imports" in self.variables else UNIMPORTED.get(name, name))

    def holds_data(self, name: str) -> bool:
        return not isinstance(self.lookup(name), Definition | Library)

    def functions_named(self, node: Node) -> list[Node]:
        value = self.variables.get(node.text) if node.kind in ("name", "mention") else None
        return [value.node] if isinstance(value, Definition) else []

    def touches_taps(self, node: Node) -> bool:
        """Whether a vector is written out in the node, or named in it."""
        values = [self.variables.get(name) for name in node.names()]
        self.spend(sum(map(size_of, values)) + sum(1 for _ in node.walk()), node)
        is_written = writes_taps(node) or any(part.kind == "list" for part in node.walk())
        return is_written or any(map(holds_taps, values)) or "z" in node.names() - self.variables.keys()

    def spend(self, amount: int, node: Node) -> None:
        self.work[0] += amount
        if self.work[0] > MAX_WORK:
            raise InputError(f"{node.place}: the code takes too long to follow")

    def store(self, name: str, value: Any) -> None:
        if name in self.shared:
            value = Unknown(f"{quoted(name)} is global, or an inner function sets it", holds_taps(value))
        elif self.early_exit and self.language == "matlab":
            value = Unknown(self.early_exit, holds_taps(value))
        if isinstance(value, Unknown) and name in self.own:
            old = self.variables.get(name)
            value = replace(value, replaces=old.replaces if isinstance(old, Unknown) else holds_taps(old))
        self.variables[name] = value
        self.own.add(name)
        self.used.discard(name)

    def bind_library(self, node: Node) -> None:
        """Follows an import, even one that may not run; but what it replaces is unknown."""
        origin = Library(node.parts[0].text)
        unknown = Unknown(f"{node.place}: the import may change it")
        self.variables["* imports"] = origin
        if origin.name in ("numpy.*", "math.*", "sympy.*"):
            self.variables[f"* {origin.name[:-2]}"] = origin
        elif node.text == "*":
            self.forget_everything(unknown.cause)
        else:
            self.store(node.text, unknown if self.holds_data(node.text) else origin)

    def declare_global(self, names: list[str], cause: str) -> None:
        self.shared.update(names)
        for caller in list(self.with_callers())[1:]:
            caller.forget(names, Unknown(cause))

    def forget_everything(self, cause: str) -> None:
        for path in self.with_callers():
            path.forget(filter(path.holds_data, path.variables), Unknown(cause))

    def forget(self, names: Iterable[str], unknown: Unknown) -> None:
        """For variables that may have been set. Each may also still be what it was."""
        for name in sorted(names):
            old = self.variables.get(name)
            self.work[0] += size_of(old)
            views = (*unknown.views, *changeable_parts(old))
            self.store(name, Unknown(unknown.cause, unknown.from_taps or holds_taps(old), views=views))

    def forget_sharers(self, changed: list[Any], unknown: Unknown, node: Node, keep: str = "") -> None:
        """For arrays and lists that may have been changed in place: every variable that shares in one is unknown."""
        if not changed or not TABLES[self.language].by_reference:
            return
        for path in self.with_callers():
            for name, value in list(path.variables.items()):
                self.spend(size_of(value) // 16 + len(changed) * len(changeable_parts(value)), node)
                shares = any(are_shared(part, other) for part in changeable_parts(value) for other in changed)
                if shares and not (path is self and name == keep):
                    path.forget([name], unknown)
