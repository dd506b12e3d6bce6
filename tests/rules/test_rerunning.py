"""Any cell can run again: what one cell makes and another reads has one meaning in a notebook."""

import ast
import re
import symtable
from collections import Counter

import nbformat
import pytest

from erratic_lib.scorecard import claims
from tools import project

NOTEBOOKS = project.notebooks()
CHANGES_IN_PLACE = {"add", "append", "clear", "extend", "insert", "pop", "remove", "sort", "update"}


def globals_read(table):
    names = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_global()}
    return names.union(*map(globals_read, table.get_children()))


class Names(ast.NodeVisitor):
    """A cell's global names, in the order in which Python meets them."""

    def __init__(self, source):
        self.bound, self.borrowed, self.changed, self.local = set(), set(), set(), set()
        self.visit(ast.parse(source))

    def visit_Name(self, node):
        if node.id in self.local:
            return
        if not isinstance(node.ctx, ast.Load):
            self.bound.add(node.id)
        elif node.id not in self.bound:
            self.borrowed.add(node.id)

    def visit_alias(self, node):
        self.bound.add(node.asname or node.name)

    def visit_Assign(self, node):
        for part in node.value, *node.targets:
            self.visit(part)

    def visit_NamedExpr(self, node):
        self.visit(node.value)
        self.visit(node.target)

    def visit_AugAssign(self, node):
        self.note_change(node.target)
        self.generic_visit(node)

    def visit_For(self, node):
        for part in node.iter, node.target, *node.body, *node.orelse:
            self.visit(part)

    def visit_Subscript(self, node):
        method = getattr(node, "attr", "")
        if not isinstance(node.ctx, ast.Load) or method in CHANGES_IN_PLACE:
            self.note_change(node)
        self.generic_visit(node)

    visit_Attribute = visit_Subscript

    def note_change(self, node):
        while isinstance(node, ast.Subscript | ast.Attribute):
            node = node.value
        if isinstance(node, ast.Name) and node.id not in self.bound | self.local | {"np"}:
            self.changed.add(node.id)

    def visit_FunctionDef(self, node):
        """A function may be called from any cell, so every global that it reads is borrowed."""
        table = symtable.symtable(ast.unparse(node), "cell", "exec")
        self.borrowed |= globals_read(table) - self.local
        self.bound.update([node.name] if hasattr(node, "name") else [])

    visit_Lambda = visit_ClassDef = visit_FunctionDef

    def visit_ListComp(self, node):
        outside = set(self.local)
        for loop in node.generators:
            self.visit(loop.iter)
            self.local |= {name.id for name in ast.walk(loop.target) if type(name) is ast.Name}
            for condition in loop.ifs:
                self.visit(condition)
        for part in (node.key, node.value) if type(node) is ast.DictComp else (node.elt,):
            self.visit(part)
        self.local = outside

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp


def hazards(sources):
    cells = {index: Names(source) for index, source in sources.items()}
    bindings = Counter(name for cell in cells.values() for name in cell.bound)
    found = []
    for index, cell in cells.items():
        for name in sorted(name for name in cell.borrowed if bindings[name] > 1):
            binders = [other for other in cells if name in cells[other].bound]
            found.append(f"cell {index} reads {name}, which cells {binders} all bind")
        found += [f"cell {index} changes {name}, from another cell" for name in cell.changed]
    return found


def code(path):
    cells = nbformat.read(path, 4).cells
    return {index: cell.source for index, cell in enumerate(cells) if cell.cell_type == "code"}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_name_that_crosses_cells_has_one_meaning(path):
    found = hazards(code(path))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("cells", "safe"),
    [
        (["z = 1", "print(z)", "z = 2"], False),
        (["z = 1", "print(z)", "for z in 1, 2: pass"], False),
        (["z = 1", "z = z + 1"], False),
        (["z = 1", "z += 1"], False),
        (["z = 1\ndef f(): return z", "f()", "z = 2"], False),
        (["def f(): pass", "[f() for _ in 'a']", "def f(): pass"], False),
        (["z = {}", "z['a'] = 1"], False),
        (["z = []", "z.append(1)"], False),
        (["z = 1\nprint(z)", "z = 2\nprint(z)"], True),
        (["z = 1", "[z for z in 'a']", "def f(z): return z", "print(z)"], True),
        (["z = []\nz.append(1)", "print(z)"], True),
    ],
)
def test_the_check_tells_a_hazard_from_a_scratch_name(cells, safe):
    assert (not hazards(dict(enumerate(cells)))) == safe


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_cell_that_invites_changes_feeds_no_other(path):
    sources = list(code(path).values())
    for experiment in (source for source in sources if source.startswith("# Change these")):
        names = Names(experiment)
        others = [Names(source) for source in sources if source != experiment]
        assert not names.bound & set().union(*(cell.borrowed for cell in others))
        assert not names.borrowed & {"rng", "record"}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_cell_that_draws_leaves_its_figure_in_fig_for_the_reader_to_save(path):
    for index, cell in enumerate(nbformat.read(path, 4).cells):
        shown = (output.get("data", {}).get("text/plain", "") for output in cell.get("outputs", []))
        if any(text.startswith("Figure\n") for text in shown):
            assert "fig" in Names(cell.source).bound, f"cell {index}"


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_an_assertion_says_which_result_failed_and_what_was_expected(path):
    ids = {claim.id for claim in claims()}
    for source in code(path).values():
        for node in (node for node in ast.walk(ast.parse(source)) if type(node) is ast.Assert):
            assert ast.unparse(node.msg or node).startswith("failure("), ast.unparse(node)
            claim = node.msg.args[0]
            assert type(claim) is not ast.Constant or claim.value in ids, claim.value


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_no_cell_sets_a_limit_of_its_own_that_the_ledger_cannot_see(path):
    for source in code(path).values():
        assert not re.search(r"\b(z_limit|FALSE_ALARM)\b", source)
