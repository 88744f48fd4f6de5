"""The firmware's modules as the linker sees them: what each defines, imports and holds constant."""

import ast
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

from host.flashing.viper import is_marked

PACKAGE = "onboard"
Symbol = tuple[str, str]  # a module, and a name in it
_SCOPES = (
    ast.FunctionDef,
    ast.ClassDef,
    ast.Lambda,
    ast.ListComp,
    ast.SetComp,
    ast.DictComp,
    ast.GeneratorExp,
)


class Module:
    def __init__(self, name: str) -> None:
        self.name = name
        self.body: list[ast.stmt] = []  # without its first imports, its constants and its types
        self.defined: list[str] = []
        self.constants: dict[str, int | str] = {}
        self.imported: dict[str, Symbol] = {}
        self.aliases: dict[str, str] = {}  # names for whole modules of the firmware
        self.foreign: dict[str, str] = {}  # names from MicroPython, each with its import
        self.needs: set[str] = set()
        self.may_need: set[str] = set()  # imported further down

    def symbol(self, name: str) -> Symbol | None:
        is_own = name in self.defined or name in self.constants
        return (self.name, name) if is_own else self.imported.get(name)


def read_modules(source: Path, entry: str) -> dict[str, Module]:
    """All that `entry` can come to load, each after those that it needs."""
    paths = {
        ".".join((PACKAGE, *path.relative_to(source).with_suffix("").parts)).removesuffix(
            ".__init__"
        ): path
        for path in source.rglob("*.py")
    }
    modules: dict[str, Module] = {}
    wanted = [entry]
    while wanted:
        _read(wanted.pop(), paths, modules)
        wanted = sorted({name for m in modules.values() for name in m.may_need} - set(modules))
    return modules


def local_names(scope: ast.AST) -> set[str]:
    return set(_bindings(scope))


def _bindings(scope: ast.AST) -> Iterator[str]:
    for node in ast.iter_child_nodes(scope):
        if isinstance(node, ast.Global):
            raise RuntimeError("the linker does not follow `global`")
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.arg):
            yield node.arg
        elif isinstance(node, ast.alias):
            yield node.asname or node.name
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler) and node.name:
            yield node.name
        if not isinstance(node, _SCOPES):
            yield from _bindings(node)


def _read(name: str, paths: dict[str, Path], modules: dict[str, Module]) -> None:
    if name in modules:
        return
    module = Module(name)
    tree = _Untyped().visit(ast.parse(paths[name].read_text(encoding="utf-8")))
    bindings = Counter(_bindings(tree))
    for statement in tree.body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            _note_import(module, statement, paths)
            for needed in sorted(module.needs):
                _read(needed, paths, modules)
        elif values := _constants(statement, module, modules, bindings):
            module.constants |= values
        else:
            module.body.append(statement)
    rest = ast.Module(module.body, [])
    module.defined = sorted(local_names(rest))
    for node in ast.walk(rest):
        if isinstance(node, ast.ImportFrom) and node.module in paths:
            module.may_need.add(node.module)
    modules[name] = module


def _note_import(
    module: Module, statement: ast.Import | ast.ImportFrom, paths: dict[str, Path]
) -> None:
    origin = statement.module if isinstance(statement, ast.ImportFrom) else None
    for alias in statement.names:
        name, whole = alias.asname or alias.name, f"{origin}.{alias.name}"
        if whole in paths:
            module.aliases[name] = whole
            module.needs.add(whole)
        elif origin in paths:
            module.imported[name] = origin, alias.name
            module.needs.add(origin)
        else:
            prefix = f"from {origin} " if origin else ""
            module.foreign[name] = f"{prefix}import {ast.unparse(alias)}"


def _constants(
    statement: ast.stmt, module: Module, modules: dict[str, Module], bindings: Counter[str]
) -> dict[str, int | str]:
    """What it assigns, if that is only numbers and words which nothing assigns again."""
    if not isinstance(statement, ast.Assign):
        return {}
    known: dict[str, object] = {"__builtins__": {"range": range}, **module.constants}
    for name, (owner, original) in module.imported.items():
        if original in modules[owner].constants:
            known[name] = modules[owner].constants[original]
    for name, owner in module.aliases.items():
        known[name] = SimpleNamespace(**modules[owner].constants)
    values: dict[str, int | str] = {}
    try:
        exec(ast.unparse(statement), known, values)
    except (NameError, AttributeError):  # it needs something that is not a constant
        return {}
    fixed = all(isinstance(v, int | str) and bindings[name] == 1 for name, v in values.items())
    return values if fixed else {}


class _Untyped(ast.NodeTransformer):
    """Takes out what is there for the type checker alone. Machine code needs its annotations."""

    def visit_If(self, node: ast.If) -> ast.AST | None:
        is_for_types = isinstance(node.test, ast.Name) and node.test.id == "TYPE_CHECKING"
        return None if is_for_types else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        if is_marked(node):
            return node
        node.returns = None
        for argument in ast.walk(node.args):
            if isinstance(argument, ast.arg):
                argument.annotation = None
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        plain = ast.Pass() if node.value is None else ast.Assign([node.target], node.value)
        return ast.copy_location(plain, node)
