"""Python's own syntax tree, as ours. What could not make a tap becomes `opaque`: only its effects are followed."""

import ast
import re
import textwrap

from designer.algebra.turns import caught_warnings
from designer.errors import InputError
from designer.formats.code.tree import MAX_DEPTH, BadSyntax, Node, place_of

_OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.FloorDiv: "//", ast.Mod: "%"},
    **{ast.MatMult: "@", ast.UAdd: "+", ast.USub: "-", ast.Not: "!", ast.And: "&&", ast.Or: "||", ast.In: "in"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.Gt: ">", ast.LtE: "<=", ast.GtE: ">="},
}
_CONSTRUCTS: dict[type, str] = {
    ast.For: "a for loop",
    ast.While: "a while loop",
    ast.Try: "a try block",
    ast.With: "a with block",
    ast.Match: "a match statement",
    ast.IfExp: "a conditional expression",
    ast.BinOp: "a bitwise operator (a power is written **)",
    ast.Set: "a set",
}


def parse(text: str) -> Node:
    text = textwrap.dedent(text)
    try:
        with caught_warnings(action="ignore"):
            module = ast.parse(text)
        return _Translator(text).block(module.body)
    except SyntaxError as error:
        raise BadSyntax(f"{place_of(error.lineno or 1, error.offset or 1)}: {error.msg}") from None
    except (RecursionError, MemoryError):
        raise InputError(f"the code nests deeper than {MAX_DEPTH} levels") from None


def _binds_names(line: ast.stmt) -> bool:
    return isinstance(line, ast.Assign) and all(isinstance(target, ast.Name) for target in line.targets)


class _Translator:
    def __init__(self, text: str) -> None:
        self.lines = text.encode(errors="replace").split(b"\n")

    def block(self, statements: list[ast.stmt]) -> Node:
        parts = tuple(map(self.node, statements))
        return Node("block", parts[0].place if parts else "", parts)

    def node(self, tree: ast.AST) -> Node:
        place = place_of(getattr(tree, "lineno", 1), getattr(tree, "col_offset", 0) + 1)
        if translated := self.statement(tree, place) or self.expression(tree, place):
            return translated
        if isinstance(getattr(tree, "ctx", None), ast.Store) or not isinstance(tree, ast.expr | ast.stmt):
            return Node("opaque", place, tuple(map(self.node, ast.iter_child_nodes(tree))), "this target")
        parts = tuple(map(self.inner, ast.iter_child_nodes(tree)))
        return Node("opaque", place, parts, _CONSTRUCTS.get(type(tree), f"Python's {type(tree).__name__}"))

    def inner(self, tree: ast.AST) -> Node:
        """A part of something opaque. The variable of a loop counts as assigned."""
        node = self.node(tree)
        stored = isinstance(getattr(tree, "ctx", None), ast.Store)
        return Node("assign", node.place, (node, Node("opaque", node.place)), "=") if stored else node

    def statement(self, tree: ast.AST, place: str) -> Node | None:
        match tree:
            case ast.Expr(ast.Starred() | ast.BinOp(op=ast.BitXor() | ast.BitAnd() | ast.BitOr())):
                raise BadSyntax(f"{place}: the result of this line is not assigned")
            case ast.Expr(value):
                return self.node(value)
            case ast.Assign(targets, value):
                node = self.node(value)
                for target in reversed(targets):
                    node = Node("assign", place, (self.node(target), node), "=")
                return node
            case ast.AnnAssign(target, _, ast.expr() as value):
                return Node("assign", place, (self.node(target), self.node(value)), "=")
            case ast.AugAssign(target, operator, value):
                symbol = _OPERATORS.get(type(operator), "bitwise ")
                return Node("assign", place, (self.node(target), self.node(value)), f"{symbol}=")
            case ast.If(test, body, otherwise):
                arms = [Node("arm", place, (self.node(test), self.block(body)))]
                rest = self.block(otherwise)
                if len(otherwise) == 1 and isinstance(otherwise[0], ast.If):
                    arms += rest.parts[0].parts
                elif otherwise:
                    arms.append(Node("arm", rest.place, (rest,)))
                return Node("branch", place, tuple(arms))
            case ast.FunctionDef(name=name, args=arguments, body=body):
                return Node("function", place, (*self.signature(arguments, place), self.block(body)), name)
            case ast.ClassDef(name=name, body=body):
                scope = Node("function", place, (Node("tuple", place), Node("tuple", place), self.block(body)), name)
                # The body runs at once. Its own names stay inside, but it may change an outer array in place.
                effects = (line.value if _binds_names(line) else line for line in body)  # type: ignore[attr-defined]
                run = [self.node(line) for line in effects if not isinstance(line, ast.FunctionDef)]
                return Node("block", place, (Node("opaque", place, tuple(run), "a class body"), scope))
            case ast.Return(value):
                return Node("return", place, (self.node(value),) if value else ())
            case ast.Raise():
                return Node("stop", place)
            case ast.Global(names) | ast.Nonlocal(names):
                return Node("command", place, text=" ".join(["global", *names]))
            case ast.Delete(targets) if all(isinstance(target, ast.Name) for target in targets):
                return Node("command", place, text=" ".join(["clear", *(ast.unparse(name) for name in targets)]))
            case ast.Delete(targets):
                emptied = (Node("assign", place, (self.node(target), Node("opaque", place)), "=") for target in targets)
                return Node("opaque", place, tuple(emptied), "del")
            case ast.Import(names):
                bound = [(a.asname, a.name) if a.asname else (a.name.partition(".")[0],) * 2 for a in names]
                return self.imports(bound, place)
            case ast.ImportFrom(module, names, level):
                module = "." * (level or 0) + (module or "")
                return self.imports([(a.asname or a.name, f"{module}.{a.name}") for a in names], place)
        return None

    def imports(self, bound: list[tuple[str, str]], place: str) -> Node:
        nodes = (Node("import", place, (Node("string", place, text=origin),), name) for name, origin in bound)
        return Node("block", place, tuple(nodes))

    def signature(self, arguments: ast.arguments, place: str) -> tuple[Node, Node]:
        listed = [*arguments.posonlyargs, *arguments.args, arguments.vararg, *arguments.kwonlyargs, arguments.kwarg]
        # With *args, a call's values would not be those of the names in turn.
        kind = "opaque" if arguments.vararg or arguments.kwarg else "tuple"
        return Node(kind, place, tuple(Node("name", place, text=a.arg) for a in listed if a)), Node("tuple", place)

    def expression(self, tree: ast.AST, place: str) -> Node | None:
        def made(kind: str, parts: list[ast.expr] | list[ast.AST], text: str = "") -> Node:
            return Node(kind, place, tuple(map(self.node, parts)), text)

        match tree:
            case ast.Constant(bool() | None as constant):
                return made("name", [], str(constant))
            case ast.Constant(str() as text):
                return made("string", [], text)
            case ast.Constant(int() | float() | complex()):
                # A float would lose digits, and with them how far the tap was rounded.
                written = self.lines[tree.lineno - 1][tree.col_offset : tree.end_col_offset]
                return made("number", [], re.sub("_", "", written.decode(errors="replace")))
            case ast.Name(name):
                return made("name", [], name)
            case ast.List(values):
                return made("list", values)
            case ast.Tuple(values):
                return made("tuple", values)
            case ast.Dict(keys, values) if None not in keys:
                pairs = (made("binary", [key, value], "=>") for key, value in zip(keys, values, strict=True) if key)
                return Node("dictionary", place, tuple(pairs))
            case ast.UnaryOp(operator, value) if type(operator) in _OPERATORS:
                return made("unary", [value], _OPERATORS[type(operator)])
            case (
                ast.BinOp(left, operator, right)
                | ast.Compare(left, [operator], [right])
                | ast.BoolOp(operator, [left, right])
            ) if type(operator) in _OPERATORS:
                return made("binary", [left, right], _OPERATORS[type(operator)])
            case ast.Call(function, arguments, keywords):
                return made("call", [function, *arguments, *keywords])
            case ast.keyword(str() as name, value):
                return made("keyword", [value], name)
            case ast.Attribute(value, name):
                return made("field", [value], name)
            case ast.Subscript(value, ast.Tuple([_, _, *_] as indices)):
                return made("index", [value, *indices])
            case ast.Subscript(value, index):
                return made("index", [value, index])
            case ast.Slice(lower, upper, step):
                return made("slice", [part or ast.Constant(None) for part in (lower, upper, step)])
            case ast.ListComp(element, [ast.comprehension(target, source, [])]):
                return made("comprehension", [target, source, element])
            case ast.Lambda(arguments, body):
                return Node("lambda", place, (*self.signature(arguments, place), self.node(body)))
        return None
