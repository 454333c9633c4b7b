"""One grammar for MATLAB, Julia, R, C's expressions and plain notation."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken, v_args
from lark.lexer import Lexer

from designer.formats.code.tokens import place, refusal
from designer.formats.code.tree import BadSyntax, Node

_GRAMMAR = """
block: _statement? (_END _statement?)*
_statement: simple | branch | switch | loop | function | leave | command | begin | r_branch | r_loop
?simple: listed | listed ASSIGN simple -> assign
?listed: expression | expression (_COMMA expression)+ -> several

branch: first_arm next_arm* last_arm? _CLOSE
first_arm: IF expression block -> arm
next_arm: ELSEIF expression block -> arm
last_arm: ELSE block
switch: SWITCH expression _END* case* last_arm? _CLOSE
case: CASE expression block -> arm
loop: LOOP block _CLOSE
begin: BEGIN block _CLOSE
function: FUNCTION simple block _CLOSE
leave: RETURN listed?
command: COMMAND
r_branch: R_IF LEFT expression _RIGHT _statement (ELSE _statement)?
r_loop: R_LOOP LEFT simple _RIGHT _statement

?expression: either | either PAIR expression -> binary | LAMBDA LEFT _arguments? _RIGHT expression -> anonymous
?either: both | either OR both -> binary
?both: comparison | both AND comparison -> binary
?comparison: span | span COMPARE span -> binary
?span: sum | sum COLON sum | sum COLON sum COLON sum
?sum: product | sum PLUS product -> binary
?product: ratio | product TIMES ratio -> binary
?ratio: tight | ratio RATIO tight -> binary
?tight: signed | tight TIGHT signed -> binary
?signed: power | (PLUS | NOT) signed -> unary
?power: postfix | power TRANSPOSE -> transpose | power POWER exponent -> binary | postfix RIGHT_POWER signed -> binary
?exponent: postfix | PLUS exponent -> unary
?postfix: atom | postfix (LEFT | INDEX) _arguments? _RIGHT -> applied | postfix _DOT NAME -> field
?atom: (NUMBER | NAME | STRING | ALL) -> leaf
    | LEFT _arguments _RIGHT -> parentheses
    | LIST expression? (SEPARATOR expression?)* _RIGHT -> brackets
    | BLOCK block _RIGHT -> begin
_arguments: argument (_COMMA argument)*
?argument: expression | (NAME | STRING) ASSIGN expression -> keyword

%declare NUMBER NAME STRING ALL LEFT INDEX LIST BLOCK _RIGHT SEPARATOR _COMMA _DOT _END ASSIGN COMMAND
%declare PLUS TIMES RATIO TIGHT POWER RIGHT_POWER TRANSPOSE NOT COLON COMPARE AND OR PAIR LAMBDA
%declare IF ELSEIF ELSE SWITCH CASE LOOP BEGIN FUNCTION RETURN _CLOSE R_IF R_LOOP
"""


def parse(tokens: list[Token], start: str = "block") -> Node:
    """The tree of a block of statements, or of an expression."""
    try:
        tree: Any = _parser().parse(tokens, start)
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise refusal(tokens[-1], "the statement or block that is open here never ends") from None
        raise refusal(error.token) from None
    return tree


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer=_Given, start=["block", "expression"], transformer=_Builder())


class _Given(Lexer):
    """Hands Lark the tokens that `tokens` made."""

    def __init__(self, configuration: Any) -> None:
        pass

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


def _node(kind: str, token: Token, *parts: Node) -> Node:
    return Node(kind, place(token), parts, str(token))


@v_args(inline=True)
class _Builder(Transformer[Token, Node]):
    def block(self, *statements: Node) -> Node:
        return Node("block", statements[0].place if statements else "", statements)

    def assign(self, target: Node, operator: Token, value: Node) -> Node:
        if not _is_target(target):
            raise BadSyntax(f"{target.place}: this cannot be assigned to")
        return Node("assign", target.place, (target, value), "=" if operator in ("<-", ":=", "in") else str(operator))

    def several(self, *values: Node) -> Node:
        return Node("tuple", values[0].place, values)

    def branch(self, *arms: Node) -> Node:
        return Node("branch", arms[0].place, arms)

    def arm(self, word: Token, condition: Node, body: Node) -> Node:
        return _node("arm", word, condition, body)

    def last_arm(self, word: Token, body: Node) -> Node:
        return _node("arm", word, body)

    def switch(self, word: Token, subject: Node, *cases: Node) -> Node:
        arms = []
        for case in cases:
            *values, body = case.parts
            tests = (Node("binary", case.place, (subject, value), "in") for value in values)
            arms.append(Node("arm", case.place, (*tests, body)))
        return _node("branch", word, *arms)

    def loop(self, word: Token, *parts: Node) -> Node:
        return Node("opaque", place(word), parts, "a try block" if word == "try" else f"a {word} loop")

    def begin(self, word: Token, body: Node) -> Node:
        # The first word of a module is its name.
        return _node("block", word, *body.parts[word == "module" :])

    def function(self, word: Token, head: Node, body: Node) -> Node:
        outputs, call = (head.parts[:1], head.parts[1]) if head.kind == "assign" else ((), head)
        name, *parameters = call.parts if call.kind == "call" else (call,)
        signature = _node("tuple", word, *parameters), _node("tuple", word, *outputs)
        return Node("function", place(word), (*signature, body), name.text)

    def leave(self, word: Token, *value: Node) -> Node:
        return _node("return", word, *value)

    def command(self, words: Token) -> Node:
        return _node("command", words)

    def r_branch(self, word: Token, _: Token, condition: Node, body: Node, *otherwise: Any) -> Node:
        arms = [_node("arm", word, condition, body)]
        if otherwise and otherwise[1].kind == "branch":
            arms += otherwise[1].parts
        elif otherwise:
            arms.append(_node("arm", *otherwise))
        return _node("branch", word, *arms)

    def r_loop(self, word: Token, _: Token, head: Node, body: Node) -> Node:
        return self.loop(word, head, body)

    def anonymous(self, word: Token, _: Token, *parts: Node) -> Node:
        return Node("lambda", place(word), (_node("tuple", word, *parts[:-1]), _node("tuple", word), parts[-1]))

    def binary(self, left: Node, operator: Token, right: Node) -> Node:
        return _node("range" if operator == ":" else "binary", operator, left, right)

    def span(self, first: Node, colon: Token, *others: Any) -> Node:
        return _node("range", colon, first, *others[::2])

    def unary(self, operator: Token, value: Node) -> Node:
        return _node("unary", operator, value)

    def transpose(self, value: Node, operator: Token) -> Node:
        return _node("unary", operator, value)

    def applied(self, value: Node, bracket: Token, *arguments: Node) -> Node:
        if value.kind == "number":
            raise refusal(bracket, "an operator is missing before this bracket")
        return Node({"(": "call", "[": "index"}.get(str(bracket), "cell"), value.place, (value, *arguments))

    def field(self, value: Node, name: Token) -> Node:
        return Node("field", value.place, (value,), str(name))

    def leaf(self, token: Token) -> Node:
        return Node(token.type.lower(), place(token), (), _unquoted(token))

    def parentheses(self, bracket: Token, *values: Node) -> Node:
        return values[0] if len(values) == 1 and values[0].kind != "keyword" else _node("tuple", bracket, *values)

    def brackets(self, bracket: Token, *items: Node | Token) -> Node:
        parts = (_node("separator", item) if isinstance(item, Token) else item for item in items)
        return _node("brackets", bracket, *parts)

    def keyword(self, name: Token, operator: Token, value: Node) -> Node:
        if operator != "=":
            raise refusal(operator)
        return Node("keyword", place(name), (value,), _unquoted(name))


def _is_target(node: Node) -> bool:
    if node.kind in ("tuple", "brackets"):
        return all(part.kind == "separator" or _is_target(part) for part in node.parts)
    return _is_target(node.parts[0]) if node.kind in ("call", "index", "cell", "field") else node.kind == "name"


def _unquoted(token: Token) -> str:
    return token.removeprefix(":").strip("\"'") if token.type == "STRING" else str(token)
