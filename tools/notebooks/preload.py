"""The start-up work that all notebooks share. Importing this module does it, before forking."""

import gc
import importlib

_LIBRARIES = (
    "erratic_lib.checks",
    "erratic_lib.plots",
    "matplotlib.pyplot",
    "pandas",
    "scipy.sparse.linalg",
    "scipy.stats",
    "tools.notebooks.shell",
    "tools.verify.figure_text",
)


def _use_each_once() -> None:
    """These three finish loading only when first used."""
    import numba
    import sympy
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    numba.njit(lambda x: x + 1)(1)
    sympy.simplify(sympy.sqrt(sympy.Symbol("x") ** 2) + 1)
    figure = Figure(figsize=(1, 1))
    figure.text(0, 0, r"$x_1$")
    FigureCanvasAgg(figure).draw()


for _name in _LIBRARIES:
    importlib.import_module(_name)
_use_each_once()
gc.freeze()  # or each notebook's garbage collector would walk through all of this again
