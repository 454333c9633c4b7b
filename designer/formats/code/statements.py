"""Statements in turn. A branch that writes taps is followed each way; what a loop sets becomes unknown."""

from dataclasses import replace
from typing import Any

from designer.errors import InputError, quoted
from designer.formats.code import effects
from designer.formats.code.declarations import Declarer
from designer.formats.code.expressions import FAULTS, Path, is_list, writes_taps
from designer.formats.code.functions import STOPS, is_harmless
from designer.formats.code.numbers import Number, Polynomial, Unclear, number_of
from designer.formats.code.operators import truth
from designer.formats.code.tree import BadSyntax, Node
from designer.formats.code.values import (
    Function,
    Library,
    Unknown,
    holds_taps,
)

MAX_PATHS = 256
_MAX_CALLS = 8


class Interpreter(Declarer):
    """There is a method `run_kind` for each kind of statement. Each returns the paths that go on from it."""

    def __init__(self, language: str) -> None:
        super().__init__(language)
        self.calls = 0

    def run(self, node: Node, path: Path) -> list[Path]:
        self.spend(1, node)
        paths: list[Path] = getattr(self, f"run_{node.kind}", self.run_expression)(node, path)
        return paths

    def run_block(self, node: Node, path: Path) -> list[Path]:
        if self.language == "matlab":
            path.variables |= {part.text: Function(part) for part in node.parts if part.kind == "function"}
        paths = [path]
        for statement in node.parts:
            paths = [after for one in paths for after in ([one] if one.ended else self.run(statement, one))]
            if len(paths) > MAX_PATHS:
                raise InputError(f"{statement.place}: there are more than {MAX_PATHS} ways through the branches")
        return paths

    def run_function(self, node: Node, path: Path) -> list[Path]:
        if node.text in path.own and self.language != "matlab":
            self.store(node.text, Function(node), path)
        path.variables[node.text] = Function(node)
        path.own.add(node.text)
        return [path]

    def entered(self, function: Function, outside: Path, values: dict[str, Any], outputs: int) -> list[Path]:
        """The ways through a function. Parameters without a value are unknown."""
        parameters, _, body = function.node.parts
        seen = outside.variables if function.captured is None else function.captured
        self.spend(len(seen), function.node)
        if self.language == "matlab" and function.captured is None:
            seen = {name: value for name, value in seen.items() if isinstance(value, Function)}
        path = Path(dict(seen), declared={name: True for name, fixed in outside.declared.items() if fixed})
        for parameter in parameters.parts:
            missing = Unknown(f"{parameter.place}: {quoted(parameter.text)} is a parameter, with no one value")
            path.variables[parameter.text] = {} if parameter.text == "self" else values.get(parameter.text, missing)
        if self.language == "matlab":
            path.variables["nargout"] = number_of(outputs)
            inner = [node for part in body.parts if part.kind == "function" for node in part.walk()]
            self.spend(len(inner), function.node)
            path.shared = {name for node in inner if node.kind == "assign" for name in node.parts[0].roots()}
        implicit = self.language in ("r", "julia") or function.node.kind == "lambda"
        return self.run(_returning(body) if implicit else body, path)

    def called(self, function: Function, values: list[Any], named: dict[str, Any], path: Path, count: int) -> list[Any]:
        parameters, outputs, _ = function.node.parts
        names = [parameter.text for parameter in parameters.parts]
        if self.calls >= _MAX_CALLS or parameters.kind != "tuple" or not set(named) <= set(names):
            raise Unclear("this call cannot be followed")
        given = dict(zip([name for name in names if name not in named][: len(values)], values, strict=True)) | named
        self.calls += 1
        try:
            defaults = (part for part in parameters.parts if part.kind == "keyword" and not part.names() & set(names))
            given = {part.text: self.value(part.parts[0], path) for part in defaults} | given
            paths = self.entered(function, path, given, count)
        finally:
            self.calls -= 1
        if len(paths) != 1:
            raise Unclear("the result of this call depends on a branch")
        path.wrote |= paths[0].wrote
        if not outputs.parts:
            return [paths[0].result]
        return [paths[0].variables[name] for name in outputs.roots()[:count]]

    def run_return(self, node: Node, path: Path) -> list[Path]:
        if node.parts:
            if _stops(node.parts[0]):
                return []
            path.result, path.returned = self.value(node.parts[0], path), node.parts[0]
            path.wrote |= _gives_taps(node.parts[0], path.result)
            self.follow_calls(node, path)
        path.ended = True
        return [path]

    def run_stop(self, node: Node, path: Path) -> list[Path]:
        return []

    def run_import(self, node: Node, path: Path) -> list[Path]:
        origin = node.parts[0].text
        self.is_excerpt = False
        if node.text != "*":
            self.store(node.text, Library(origin), path)
        elif origin in ("numpy.*", "math.*", "sympy.*"):
            path.variables[f"* {origin[:-2]}"] = Library(origin)
        else:
            self.spoil(set(path.variables), f"{node.place}: the import may change it", path, node)
        return [path]

    def run_command(self, node: Node, path: Path) -> list[Path]:
        word, *names = node.text.split()
        cause = f"{node.place}: {quoted(word)} may change it"
        if word in ("clear", "syms") and all(name.isidentifier() for name in names):
            self.spend(len(path.variables), node)
            everything = word == "clear" and names in ([], ["all"], ["variables"])
            for name in [name for name in path.variables if everything or name in names]:
                if not isinstance(path.variables[name], Function):
                    del path.variables[name]
        elif word in ("global", "persistent"):
            path.shared |= set(names)
        elif not is_harmless(word):
            self.spoil(set(path.variables), cause, path, node)
            self.store(f"{word}()", Unknown(f"{node.place}: this command is not understood"), path)
        return [path]

    def run_expression(self, node: Node, path: Path) -> list[Path]:
        """An expression that stands alone: a call, a name to be printed, or a vector without a name."""
        if _stops(node):
            return []
        if rewritten := self.rewritten(node, path):
            return self.run(rewritten, path)
        if node.kind == "name" and node.text not in path.variables and not is_harmless(node.text):
            if self.language not in ("matlab", "plain"):
                raise BadSyntax(f"{node.place}: {quoted(node.text)} has no value that the file gives")
            return self.run_command(node, path)  # It may be a script.
        if node.kind == "call" and not self.is_numpy_array(node.parts[0], path):
            name = node.parts[0].text
            if name not in ("c", "list", "rbind", "cbind"):
                if not is_harmless(name) and name not in path.variables and writes_taps(node):
                    self.store(f"{name}()", Unknown(f"{node.place}: this call is not understood", True), path)
                self.follow_calls(node, path)
                return [path]
        is_polynomial = self.language == "plain" and node.kind != "name" and "z" in node.names()
        # An array of the file's numbers is a new vector, while one of its filters only shows them.
        own = [name for name in node.names() & path.own if node.kind != "call" or holds_taps(path.variables.get(name))]
        if is_polynomial or (writes_taps(node) and not own):
            path.wrote = True
            self.spend(len(path.unnamed), node)
            path.unnamed += ((node.place, self.value(node, path)),)
        elif node.kind not in ("name", "string") and not node.names():
            raise BadSyntax(f"{node.place}: this number belongs to no variable")
        elif node.kind in ("unary", "binary", "range", "brackets", "list", "tuple"):
            raise BadSyntax(f"{node.place}: the result of this line is not assigned; it may be meant to go on the last")
        self.follow_calls(node, path)
        return [path]

    def is_numpy_array(self, head: Node, path: Path) -> bool:
        """Another object's method of that name is a call like any other."""
        function = self.value(head, path) if head.text in ("array", "asarray") else None
        return isinstance(function, Library) and function.name == f"numpy.{head.text}"

    def rewritten(self, node: Node, path: Path) -> Node | None:
        """A list's methods as assignments, and R's switch as a branch."""
        if node.kind != "call":
            return None
        head, given = node.parts[0], node.parts[1:]
        if self.language == "r":
            return _switched(node, lambda value: value) if head.text == "switch" else None
        if head.kind != "field" or not isinstance(path.variables.get(head.parts[0].text), list):
            return None
        owner, none = head.parts[0], Node("name", node.place, text="None")
        if head.text == "append" and len(given) == 1:
            return Node("assign", node.place, (owner, Node("list", node.place, given)), "+=")
        if head.text == "reverse" and not given:
            minus_one = Node("unary", node.place, (Node("number", node.place, text="1"),), "-")
            whole, back = (Node("slice", node.place, (none, none, step)) for step in (none, minus_one))
            return Node("assign", node.place, tuple(Node("index", node.place, (owner, s)) for s in (whole, back)), "=")
        return None

    def run_assign(self, node: Node, path: Path) -> list[Path]:
        targets, source = [node.parts[0]], node.parts[1]
        while source.kind == "assign" and source.text == node.text == "=":
            targets.append(source.parts[0])
            source = source.parts[1]
        chooses = self.language == "r" and source.kind == "call" and source.parts[0].text == "switch"
        if chooses and (branch := _switched(source, lambda value: replace(node, parts=(targets[-1], value)))):
            return self.run(branch if len(targets) == 1 else Node("opaque", node.place, (node,), "a switch"), path)
        if source.kind == "assign" or node.text == "<<-":
            return self.run_opaque(Node("opaque", node.place, (node,), "an assignment that is not understood"), path)
        value = self.results(targets[0], source, path)
        path.wrote |= _gives_taps(source, value) or (targets[0].kind != "name" and isinstance(value, Number))
        for part in (*targets, source):
            self.follow_calls(part, path)
        if not isinstance(value, Unknown):
            read = source.names() & path.own
            path.used |= read if holds_taps(value) else {n for n in read if not holds_taps(path.variables.get(n))}
        for target in targets:
            path.used |= target.names() - set(target.roots())
            self.assign(node, target, value, path)
        return [path]

    def results(self, target: Node, source: Node, path: Path) -> Any:
        """The value of the source; in MATLAB, as many values as `[a, b] =` asks for."""
        count = len(target.roots())
        if self.language != "matlab" or target.kind != "brackets":
            return self.value(source, path)
        head, *given = source.parts if source.kind == "call" else (source,)
        if isinstance(function := path.variables.get(head.text), Function):
            try:
                return self.called(function, *self.arguments(tuple(given), path, sure=False), path, count)
            except InputError:
                raise
            except FAULTS as fault:
                return Unknown(self.cause(source, fault), True)
        value = self.value(source, path)
        if count == 1 or isinstance(value, Unknown) or (head.text == "size" and "size" not in path.variables):
            return [value] if count == 1 else value
        return Unknown(f"{source.place}: several results of this are not understood", holds_taps(value))

    def run_branch(self, node: Node, path: Path) -> list[Path]:
        for position, arm in enumerate(node.parts):
            *conditions, body = arm.parts
            verdict = self.verdict(conditions[0], path) if conditions else True
            if verdict is None:
                return self.undecided(replace(node, parts=node.parts[position:]), path)
            if verdict:
                return self.run(body, path)
        return [path]

    def verdict(self, condition: Node, path: Path) -> bool | None:
        value = self.value(condition, path)
        self.follow_calls(condition, path)
        try:
            return truth(value)
        except Unclear:
            return None

    def undecided(self, node: Node, path: Path) -> list[Path]:
        statements = [part for part in effects.outside_functions(node) if part.kind in ("assign", "return")]
        # A test of known values is no choice of the user's: it has one outcome, which is not known here.
        tested = [path.variables.get(name) for name in node.parts[0].parts[0].names()]
        is_choice = any(isinstance(value, Unknown | Library | dict | None) for value in tested)
        if not is_choice or not any(part.kind == "return" or writes_taps(part.parts[1]) for part in statements):
            return self.run_opaque(replace(node, kind="opaque", text="a branch"), path)
        paths = []
        for arm in node.parts:
            *conditions, body = arm.parts
            self.spend(len(path.variables), arm)
            taken = path.fork()
            label = "otherwise" if not conditions else self.assume(conditions[0], taken) or arm.place.split(",")[0]
            taken.labels += (label,)
            paths += self.run(body, taken)
        return paths if len(node.parts[-1].parts) == 1 else [*paths, path]

    def assume(self, condition: Node, path: Path) -> str | None:
        """Takes `N == 2` as true, so that later tests of N agree, and returns it as a label."""
        if condition.kind == "binary" and condition.text in ("||", "|"):
            return self.assume(condition.parts[0], path)
        if condition.kind == "call" and condition.parts[0].text in ("strcmp", "strcmpi") and len(condition.parts) == 3:
            subject, constant = condition.parts[1:]
        elif condition.kind == "binary" and condition.text in ("==", "in"):
            subject, constant = condition.parts
        else:
            return None
        value = self.value(constant, path)
        value = value[0] if isinstance(value, list | tuple) and value and condition.text == "in" else value
        if not isinstance(value, str | Number):
            return None
        if subject.kind != "name":
            return str(value)
        if isinstance(path.variables.get(subject.text), Unknown | None):
            path.variables[subject.text] = value
            path.used.add(subject.text)
        return f"{subject.text}={value}"


def _gives_taps(source: Node, value: Any) -> bool:
    """Whether taps are written out here, and not only handed on, as they are in a function that filters a signal."""
    if isinstance(value, Unknown):
        return any(sum(_is_constant(entry) for entry in part.parts) > 1 for part in source.walk() if is_list(part))
    return writes_taps(source) or isinstance(value, Polynomial)


def _is_constant(node: Node) -> bool:
    return node.kind not in ("separator", "string", "name") and node.names() <= {"sqrt", "np", "math"}


def _stops(node: Node) -> bool:
    return node.kind == "call" and node.parts[0].kind == "name" and node.parts[0].text in STOPS


def _returning(body: Node) -> Node:
    """In R and Julia a function's result is its last expression."""
    if body.kind in ("block", "arm") and body.parts:
        return replace(body, parts=(*body.parts[:-1], _returning(body.parts[-1])))
    if body.kind == "branch":
        return replace(body, parts=tuple(map(_returning, body.parts)))
    if body.kind == "call" and body.parts[0].text == "switch" and (branch := _switched(body, _returning)):
        return branch
    if body.kind in ("block", "assign", "return", "opaque", "function", "command"):
        return body
    return Node("return", body.place, (body,))


def _switched(call: Node, statement: Any) -> Node | None:
    """R's switch(name, haar = ..., d4 = ...) as a branch, with a statement made of each value."""
    if len(call.parts) < 3 or any(case.kind != "keyword" for case in call.parts[2:-1]):
        return None
    arms = []
    for case in call.parts[2:]:
        if case.kind == "keyword":
            test = Node("binary", case.place, (call.parts[1], Node("string", case.place, text=case.text)), "==")
            arms.append(Node("arm", case.place, (test, statement(case.parts[0]))))
        else:
            arms.append(Node("arm", case.place, (statement(case),)))
    return Node("branch", call.place, tuple(arms))
