"""Assignments: to a name, to several, or to a part of an array, a list or a structure."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from designer.errors import InputError, quoted
from designer.formats.code.effects import forget_effects, is_in_place
from designer.formats.code.expressions import FAULTS, Evaluator, Lost
from designer.formats.code.functions import items_of
from designer.formats.code.indexing import check_whole, part_of, with_part
from designer.formats.code.numbers import Unclear
from designer.formats.code.path import Execution
from designer.formats.code.tree import Node, assigned
from designer.formats.code.values import (
    are_shared,
    array_of,
    changeable_parts,
    check_size,
    holds_taps,
    parts_of,
    size_of,
)
from designer.formats.scope import Unknown


def _sharing(assignment: Node) -> str:
    names = ", ".join(map(quoted, assignment.parts[0].roots()))
    return f"{assignment.place}: it shares its taps with {names}, which is changed in place"


class Assigner(Evaluator):
    def assign(self, node: Node, target: Node, value: Any, path: Execution) -> None:
        """Sets the target. If that fails, all that the assignment could have changed is unknown."""
        try:
            if target.is_list and node.text == "=":
                targets = [part for part in target.parts if part.kind != "separator"]
                for each, part in zip(targets, self.unpacked(value, len(targets)), strict=True):
                    self.assign(node, each, part, path)
            else:
                self.assign_one(node, self.without_variable(target, path), value, path)
        except InputError:
            raise
        except (Lost, *FAULTS) as fault:
            cause = str(fault) if isinstance(fault, Lost) else self.cause(node, fault)
            unknown = Unknown(cause, holds_taps(value), views=tuple(changeable_parts(value)))
            if is_in_place(node, self.language):
                changed = [part for name in target.roots() for part in changeable_parts(path.variables.get(name))]
                path.forget_sharers(changed, replace(unknown, cause=_sharing(node)), node, keep=target.roots()[0])
            path.forget(target.roots(), unknown)

    def unpacked(self, value: Any, count: int) -> list[Any]:
        if isinstance(value, Unknown):
            return [value] * count
        if isinstance(value, np.ndarray) and self.language != "python":
            return list(value.ravel("F"))
        return items_of(value)

    def without_variable(self, target: Node, path: Execution) -> Node:
        """a(z) = ... and h[n] = ... set a and h."""
        if target.kind in ("call", "index") and [part.kind for part in target.parts] == ["name", "name"]:
            letters = {"plain": ("z", "n", "k"), "python": ()}.get(self.language, ("z",))
            if target.parts[1].text in letters and target.parts[1].text not in path.variables:
                return target.parts[0]
        return target

    def assign_one(self, node: Node, target: Node, value: Any, path: Execution) -> None:
        steps: list[Node] = []
        while target.kind in ("call", "index", "cell", "field"):
            steps.insert(0, target)
            target = target.parts[0]
        if target.kind != "name":
            raise Unclear("this assignment is not understood")
        if self.language == "r" and steps and steps[0].kind == "call":
            # length(x) <- 2 changes x.
            if target.text not in ("names", "colnames", "rownames", "dimnames", "class"):
                forget_effects(assigned(Node("tuple", node.place, steps[0].parts[1:])), path, f"{target.text}()")
            return
        old = path.variables.get(target.text)
        changed: list[Any] = []
        new = self.replaced(node, old, steps, value, path, changed)
        path.spend(size_of(new), node)
        check_size(size_of(new))
        if is_in_place(node, self.language):
            if sum(are_shared(part, last) for part in parts_of(old) for last in changed[-1:]) > 1:
                raise Unclear("it holds one array twice, which is changed in place")
            unknown = Unknown(_sharing(node), views=tuple(changeable_parts(new)))
            path.forget_sharers(changed, unknown, node, keep=target.text)
        path.store(target.text, new)

    def replaced(self, node: Node, old: Any, steps: list[Node], value: Any, path: Execution, changed: list[Any]) -> Any:
        """The old value with the assignment made at the end of the steps. `changed` collects what it touches."""
        if not steps and node.text == "=":
            return value
        if isinstance(old, Unknown):
            raise Lost(old.cause)
        if not steps:
            changed += changeable_parts(old)[:1]
            return self.updated(node, old, value, path)
        step = steps[0]
        indices = [step.text] if step.kind == "field" else self.indices(step, old, path)
        inner = None
        if len(steps) == 1:
            changed += changeable_parts(old)[:1]
        if len(steps) > 1 or node.text != "=":
            with suppress(Unclear):
                inner = part_of(old, step.kind, indices, self.language)
        part = self.replaced(node, inner, steps[1:], value, path, changed)
        if isinstance(part, Unknown) and step.kind != "field" and not isinstance(old, dict):
            raise Lost(part.cause)
        return with_part(old, step.kind, indices, part, self.language)

    def updated(self, node: Node, old: Any, value: Any, path: Execution) -> Any:
        """The result of += and its kin."""
        if isinstance(value, Unknown):
            raise Lost(value.cause)
        if isinstance(old, list) and node.text == "+=" and self.language == "python":
            return old + items_of(value)
        if node.text == ".=":
            new = array_of(value).copy()
        else:
            self.check_understood(Node("binary", node.place, text=node.text[:-1]))
            new = self.combined(node, node.text[:-1], old, value, path)
        if is_in_place(node, self.language) and isinstance(old, np.ndarray) and old.ndim:
            if array_of(new).shape != old.shape:
                raise Unclear("an array cannot change its shape in place")
            check_whole(old, new)
        return new
