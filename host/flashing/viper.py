"""Turns a function that is marked `@machine_code` into one for MicroPython's viper compiler.

Viper calculates in registers, some twenty times faster than bytecode, but must be told of each
value that it is a whole number. The firmware's source stays plain Python, which is also what
runs where there is no viper.
"""

import ast
import copy
from typing import TypeGuard

MARK = "machine_code"
_BYTES = ("bytes", "bytearray")
_NOT_OF_NUMBERS = (ast.Is, ast.IsNot, ast.In, ast.NotIn)


def is_marked(node: ast.AST) -> TypeGuard[ast.FunctionDef]:
    return isinstance(node, ast.FunctionDef) and MARK in map(ast.unparse, node.decorator_list)


def as_viper(function: ast.FunctionDef) -> ast.FunctionDef:
    twin = copy.deepcopy(function)
    if twin.args.defaults or twin.args.kwonlyargs:
        raise RuntimeError(f"`{twin.name}` is machine code, which takes no optional arguments")
    caster = _Caster(twin)
    for argument in twin.args.args:
        kind = "ptr8" if argument.arg in caster.pointers else "int"
        is_typed = argument.arg in caster.pointers | caster.numbers
        argument.annotation = ast.Name(kind) if is_typed else None
    twin.body = [caster.visit(statement) for statement in twin.body]
    twin.returns = ast.Name("int") if caster.returns_a_number else None
    twin.decorator_list = [ast.Name("micropython.viper")]
    return twin


def _is_annotated(annotation: ast.expr | None, *kinds: str) -> bool:
    return isinstance(annotation, ast.Name) and annotation.id in kinds


def _is_a_sum(node: ast.AST) -> bool:
    match node:
        case ast.Constant():
            return type(node.value) is int
        case ast.UnaryOp():
            return not isinstance(node.op, ast.Not)
    return isinstance(node, ast.BinOp | ast.IfExp)


def _operands(node: ast.AST) -> list[ast.expr]:
    """Those of its parts that must be numbers."""
    match node:
        case ast.BinOp():
            return [node.left, node.right]
        case ast.UnaryOp() if _is_a_sum(node):
            return [node.operand]
        case ast.IfExp():
            return [node.body, node.orelse]
        case ast.Compare() if not isinstance(node.ops[0], _NOT_OF_NUMBERS):
            return [node.left, *node.comparators]
        case ast.AugAssign() | ast.NamedExpr():
            return [node.target, node.value]
        case ast.For(iter=ast.Call(func=ast.Name("range"), args=limits)):
            return [node.target, *limits]
    return []


def _pairs(node: ast.Assign) -> list[tuple[ast.expr, ast.expr]]:
    match node.targets[0], node.value:
        case ast.Tuple(targets), ast.Tuple(values):
            return list(zip(targets, values, strict=True))
    return [(target, node.value) for target in node.targets]


class _Caster(ast.NodeTransformer):
    def __init__(self, function: ast.FunctionDef) -> None:
        self.returns_a_number = _is_annotated(function.returns, "int")
        self.pointers: set[str] = set()
        self.numbers: set[str] = set()
        nodes = list(ast.walk(function))
        own = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
        numeric: list[ast.expr] = []
        for node in nodes:
            numeric += _operands(node)
            match node:
                case ast.arg(name, kind) | ast.AnnAssign(ast.Name(name), kind):
                    own.add(name)
                    if _is_annotated(kind, *_BYTES):
                        self.pointers.add(name)
                    elif _is_annotated(kind, "int"):
                        self.numbers.add(name)
                case ast.Assign():
                    numeric += [target for target, value in _pairs(node) if _is_a_sum(value)]
        self.numbers |= own & {node.id for node in numeric if isinstance(node, ast.Name)}

    def _number(self, node: ast.expr) -> ast.expr:
        is_one = _is_a_sum(node) or self._holds_a_number(node)
        visited: ast.expr = self.visit(node)
        return visited if is_one else ast.Call(ast.Name("int"), [visited], [])

    def _holds_a_number(self, node: ast.expr) -> bool:
        match node:
            case ast.Name(name):
                return name in self.numbers
            case ast.Subscript(ast.Name(name)):
                return name in self.pointers
        return isinstance(node, ast.NamedExpr)

    def _test(self, node: ast.expr) -> ast.expr:
        match node:
            case ast.BoolOp():
                return ast.BoolOp(node.op, [self._test(value) for value in node.values])
            case ast.UnaryOp(ast.Not()):
                return ast.UnaryOp(node.op, self._test(node.operand))
            case ast.Compare(left, [ast.Is() | ast.IsNot()], [ast.Constant(None)]):
                # Viper cannot compare an object with the `None` that it makes itself.
                return ast.Compare(self.visit(left), node.ops, [ast.Name("(None,)[0]")])
            case ast.Compare() if _operands(node):
                sides = _operands(node)
                if not all(
                    isinstance(side, ast.Name | ast.Constant | ast.UnaryOp) for side in sides[1:-1]
                ):
                    raise RuntimeError(f"give the middle of `{ast.unparse(node)}` a name")
                numbers = [self._number(side) for side in sides]
                links: list[ast.expr] = [
                    ast.Compare(numbers[at], [op], [numbers[at + 1]])
                    for at, op in enumerate(node.ops)
                ]
                return ast.BoolOp(ast.And(), links) if links[1:] else links[0]
            case ast.Compare():
                self.generic_visit(node)
                return node
        visited: ast.expr = self.visit(node)
        return visited

    def _truth(self, node: ast.expr) -> ast.expr:
        """Viper does not check that both ways through `and` leave the same kind of value."""
        return ast.IfExp(self._test(node), ast.Constant(True), ast.Constant(False))

    visit_BoolOp = visit_Compare = _truth

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.expr:
        if not _is_a_sum(node):
            return self._truth(node)
        # Viper's own `-x` and `~x` change the variable as well, if it is held in a register.
        start = ast.Constant(-1 if isinstance(node.op, ast.Invert) else 0)
        sign = ast.Add() if isinstance(node.op, ast.UAdd) else ast.Sub()
        return ast.BinOp(start, sign, self._number(node.operand))

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        return ast.BinOp(self._number(node.left), node.op, self._number(node.right))

    def visit_IfExp(self, node: ast.IfExp) -> ast.expr:
        return ast.IfExp(self._test(node.test), self._number(node.body), self._number(node.orelse))

    def visit_NamedExpr(self, node: ast.NamedExpr) -> ast.expr:
        return ast.NamedExpr(node.target, self._number(node.value))

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        index = self._number(node.slice) if self._holds_a_number(node) else self.visit(node.slice)
        return ast.Subscript(self.visit(node.value), index, node.ctx)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if any(isinstance(a, ast.Name) and a.id in self.pointers for a in node.args):
            raise RuntimeError(f"`{ast.unparse(node)}` would be given an address, not the bytes")
        return self.generic_visit(node)

    def visit_If(self, node: ast.If | ast.While) -> ast.stmt:
        node.test = self._test(node.test)
        node.body = [self.visit(statement) for statement in node.body]
        node.orelse = [self.visit(statement) for statement in node.orelse]
        return node

    visit_While = visit_If

    def visit_For(self, node: ast.For) -> ast.stmt:
        body = [self.visit(statement) for statement in node.body]
        if isinstance(node.iter, ast.Call) and _operands(node):
            node.iter.args = [self._number(limit) for limit in node.iter.args]
        elif self._holds_a_number(node.target):
            body.insert(0, ast.Assign([node.target], self._number(ast.Name("_item"))))
            node.target = ast.Name("_item")
        node.body = body
        return node

    def visit_Return(self, node: ast.Return) -> ast.AST:
        if node.value is not None and self.returns_a_number:
            return ast.Return(self._number(node.value))
        return self.generic_visit(node)

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.stmt:
        total = ast.BinOp(copy.deepcopy(node.target), node.op, node.value)
        return ast.Assign([self.visit(node.target)], self.visit(total))

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        assert node.value is not None
        if _is_annotated(node.annotation, *_BYTES):
            return ast.Assign([node.target], ast.Call(ast.Name("ptr8"), [node.value], []))
        return self.visit_Assign(ast.Assign([node.target], node.value))

    def visit_Assign(self, node: ast.Assign) -> ast.stmt:
        def given(targets: list[ast.expr], value: ast.expr) -> ast.expr:
            if any(map(self._holds_a_number, targets)):
                return self._number(value)
            visited: ast.expr = self.visit(value)
            return visited

        value: ast.expr
        if isinstance(node.value, ast.Tuple):
            value = ast.Tuple([given([target], part) for target, part in _pairs(node)])
        else:
            value = given(node.targets, node.value)
        return ast.Assign([self.visit(target) for target in node.targets], value)
