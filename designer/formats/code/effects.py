"""What code that is not followed could change or return. All of that becomes unknown."""

import re
from dataclasses import replace
from typing import Any

from designer.errors import quoted
from designer.formats.code.constructs import TABLES
from designer.formats.code.functions import KNOWN
from designer.formats.code.path import Execution
from designer.formats.code.tree import Node, writes_taps
from designer.formats.code.values import Definition, Library, changeable_parts
from designer.formats.scope import Unknown


def forget_effects(node: Node, path: Execution, construct: str = "an expression") -> None:
    """Accounts for each part of a statement or an expression that was not followed."""
    parts = list(node.walk(into_functions=False))
    path.spend(len(parts), node)
    if path.language == "matlab":
        # Octave takes f(x = 1) for an assignment.
        keywords = [part for part in parts if part.kind == "keyword" and part.text in path.variables]
        for part in keywords:
            path.forget([part.text], Unknown(f"{part.place}: Octave takes this for an assignment"))
    assignments = [part for part in parts if part.kind == "assign"]
    bound = _bound(parts, path)
    cause = set_here = f"{node.place}: it is set in {construct}, which is not followed"
    for part in parts:
        if part.kind == "call":
            cause = f"{part.place}: the call of {quoted(_title(part.parts[0], path).lstrip('.'))} may change it"
        elif part.kind == "return":
            path.early_exit = f"{node.place}: the result depends on {construct}, which is not followed"
            path.result, path.returned = Unknown(path.early_exit, from_taps=True, replaces=True), node
            path.wrote |= writes_taps(node)
        elif part.kind == "import":
            path.bind_library(part)
        if _may_set_anything(part, path, bound):
            path.forget_everything(cause)
        for written in _written_in_place(part, path):
            # A loop's variable may stand for any array that the loop hands on.
            reach = node if written.names() & bound else written
            path.forget_sharers(views(reach, path), Unknown(cause), node)
        path.declare_global(_globals(part), cause)
        _forget_by_function(part, node, path, cause)

    mentioned = {part.text for part in parts if part.kind == "mention" and path.holds_data(part.text)}
    assigned = {name for part in assignments for name in part.parts[0].roots()}
    if assigned or mentioned:
        unknown = Unknown(set_here, path.touches_taps(node))
        holders = {name for part in assignments if part.text == "=" for name in part.parts[0].roots()}
        path.forget(assigned - holders | mentioned, unknown)
        path.forget(holders, replace(unknown, views=tuple(views(node, path))))


def views(node: Node, path: Execution) -> list[Any]:
    """The arrays and lists that the value of a node may be, hold, or be a view of."""
    if not TABLES[path.language].by_reference or node.kind == "function":
        return []
    if node.kind in ("name", "mention"):
        return changeable_parts(path.variables.get(node.text))
    if node.kind == "call" and _is_listed(node, TABLES[path.language].readers, path):
        return []
    parts = node.parts
    if node.kind == "binary" and node.text not in ("&&", "||", "=>"):
        # Arithmetic makes a new array, but a sum of lists holds what they held.
        lists = [path.variables[part.text] for part in parts if isinstance(path.variables.get(part.text), list)]
        written = [view for part in parts if part.kind == "list" for view in views(part, path)]
        return written + [view for value in lists for view in changeable_parts(tuple(value))]
    return [view for part in parts for view in views(part, path)]


def is_in_place(assignment: Node, language: str) -> bool:
    """Whether it changes an array or a list, and does not merely give a name a new value."""
    is_indexed = any(part.kind in ("index", "field") for part in assignment.parts[0].walk())
    is_update = assignment.text != "=" if language == "python" else assignment.text.startswith(".")
    return TABLES[language].by_reference and (is_indexed or is_update)


def is_reader(command: str, language: str) -> bool:
    return bool(re.fullmatch(TABLES[language].readers, f"{command}/0"))


def _bound(parts: list[Node], path: Execution) -> set[str]:
    """The names that get a new value."""
    binders = [part for part in parts if part.kind == "assign" and not is_in_place(part, path.language)]
    binders += [part for part in parts if part.kind == "comprehension"]
    return {name for part in binders for name in part.parts[0].roots()}


def _title(head: Node, path: Execution) -> str:
    """A function's name as the tables have it: numpy.sum, or .sum for a method."""
    if head.kind == "field":
        owner = _title(head.parts[0], path)
        is_module = head.parts[0].kind in ("name", "field") and isinstance(path.lookup(head.roots()[0]), Library)
        return f"{owner}.{head.text}" if is_module else f".{head.text}"
    value = path.lookup(head.text) if head.kind == "name" else None
    return value.name if isinstance(value, Library) else head.text


def _is_listed(call: Node, pattern: str, path: Execution) -> bool:
    head, *arguments = call.parts
    keywords = [argument.text for argument in arguments if argument.kind == "keyword"]
    titles = [_title(head, path)]
    if head.kind == "field" and not titles[0].startswith("numpy."):
        titles.append(f".{head.text}")
    is_variable = head.kind == "name" and path.holds_data(head.text)
    is_sure = "out" not in keywords and not is_variable and all(part.text != "*arguments" for part in arguments)
    return is_sure and any(re.fullmatch(pattern, f"{title}/{len(arguments) - len(keywords)}") for title in titles)


def _written_in_place(part: Node, path: Execution) -> list[Node]:
    """The expressions whose arrays this part may change."""
    table = TABLES[path.language]
    if part.kind == "assign" and is_in_place(part, path.language):
        return [Node("name", part.place, text=name) for name in part.parts[0].roots()]
    if part.kind == "mention" and table.by_reference:
        return [part]
    if part.kind != "call" or not table.by_reference or isinstance(path.variables.get(part.parts[0].text), Definition):
        return []
    is_given_writer = any(name.endswith("!") for name in part.names())
    return [part] if is_given_writer or not _is_listed(part, f"{table.readers}|{table.viewers}", path) else []


def _may_set_anything(part: Node, path: Execution, bound: set[str]) -> bool:
    """Whether it is a word such as eval, or in MATLAB may be the name of a script."""
    reflective = TABLES[path.language].reflective
    if part.kind in ("name", "field", "mention"):
        is_variable = part.kind != "field" and (part.text in bound or path.holds_data(part.text))
        return not is_variable and bool(re.fullmatch(reflective, _title(part, path) or part.text))
    if part.kind == "call" and part.parts[0].text in ("feval", "cellfun", "do.call", "get", "match.fun"):
        return any(re.fullmatch(reflective, argument.text) for argument in part.parts[1:2])
    if part.kind == "command":
        return not _globals(part) and not is_reader(part.text.split()[0], path.language)
    if part.kind != "block" or path.language != "matlab":
        return False
    words = {line.roots()[0] for line in part.parts if line.is_lone_word}
    words -= bound | path.variables.keys() | KNOWN["matlab"].keys()
    return not all(is_reader(word, path.language) for word in words)


def _globals(part: Node) -> list[str]:
    is_declaration = part.kind == "command" and part.text.startswith(("global ", "persistent "))
    return part.text.split()[1:] if is_declaration else []


def _forget_by_function(mention: Node, statement: Node, path: Execution, cause: str) -> None:
    """A function of the file that is named, and not followed, may run now or at any later time."""
    functions = [mention] if mention.kind in ("function", "lambda") else path.functions_named(mention)
    if mention in path.followed:
        return
    for function in functions:
        parts = list(function.walk())
        path.spend(len(parts), statement)
        functions += [other for part in parts for other in path.functions_named(part) if other not in functions]
        local = _bound(parts, path) | {part.text for part in function.parts[0].parts}
        defaults = [default for parameter in function.parts[0].parts for default in parameter.parts]
        local -= {name for default in defaults for name in default.names()}
        local -= {part.text for part in parts if part.kind == "mention"}
        if any(_may_set_anything(part, path, local) for part in parts if part.kind not in ("block", "command")):
            path.forget_everything(cause)
        outer = {name for part in parts for name in _globals(part)}
        if any(_written_in_place(part, path) for part in parts):
            free = {part.text for part in parts if part.kind in ("name", "mention")} - local
            outer |= {name for name in free if name not in path.variables or changeable_parts(path.variables[name])}
            changed = [view for name in outer for view in changeable_parts(path.variables.get(name))]
            path.forget_sharers(changed + views(statement, path), Unknown(cause), statement)
        path.forget(outer & path.variables.keys(), Unknown(cause))
        path.shared |= outer
