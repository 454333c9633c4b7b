"""Setting variables: by an assignment, or to unknown where code that is not followed may change them."""

from dataclasses import replace
from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.formats.code import effects
from designer.formats.code.expressions import FAULTS, Evaluator, Path
from designer.formats.code.functions import is_harmless
from designer.formats.code.indexing import check_whole, part_of, with_part
from designer.formats.code.numbers import Unclear
from designer.formats.code.tree import BadSyntax, Node
from designer.formats.code.values import (
    Function,
    Library,
    Unknown,
    array_of,
    changeable_parts,
    check_size,
    holds_taps,
    size_of,
)


class Assigner(Evaluator):
    def assign(self, node: Node, target: Node, value: Any, path: Path) -> None:
        try:
            if target.kind in ("tuple", "list", "brackets") and node.text == "=":
                names = [part for part in target.parts if part.kind != "separator"]
                parts = [value] * len(names) if isinstance(value, Unknown) else self.items(value)
                for name, part in zip(names, parts, strict=True):
                    self.assign(node, name, part, path)
            else:
                self.assign_one(node, self.without_variable(target, path), value, path)
        except InputError:
            raise
        except FAULTS as fault:
            self.spoil(set(target.roots()), self.cause(node, fault), path, node, holds_taps(value))

    def without_variable(self, target: Node, path: Path) -> Node:
        """a(z) = ... and h[n] = ... set a and h."""
        if target.kind in ("call", "index") and [part.kind for part in target.parts] == ["name", "name"]:
            variable = target.parts[1].text
            is_free = variable not in path.variables and (variable == "z" or self.language == "plain")
            if is_free and variable in ("z", "n", "k") and self.language != "python":
                return target.parts[0]
        return target

    def assign_one(self, node: Node, target: Node, value: Any, path: Path) -> None:
        steps: list[Node] = []
        while target.kind in ("call", "index", "cell", "field"):
            steps.insert(0, target)
            target = target.parts[0]
        through_call = self.language in effects.BY_REFERENCE and any(step.kind == "call" for step in steps)
        if target.kind != "name" or through_call:
            raise BadSyntax(f"{target.place}: this cannot be assigned to")
        if self.language == "r" and steps and steps[0].kind == "call":
            # length(x) <- 2 changes x.
            if target.text not in ("names", "colnames", "rownames", "dimnames", "class"):
                self.spoil(steps[0].names() - {target.text}, f"{node.place}: {target.text}() changes it", path, node)
            return
        changed: list[Any] = []
        whole = self.replaced(node, path.variables.get(target.text), steps, value, path, changed)
        self.spend(size_of(whole), node)
        check_size(size_of(whole))
        if effects.is_in_place(node, self.language):
            cause = f"{node.place}: it shares its taps with {quoted(target.text)}, which is changed in place"
            twice = effects.sharing(path.variables.get(target.text), changed[-1:]) > 1
            self.spoil_sharers(changed, cause, path, node, keep="" if twice else target.text)
            if twice:
                return
        self.store(target.text, whole, path)

    def replaced(self, node: Node, old: Any, steps: list[Node], value: Any, path: Path, changed: list[Any]) -> Any:
        """The old value with the assignment made at the end of the steps. `changed` collects what it touches."""
        if not steps:
            return value if node.text == "=" else self.updated(node, old, value, changed)
        step, indices = steps[0], None if isinstance(old, Unknown) else self.selected(steps[0], old, path)
        if not isinstance(indices, list):
            lost = indices or old
            changed += changeable_parts(old)
            return replace(lost, from_taps=holds_taps(old) or holds_taps(value))
        inner = None
        if len(steps) == 1:
            changed.append(old)
        if len(steps) > 1 or node.text != "=":
            try:
                inner = part_of(old, step.kind, indices, self.language)
            except Unclear:
                inner = None
        part = self.replaced(node, inner, steps[1:], value, path, changed)
        if isinstance(part, Unknown) and step.kind != "field" and not isinstance(old, dict):
            return replace(part, from_taps=part.from_taps or holds_taps(old))
        return with_part(old, step.kind, indices, part, self.language)

    def updated(self, node: Node, old: Any, value: Any, changed: list[Any]) -> Any:
        """The result of += and its kin."""
        changed += old.views if isinstance(old, Unknown) else [old]
        if lost := next((part for part in (old, value) if isinstance(part, Unknown)), None):
            return replace(lost, from_taps=holds_taps(old) or holds_taps(value))
        if isinstance(old, list) and node.text == "+=" and self.language == "python":
            return old + self.items(value)
        new = value if node.text == ".=" else self.combined(node, node.text[:-1], old, value)
        if effects.is_in_place(node, self.language) and isinstance(old, np.ndarray) and old.ndim:
            if array_of(new).shape != old.shape:
                raise Unclear("an array cannot change its shape in place")
            check_whole(old, new)
        return new

    def store(self, name: str, value: Any, path: Path) -> None:
        if name in path.shared:
            value = Unknown(
                f"{quoted(name)} is global, or an inner function sets it",
                holds_taps(value),
            )
        if isinstance(value, Unknown):
            old = path.variables.get(name) if name in path.own else None
            value = replace(value, replaces=old.replaces if isinstance(old, Unknown) else holds_taps(old))
        path.variables[name] = value
        path.own.add(name)
        path.used.discard(name)

    def spoil(self, names: set[str], cause: str, path: Path, node: Node, from_taps: bool = False) -> None:
        """Makes the variables unknown, and with them all that may be the same arrays."""
        changed = []
        for name in sorted(names):
            old = path.variables.get(name)
            self.spend(size_of(old), node)
            if not isinstance(old, Function | Library):
                changed += changeable_parts(old)
                self.store(name, Unknown(cause, from_taps or holds_taps(old)), path)
        if self.language in effects.BY_REFERENCE and changed:
            self.spoil_sharers(changed, cause, path, node)

    def spoil_sharers(self, changed: list[Any], cause: str, path: Path, node: Node, keep: str = "") -> None:
        for name, value in list(path.variables.items()):
            self.spend(size_of(value) // 16 + len(changed) * len(changeable_parts(value)), node)
            if name != keep and effects.sharing(value, changed):
                self.store(name, Unknown(cause, holds_taps(value)), path)

    def follow_calls(self, node: Node, path: Path) -> None:
        """Accounts for what the calls in a statement, and assignments inside its expressions, may change."""
        for names, cause in list(effects.changed_by_calls(node, path, self)):
            self.spoil(names & path.variables.keys(), cause, path, node)
        for part in effects.outside_functions(node):
            if part.kind == "assign":
                self.spoil_assigned(part, "an expression", path)
            elif part.kind == "keyword" and self.language == "matlab" and part.text in path.variables:
                self.spoil({part.text}, f"{part.place}: Octave takes this for an assignment", path, node)

    def run_opaque(self, node: Node, path: Path) -> list[Path]:
        for names, cause in list(effects.changed_by_calls(node, path, self)):
            # A loop's variable may stand for any array that the loop names.
            through_others = names != set(path.variables) and self.rebinds(node)
            self.spoil((node.names() if through_others else names) & path.variables.keys(), cause, path, node)
        self.spoil_assigned(node, node.text, path)
        return [path]

    def rebinds(self, node: Node) -> set[str]:
        parts = effects.outside_functions(node)
        assignments = (part for part in parts if part.kind == "assign" and not effects.is_in_place(part, self.language))
        return {name for part in assignments for name in part.parts[0].roots()}

    def spoil_assigned(self, node: Node, construct: str, path: Path) -> None:
        parts = list(effects.outside_functions(node))
        names = {name for part in parts if part.kind == "assign" for name in part.parts[0].roots()}
        in_place = [part for part in parts if part.kind == "assign" and effects.is_in_place(part, self.language)]
        if self.rebinds(node) & {name for part in in_place for name in part.parts[0].roots()}:
            names |= {name for name in node.names() if changeable_parts(path.variables.get(name))}
        commands = [part.text.split()[0] for part in parts if part.kind == "command"]
        if self.language == "matlab":
            # A name alone may be a script.
            alone = (line for part in parts if part.kind == "block" for line in part.parts if line.kind == "name")
            commands += [line.text for line in alone if line.text not in path.variables and line.text not in names]
        if not all(map(is_harmless, commands)):
            names |= path.variables.keys()
        cause = f"{node.place}: it is set in {construct}, which is not followed"
        self.spoil(names, cause, path, node, self.touches_taps(node, path))
