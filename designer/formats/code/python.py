"""Python's own syntax tree, as ours. What could not make a tap becomes `opaque`: only its effects are followed."""

import ast
import re
import textwrap

from designer.algebra.turns import caught_warnings
from designer.errors import InputError
from designer.formats.code.tree import MAX_DEPTH, BadSyntax, Node, assigned, place_of, unparsed

_OPERATORS: dict[type, str] = {
    **{ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**", ast.FloorDiv: "//", ast.Mod: "%"},
    **{ast.MatMult: "@", ast.UAdd: "+", ast.USub: "-", ast.Not: "!", ast.And: "&&", ast.Or: "||", ast.In: "in"},
    **{ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.Gt: ">", ast.LtE: "<=", ast.GtE: ">="},
}
_CONSTRUCTS: dict[type, str] = {
    ast.For: "a for loop",
    ast.While: "a while loop",
    ast.BinOp: "a bitwise operator (a power is written **)",
    ast.Starred: "*arguments",
}
_TRANSPARENT = re.compile(
    r"(\w+\.)?(staticmethod|classmethod|(cached_)?property|(lru_)?cache|n?jit|dataclass)(\(.*\))?"
)
"""The decorators that leave a function's result as it is."""
_DEFINITION = re.compile(r"(?m)^(?:def|class) +(\w+).*(?:\n(?:[ \t#)].*)?$)*")
_MAX_BROKEN = 30


def parse(text: str, lenient: bool) -> Node:
    """If `lenient`, a function or a class that does not parse is kept as the words in it."""
    text = textwrap.dedent(text)
    broken: dict[int, Node] = {}
    while True:
        try:
            with caught_warnings(action="ignore"):
                return _Translator(text, broken).block(ast.parse(text).body)
        except (RecursionError, MemoryError):
            raise InputError(f"the code nests deeper than {MAX_DEPTH} levels") from None
        except SyntaxError as error:
            fault = BadSyntax(f"{place_of(error.lineno or 1, error.offset or 1)}: {error.msg}")
            position = len("\n".join(text.split("\n")[: error.lineno or 1]))
        around = [match for match in _DEFINITION.finditer(text) if match.start() < position <= match.end()]
        if not (lenient and around) or len(broken) > _MAX_BROKEN:
            raise fault
        above, definition, below = text[: around[0].start()], around[0][0], text[around[0].end() :]
        line = above.count("\n") + 1
        if line in broken:
            raise fault
        broken[line] = unparsed(text[around[0].end(1) : around[0].end()], place_of(line, 1), fault)
        text = f"{above}def {around[0][1]}(*_): pass" + "\n" * definition.count("\n") + below


class _Translator:
    def __init__(self, text: str, broken: dict[int, Node]) -> None:
        self.broken = broken
        self.lines = text.encode(errors="replace").split(b"\n")

    def block(self, statements: list[ast.stmt]) -> Node:
        parts = tuple(map(self.node, statements))
        return Node("block", parts[0].place if parts else "", parts)

    def node(self, tree: ast.AST) -> Node:
        place = place_of(getattr(tree, "lineno", 1), getattr(tree, "col_offset", 0) + 1)
        return self.statement(tree, place) or self.expression(tree, place) or self.opaque(tree, place)

    def opaque(self, tree: ast.AST, place: str) -> Node:
        """Any other construct, with its parts and with an assignment for each name that it may bind."""
        parts = []
        for child in ast.iter_child_nodes(tree):
            is_target = isinstance(getattr(child, "ctx", None), ast.Store | ast.Del)
            parts.append(assigned(self.node(child)) if is_target else self.node(child))
        names = [getattr(tree, field, None) for field in ("name", "rest")]
        names += [part.parts[1].text for part in parts if part.text == "a definition" and part.kind == "block"]
        parts += [assigned(Node("name", place, text=name)) for name in names if isinstance(name, str)]
        if isinstance(tree, ast.Yield | ast.YieldFrom):
            parts.append(Node("return", place))
        return Node("opaque", place, tuple(parts), _CONSTRUCTS.get(type(tree), f"Python's {type(tree).__name__}"))

    def definition(self, tree: ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef, place: str) -> Node:
        """A function, after what runs when it is defined. A class is a function whose calls are not followed."""
        decorators = [self.node(part) for part in tree.decorator_list if not _TRANSPARENT.fullmatch(ast.unparse(part))]
        header = [self.node(part) for part in ast.iter_child_nodes(tree) if not isinstance(part, ast.stmt)]
        body = self.broken.get(tree.lineno) or self.block(tree.body)
        if isinstance(tree, ast.ClassDef):
            signature = Node("opaque", place), Node("tuple", place)
            # The body runs at once. Its own names stay inside, but it may change an outer array in place.
            for line in body.parts:
                is_local = line.kind == "assign" and line.text == "=" and line.parts[0].kind == "name"
                if line.text != "a definition":
                    header.append(line.parts[1] if is_local else line)
        else:
            signature = self.signature(tree.args, place)
        if decorators or isinstance(tree, ast.AsyncFunctionDef):
            wrapper = Node("opaque", place, (Node("return", place), *decorators), "a decorator or async")
            body = Node("block", place, (wrapper, body))
        function = Node("function", place, (*signature, body), tree.name)
        header += [function] if decorators else []
        return Node("block", place, (Node("opaque", place, tuple(header), "a definition"), function), "a definition")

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
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                return self.definition(tree, place)
            case ast.Return(value):
                return Node("return", place, (self.node(value),) if value else ())
            case ast.Raise():
                return Node("stop", place)
            case ast.Global(names) | ast.Nonlocal(names):
                return Node("command", place, text=" ".join(["global", *names]))
            case ast.Delete(targets) if all(isinstance(target, ast.Name) for target in targets):
                return Node("command", place, text=" ".join(["clear", *(ast.unparse(name) for name in targets)]))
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
        defaults = tuple(self.node(value) for value in (*arguments.defaults, *arguments.kw_defaults) if value)
        # A default is not followed, but a parameter may then be the array that it names.
        parameters = tuple(Node("name", place, defaults, argument.arg) for argument in listed if argument)
        return Node(kind, place, parameters), Node("tuple", place)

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
            case ast.ListComp(element, [ast.comprehension(target, source, [], 0)]):
                return made("comprehension", [target, source, element])
            case ast.Lambda(arguments, body):
                return Node("lambda", place, (*self.signature(arguments, place), self.node(body)))
        return None
