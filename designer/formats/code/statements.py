"""Statements in turn. A branch that writes taps is followed each way; what a loop sets becomes unknown."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from designer.errors import InputError, quoted
from designer.formats.code.declarations import Declarer
from designer.formats.code.effects import forget_effects, is_reader, views
from designer.formats.code.expressions import FAULTS
from designer.formats.code.numbers import Scalar, SymbolicSum, Unclear, number_of
from designer.formats.code.operators import truth
from designer.formats.code.path import Execution
from designer.formats.code.tree import BadSyntax, Node, writes_taps
from designer.formats.code.values import Definition, Library, changeable_parts, holds_taps
from designer.formats.scope import Unknown

MAX_PATHS = 256
_MAX_CALLS = 8


class Interpreter(Declarer):
    """There is a method `run_kind` for each kind of statement. One that may fork returns the paths that go on."""

    def run(self, node: Node, path: Execution) -> list[Execution]:
        path.spend(1, node)
        path.followed = set()
        if node.kind not in self.kinds:
            forget_effects(node, path, node.text)
            path.wrote |= node.kind == "unparsed" and writes_taps(node)
            if any(part.kind == "decimals" for part in node.parts):
                path.store("", Unknown(f"{node.place}: these taps are in {node.text}", from_taps=True, replaces=True))
            return [path]
        paths: list[Execution] | None = getattr(self, f"run_{node.kind}", self.run_expression)(node, path)
        return [path] if paths is None else paths

    def run_block(self, node: Node, path: Execution) -> list[Execution]:
        if self.language == "matlab":
            path.variables |= {part.text: Definition(part) for part in node.parts if part.kind == "function"}
        paths = [path]
        for statement in node.parts:
            paths = [after for one in paths for after in ([one] if one.ended else self.run(statement, one))]
            if len(paths) > MAX_PATHS:
                raise InputError(f"{statement.place}: there are more than {MAX_PATHS} ways through the branches")
        return paths

    def run_function(self, node: Node, path: Execution) -> None:
        if self.language == "julia" and node.text in path.own:
            # Types choose among a function's methods, and are not followed.
            both = (*path.functions_named(Node("name", node.place, text=node.text)), node)
            node = replace(node, parts=(Node("opaque", node.place), node.parts[1], Node("block", node.place, both)))
        path.variables[node.text] = Definition(node, path.scope)
        path.own.add(node.text)

    def entered(self, function: Definition, caller: Execution, values: dict[str, Any], outputs: int) -> list[Execution]:
        """The ways through a function. Parameters without a value are unknown."""
        parameters, _, body = function.node.parts
        homes = [path for path in caller.with_callers() if path.scope is function.home]
        if self.language in ("matlab", "plain"):
            functions = {name: value for name, value in caller.variables.items() if isinstance(value, Definition)}
            path = caller.inner(function.captured or functions)
            path.variables["nargout"] = number_of(outputs)
        elif homes:
            path = caller.inner(homes[0].variables)
        else:
            raise Unclear("this function has left the scope that defines it")
        for parameter in parameters.parts:
            missing = Unknown(f"{parameter.place}: {quoted(parameter.text)} is a parameter, with no one value")
            missing = replace(missing, views=tuple(view for part in parameter.parts for view in views(part, caller)))
            path.variables[parameter.text] = {} if parameter.text == "self" else values.get(parameter.text, missing)
        if self.language in ("matlab", "julia"):
            inner = [node for part in body.walk() if part.kind == "function" for node in part.walk()]
            path.spend(len(inner), function.node)
            path.shared = {name for node in inner if node.kind == "assign" for name in node.parts[0].roots()}
        if self.language in ("r", "julia") or function.node.kind == "lambda":
            body = _at_ends(body, lambda last: Node("return", last.place, (last,)))
        return self.run(body, path)

    def called(
        self, head: Node, function: Definition, given: tuple[Any, ...], path: Execution, count: int = 1
    ) -> list[Any]:
        parameters, outputs, _ = function.node.parts
        values, named = given
        names = [parameter.text for parameter in parameters.parts]
        path.followed.discard(head)
        if len(list(path.with_callers())) > _MAX_CALLS or parameters.kind != "tuple" or not set(named) <= set(names):
            raise Unclear("this call cannot be followed")
        # A default is taken only if it is the same in every scope.
        bound = dict(named)
        for part in parameters.parts:
            if part.kind == "keyword" and not any(name in names or path.holds_data(name) for name in part.names()):
                bound.setdefault(part.text, self.value(part.parts[0], path))
        positional = [name for name in names if name not in named]
        bound |= zip(positional[: len(values)], values, strict=True)
        paths = self.entered(function, path, bound, count)
        if len(paths) != 1:
            raise Unclear("the result of this call depends on a branch")
        path.followed.add(head)
        path.wrote |= paths[0].wrote
        if not outputs.parts:
            return [paths[0].result]
        return [paths[0].variables[name] for name in outputs.roots()[:count]]

    def run_return(self, node: Node, path: Execution) -> list[Execution]:
        if node.parts and _stops(node.parts[0]):
            return []
        for source in node.parts:
            result = self.computed(source, path)
            path.wrote |= _gives_taps(source, result)
            if not path.early_exit:
                path.result, path.returned = result, source
        path.ended = True
        return [path]

    def run_stop(self, node: Node, path: Execution) -> list[Execution]:
        return []

    def run_import(self, node: Node, path: Execution) -> None:
        path.bind_library(node)

    def run_command(self, node: Node, path: Execution) -> None:
        word, *names = node.text.split()
        if word in ("clear", "syms") and all(name.isidentifier() for name in names):
            path.spend(len(path.variables), node)
            everything = word == "clear" and names in ([], ["all"], ["variables"])
            for name in list(filter(path.holds_data, path.variables if everything else names)):
                path.variables.pop(name, None)
        elif word in ("global", "persistent"):
            forget_effects(node, path, f"a function that declares it {word}")
        elif not is_reader(word, self.language):
            path.forget_everything(f"{node.place}: {quoted(word)} may change it")
            path.store(f"{word}()", Unknown(f"{node.place}: this command is not understood"))

    def run_expression(self, node: Node, path: Execution) -> list[Execution]:
        """An expression that stands alone: a call, a name to be printed, or a vector without a name."""
        name = node.parts[0].text if node.kind == "call" else node.text
        if _stops(node):
            return []
        if name in ("exit", "quit") and name not in path.variables and node.roots()[:1] in ([name], ["sys"]):
            path.ended = True
        elif node.is_lone_word and name not in path.variables and self.language in ("matlab", "plain"):
            self.run_command(replace(node, text=name), path)
        elif node.kind == "name" and name not in path.variables and not is_reader(name, self.language):
            raise BadSyntax(f"{node.place}: {quoted(name)} has no value that the file gives")
        elif node.kind != "call" or name in ("c", "list", "rbind", "cbind") or self.is_numpy_array(node.parts[0], path):
            self.note_vector(node, path)
        elif name in ("append", "reverse") and (assignment := _list_method(node, path)):
            return self.run(assignment, path)
        elif writes_taps(node) and name not in path.variables and not is_reader(name, self.language):
            path.store(f"{name}()", Unknown(f"{node.place}: this call is not understood", from_taps=True))
        forget_effects(node, path)
        return [path]

    def note_vector(self, node: Node, path: Execution) -> None:
        """An array of the file's numbers is a new vector, while one of its filters only shows them."""
        is_polynomial = self.language == "plain" and node.kind != "name" and "z" in node.names()
        own = [name for name in node.names() & path.own if node.kind != "call" or holds_taps(path.variables.get(name))]
        if is_polynomial or (writes_taps(node) and not own):
            path.wrote = True
            path.spend(len(path.unnamed), node)
            path.unnamed += ((node.place, self.value(node, path)),)
        elif node.kind not in ("name", "string") and not node.names():
            raise BadSyntax(f"{node.place}: this number belongs to no variable")
        elif node.kind in ("unary", "binary", "range", "brackets", "list", "tuple") and node.text not in ("&&", "||"):
            raise BadSyntax(f"{node.place}: the result of this line is not assigned; it may be meant to go on the last")

    def is_numpy_array(self, head: Node, path: Execution) -> bool:
        """Another object's method of that name is a call like any other."""
        function = self.value(head, path) if head.text in ("array", "asarray") else None
        return isinstance(function, Library) and function.name == f"numpy.{head.text}"

    def run_assign(self, node: Node, path: Execution) -> list[Execution]:
        targets, source = [node.parts[0]], node.parts[1]
        while source.kind == "assign" and source.text == node.text == "=":
            targets.append(source.parts[0])
            source = source.parts[1]
        if source.kind == "branch" and len(targets) == 1:
            return self.run(_at_ends(source, lambda last: replace(node, parts=(targets[0], last))), path)
        value = self.computed(source, path, targets[0])
        path.wrote |= _gives_taps(source, value) or (targets[0].kind != "name" and isinstance(value, Scalar))
        if not isinstance(value, Unknown):
            read = source.names() & path.own
            path.used |= read if holds_taps(value) else {n for n in read if not holds_taps(path.variables.get(n))}
        elif source.kind == "call" and sum(map(writes_taps, source.parts[1:])) == 1:
            vector = next(filter(writes_taps, source.parts[1:]))
            value = replace(value, argument=self.value(vector, path))
        for target in targets:
            if target.kind != "name" and self.language != "r":
                forget_effects(target, path)
            path.used |= target.names() - set(target.roots())
            self.assign(node, target, value, path)
        return [path]

    def computed(self, source: Node, path: Execution, target: Node | None = None) -> Any:
        """The value of a whole expression, with its effects accounted for."""
        before = {name: path.variables.get(name) for name in source.names()}
        if self.language == "matlab" and target and target.kind == "brackets":
            value = self.results(source, path, len(target.roots()))
        else:
            value = self.value(source, path)
        if source.kind != "lambda":
            forget_effects(source, path)
        is_one_call = [part for part in source.walk() if part.kind == "call"] == [source]
        for name, old in before.items():
            # Which part of the expression saw the old value is not followed.
            if path.variables.get(name) is not old and not is_one_call and not isinstance(value, Unknown):
                return replace(path.variables[name], views=tuple(changeable_parts(value)))
        return value

    def results(self, source: Node, path: Execution, count: int) -> Any:
        """As many values as MATLAB's `[a, b] =` asks for."""
        head, *given = source.parts if source.kind == "call" else (source,)
        function = path.variables.get(head.text)
        if isinstance(function, Definition):
            try:
                return self.called(head, function, self.arguments(tuple(given), path, sure=False), path, count)
            except InputError:
                raise
            except FAULTS as fault:
                return Unknown(self.cause(source, fault), True)
        value = self.value(source, path)
        if count == 1 or isinstance(value, Unknown) or (head.text == "size" and "size" not in path.variables):
            return [value] if count == 1 else value
        return Unknown(f"{source.place}: several results of this are not understood", holds_taps(value))

    def run_branch(self, node: Node, path: Execution) -> list[Execution]:
        for position, arm in enumerate(node.parts):
            *conditions, body = arm.parts
            verdict = self.verdict(conditions[0], path) if conditions else True
            if verdict is None:
                return self.undecided(replace(node, parts=node.parts[position:]), path)
            if verdict:
                return self.run(body, path)
        return [path]

    def verdict(self, condition: Node, path: Execution) -> bool | None:
        try:
            return truth(self.computed(condition, path))
        except Unclear:
            return None

    def undecided(self, node: Node, path: Execution) -> list[Execution]:
        statements = [part for part in node.walk(into_functions=False) if part.kind in ("assign", "return")]
        # A test of known values is no choice of the user's: it has one outcome, which is not known here.
        test = node.parts[0].parts[0]
        tested = [path.variables.get(name) for name in test.names() if test.kind != "unparsed"]
        is_choice = any(isinstance(value, Unknown | Library | dict | None) for value in tested)
        if not is_choice or not any(part.kind == "return" or writes_taps(part.parts[1]) for part in statements):
            return self.run(replace(node, kind="opaque", text="a branch"), path)
        paths = []
        for arm in node.parts:
            *conditions, body = arm.parts
            path.spend(len(path.variables), arm)
            for condition in conditions:
                forget_effects(condition, path)
            taken = path.fork()
            label = "otherwise" if not conditions else self.assume(conditions[0], taken) or arm.place.split(",")[0]
            taken.labels += (label.strip().replace(",", "_"),)
            paths += self.run(body, taken)
        return paths if len(node.parts[-1].parts) == 1 else [*paths, path]

    def assume(self, condition: Node, path: Execution) -> str | None:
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
        if not isinstance(value, str | Scalar):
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
        return any(sum(_is_constant(entry) for entry in part.parts) > 1 for part in source.walk() if part.is_list)
    return writes_taps(source) or isinstance(value, SymbolicSum)


def _is_constant(node: Node) -> bool:
    return node.kind not in ("separator", "string", "name") and node.names() <= {"sqrt", "np", "math"}


def _stops(node: Node) -> bool:
    return node.kind == "call" and node.parts[0].kind == "name" and node.parts[0].text in ("error", "stop", "throw")


def _list_method(call: Node, path: Execution) -> Node | None:
    """Python's h.append(x) as h += [x], and h.reverse() as h[:] = reversed(h)."""
    head, *given = call.parts
    if head.kind != "field" or not isinstance(path.variables.get(head.parts[0].text), list):
        return None
    owner = head.parts[0]
    if head.text == "append" and len(given) == 1:
        return Node("assign", call.place, (owner, Node("list", call.place, tuple(given))), "+=")
    whole = Node("slice", call.place, (Node("name", call.place, text="None"),) * 3)
    backwards = Node("call", call.place, (Node("name", call.place, text="reversed"), owner))
    return None if given else Node("assign", call.place, (Node("index", call.place, (owner, whole)), backwards), "=")


def _at_ends(node: Node, statement: Callable[[Node], Node]) -> Node:
    """The block or branch with a statement made of each last expression, which in R and Julia is its value."""
    if node.kind in ("block", "arm") and node.parts:
        return replace(node, parts=(*node.parts[:-1], _at_ends(node.parts[-1], statement)))
    if node.kind == "branch":
        return replace(node, parts=tuple(_at_ends(arm, statement) for arm in node.parts))
    if node.kind in ("block", "return", "function", "command") or _stops(node):
        return node
    if node.kind in ("assign", "opaque", "unparsed"):
        return Node("block", node.place, (node, statement(Node("opaque", node.place))))
    return statement(node)
