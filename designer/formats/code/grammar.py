"""One parser for MATLAB, Julia, R, C's expressions and plain notation, by precedence climbing."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from designer.formats.code.tokens import OPENERS, Token
from designer.formats.code.tree import BadSyntax, Node, unparsed

_LEVELS = (
    "=>",
    "|| |",
    "&& &",
    "== != ~= < > <= >=",
    ":",
    "+ - .+ .-",
    r"* / \ % .* ./ .\ ",
    "//",
    "",
    "^ .^ ** .** ' .'",
)
"""The operators, from the loosest to the tightest. The empty level is that of R's 1:n and of Julia's 2x."""
_RANKS = {operator: rank for rank, operators in enumerate(_LEVELS, 1) for operator in operators.split()}
_TIGHT = _RANKS["^"] - 1
_ASSIGNMENTS = ("=", ":=", "<-", "<<-", "+=", "-=", "*=", "/=", "^=", ".=", ".+=", ".-=", ".*=", "./=")
_ENDS = ("\n", ";", ",")
_CLOSERS = ("end", "elseif", "else", "case", "otherwise", "catch", "finally", "unwind_protect_cleanup", "}", "")


def _node(kind: str, token: Token, *parts: Node) -> Node:
    return Node(kind, token.place, parts, str(token))


class Parser:
    """If `lenient`, a statement that does not parse is kept as the words in it."""

    def __init__(self, tokens: list[Token], language: str, lenient: bool = False) -> None:
        self.tokens = [*tokens, *[Token("", "newline", tokens[-1].place)] * 2]
        self.language, self.lenient = language, lenient
        self.openers = OPENERS.get(language, ())
        self.position = 0
        # MATLAB lets the functions of a file go without their `end`.
        words = [str(token) for token in tokens if token.kind == "keyword" and token != "function"]
        self.closes_functions = language != "matlab" or words.count("end") != sum(w in self.openers for w in words)

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *expected: str) -> Token:
        token = self.next
        if expected and token not in expected:
            raise token.refusal("" if token else "the statement or block that is open here never ends")
        self.position += bool(token)
        return token

    def accept(self, *texts: str) -> bool:
        return self.next in texts and bool(self.take())

    def whole(self, part: Callable[[], Node]) -> Node:
        node = part()
        self.take("")
        return node

    def block(self, *closers: str) -> Node:
        statements = []
        while not self.is_closer(self.next) and self.next not in closers:
            if not self.accept(*_ENDS):
                statements.append(self.guarded(self.statement))
        return Node("block", statements[0].place if statements else "", tuple(statements))

    def is_closer(self, token: Token) -> bool:
        return token in _CLOSERS and token.kind != "name"

    def guarded(self, part: Callable[[], Node], is_head: bool = False) -> Node:
        """A statement, or the head of a block. A line that opens with an operator may be meant to go on the last."""
        start, first = self.position, self.next
        try:
            node = part()
            is_followed = is_head and self.language != "julia" and self.next.kind in ("name", "keyword")
            if not (self.next in _ENDS or self.is_closer(self.next) or is_followed or self.next == "function"):
                raise self.next.refusal()
        except BadSyntax as error:
            if not self.lenient or not (first.kind == "name" or first in ("[", "@", "return")):
                raise
            self.position, depth = start, 0
            while self.next and (depth or not (self.next in _ENDS or self.is_closer(self.next))):
                token = self.take()
                depth += token in ("(", "[", "{") or (token.kind == "keyword" and token in self.openers)
                depth -= token in (")", "]", "}") or (token.kind == "keyword" and token == "end")
            return unparsed(" ".join(self.tokens[start : self.position]), first.place, error)
        return node

    def statement(self) -> Node:
        if self.next.kind not in ("keyword", "command"):
            return self.assignment()
        word = self.take()
        if word.kind == "command":
            return _node("command", word)
        if word == "return":
            is_bare = self.next in _ENDS or self.is_closer(self.next)
            return _node("return", word) if is_bare else _node("return", word, self.assignment())
        if word in ("function", "module"):
            return self.function(word)
        if word in ("if", "switch"):
            node = self.branch(word)
        elif word == "begin":
            node = self.block()
        else:
            parts = [self.guarded(self.assignment, is_head=True)] if word in ("for", "parfor", "while") else []
            parts.append(self.block())
            while self.accept("catch", "finally", "unwind_protect_cleanup"):
                parts.append(self.block())
            node = Node(
                "opaque", word.place, tuple(parts), f"a {word} {'loop' if word in ('for', 'while') else 'block'}"
            )
        self.take("end")
        if word == "do":
            return replace(node, parts=(*node.parts, self.expression()))
        return node

    def branch(self, word: Token) -> Node:
        head = self.guarded(self.expression, is_head=True)
        arms = [_node("arm", word, head, self.block())]
        if word == "switch" and arms.pop().parts[1].parts:
            raise word.refusal("a statement stands before the first case")
        while self.next in ("elseif", "case"):
            joint = self.take("case" if word == "switch" else "elseif")
            test = self.guarded(self.expression, is_head=True)
            if word == "switch":
                test = Node("binary", joint.place, (head, test), "in")
            arms.append(_node("arm", joint, test, self.block()))
        if self.next in ("else", "otherwise"):
            arms.append(_node("arm", self.take(), self.block()))
        return _node("branch", word, *arms)

    def function(self, word: Token) -> Node:
        """A module of Julia's is a function too, since its variables are its own."""
        head = self.guarded(self.assignment, is_head=True)
        if self.closes_functions:
            body = self.block()
            self.take("end")
        else:
            body = self.block("function")
        if head.kind == "unparsed":
            # The words of a head that does not parse may be parameters, and the first is the name.
            parts = (head, _node("tuple", word), _node("block", word, head, body))
            return Node("function", word.place, parts, head.parts[0].text)
        outputs, call = (head.parts[:1], head.parts[1]) if head.kind == "assign" else ((), head)
        return _function(call, outputs, body)

    def assignment(self) -> Node:
        is_label = self.language == "plain" and self.next.kind == "name" and self.tokens[self.position + 1] == ":"
        target = _node("name", self.take()) if is_label else self.expression()
        if self.language == "julia" and self.next == ",":
            parts = [target]
            while self.accept(","):
                parts.append(self.expression())
            target = Node("tuple", target.place, tuple(parts))
        if self.next not in (*_ASSIGNMENTS, "in") and not is_label:
            return target
        return self.assigned(target)

    def assigned(self, target: Node) -> Node:
        operator = self.take()
        if not _is_target(target) or (operator == ".=" and self.language != "julia"):
            raise BadSyntax(f"{target.place}: this cannot be assigned to")
        value = self.assignment()
        if self.language == "julia" and target.kind == "call" and [part.text for part in target.parts[1:]] != ["z"]:
            return _function(target, (), value)
        node = Node("assign", target.place, (target, value), operator if re.match(r"[-+*/^.]", operator) else "=")
        if operator != "<<-":
            return node
        declaration = Node("command", node.place, text=" ".join(["global", *target.roots()]))
        return Node("opaque", node.place, (declaration, node), "an assignment with <<-")

    def rank(self, token: Token) -> int:
        if token.kind == "tight" or (self.language, token) == ("r", ":"):
            return _TIGHT
        if self.language == "r" and token.startswith("%"):
            return _RANKS["//"]
        return _RANKS.get(token, 0) if token.kind == "operator" else 0

    def expression(self, above: int = 0) -> Node:
        """All that is joined by operators of a higher rank."""
        if self.next in ("+", "-", "!", "~", "\u221a") and self.tokens[self.position + 1] not in (",", "]", ")"):
            sign = self.take()
            is_loose = (self.language, sign) == ("r", "!")
            left = _node("unary", sign, self.expression(_RANKS["&&"] if is_loose else max(above, _TIGHT)))
        else:
            left = self.postfix()
        while (rank := self.rank(self.next)) > above:
            operator = self.take()
            if operator in ("'", ".'"):
                left = _node("unary", operator, left)
            elif operator == ":":
                ends = [self.expression(rank)]
                ends += [self.expression(rank)] if self.language != "r" and self.accept(":") else []
                left = _node("range", operator, left, *ends)
            else:
                goes_right = operator == "=>" or (rank > _TIGHT and self.language != "matlab")
                left = _node("binary", operator, left, self.expression(rank - goes_right))
        return left

    def postfix(self) -> Node:
        node = self.atom()
        while self.next.kind == "index" or self.next == ("$" if self.language == "r" else "."):
            token = self.take()
            if token.kind != "index" and self.next.kind == "name":
                node = Node("field", node.place, (node,), self.take())
            elif token.kind != "index" or node.kind == "number":
                raise token.refusal("an operator or a name is missing here")
            elif token == "[" and self.language == "r" and self.accept("["):
                node = Node("cell", node.place, (node, *self.arguments(token)))
                self.take("]")
            else:
                node = Node({"(": "call", "[": "index", "{": "cell"}[token], node.place, (node, *self.arguments(token)))
                node = _of_r_call(node) if self.language == "r" and token == "(" else node
        return node

    def arguments(self, opener: Token, separators: tuple[str, ...] = (",", ";")) -> list[Node]:
        """Up to and with the closing bracket."""
        values = []
        separators = separators if self.language == "julia" else (",",)
        is_r_index = (self.language, opener) == ("r", "[")
        while self.next not in (")", "]", "}") or (is_r_index and self.tokens[self.position - 1] == ","):
            token, after = self.next, self.tokens[self.position + 1]
            if token.kind in ("name", "string") and after == "=":
                self.position += 2
                values.append(Node("keyword", token.place, (self.expression(),), token.strip("\"'")))
            elif (token == ":" and after in (",", ")", "]", "}")) or (is_r_index and token in (",", "]")):
                self.accept(":")
                values.append(_node("all", token))
            else:
                values.append(self.assignment() if self.language == "r" else self.expression())
            if not self.accept(*separators):
                break
        if self.tokens[self.position - 1] == "," and self.language == "matlab":
            raise self.next.refusal()
        self.take(")", "]", "}")
        return values

    def atom(self) -> Node:
        token = self.take()
        if self.language == "r" and (token in ("if", "for", "while", "function") or token.kind == "block"):
            return self.r_construct(token)
        if token.kind == "string" and not (self.language == "julia" and re.search(r"\$\(.*([=!]|return)", token)):
            return Node("string", token.place, text=token.removeprefix(":").strip("\"'"))
        if token.kind in ("number", "name") or token == "~":
            return Node("number" if token.kind == "number" else "name", token.place, text=token.removeprefix("std::"))
        if token == "@" and self.language == "matlab":
            if self.next != "(":
                return _node("unary", token, self.postfix())
            parameters = _node("tuple", token, *self.arguments(self.take()))
            self.accept(" ")
            return _node("lambda", token, parameters, _node("tuple", token), self.expression())
        if token.kind == "list":
            return self.brackets(token)
        if token not in ("(", "{"):
            raise token.refusal()
        if self.language == "c" and self.accept("double", "float"):
            self.take(")")
            return Node("unary", token.place, (self.expression(_TIGHT),), "double")
        values = self.arguments(token, (",",))
        if len(values) != 1:
            return _node("tuple", token, *values)
        if values[0].kind == "keyword":
            return Node("assign", token.place, (Node("name", token.place, text=values[0].text), *values[0].parts), "=")
        return values[0]

    def brackets(self, opener: Token) -> Node:
        parts: list[Node] = []
        while not self.accept("]", "}"):
            if self.next in (*_ENDS, " "):
                parts.append(_node("separator", self.take()))
            elif parts and parts[-1].kind != "separator":
                raise self.next.refusal()
            else:
                parts.append(self.expression())
        return _node("brackets", opener, *parts)

    def r_construct(self, word: Token) -> Node:
        if word == "{":
            body = self.block()
            self.take("}")
            return body
        head = self.arguments(self.take("("))
        body = self.after_line_ends(self.assignment)
        if word == "function":
            return _node("lambda", word, _node("tuple", word, *head), _node("tuple", word), body)
        if word != "if" or len(head) != 1 or head[0].kind == "keyword":
            return Node("opaque", word.place, (*head, body), f"a {word} loop")
        arms, position = [_node("arm", word, *head, body)], self.position
        if self.after_line_ends(self.take) != "else":
            self.position = position
            return _node("branch", word, *arms)
        rest = self.after_line_ends(self.assignment)
        return _node("branch", word, *arms, *(rest.parts if rest.kind == "branch" else [_node("arm", word, rest)]))

    def after_line_ends(self, part: Callable[[], Any]) -> Any:
        while self.accept("\n"):
            pass
        return part()


def _function(call: Node, outputs: tuple[Node, ...], body: Node) -> Node:
    name, *parameters = call.parts if call.kind == "call" else (call,)
    signature = Node("tuple", call.place, tuple(parameters)), Node("tuple", call.place, outputs)
    return Node("function", call.place, (*signature, body), name.text)


def _of_r_call(call: Node) -> Node:
    """R writes a return as a call, and a branch too: switch(name, haar = ..., d4 = ...)."""
    head, *arguments = call.parts
    if head.text == "return":
        return Node("return", call.place, tuple(arguments))
    if head.text != "switch" or len(arguments) < 2 or any(case.kind != "keyword" for case in arguments[1:-1]):
        return call
    arms = []
    for case in arguments[1:]:
        test = Node("binary", case.place, (arguments[0], Node("string", case.place, text=case.text)), "==")
        arms.append(Node("arm", case.place, (test, *case.parts) if case.kind == "keyword" else (case,)))
    return Node("branch", call.place, tuple(arms))


def _is_target(node: Node) -> bool:
    if node.kind in ("tuple", "brackets"):
        return all(part.kind == "separator" or _is_target(part) for part in node.parts)
    return _is_target(node.parts[0]) if node.kind in ("call", "index", "cell", "field") else node.kind == "name"
