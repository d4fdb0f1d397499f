"""In a real kernel."""

import nbformat
import pytest
from nbclient import NotebookClient

CELLS = {
    "": """
from mixbus.experiments import Study, recommend, run_study
from mixbus.framework import OPTIMIZERS, Optimizer, solve
from mixbus.problems import SFC, load_scenario

town = load_scenario("small", {"name": "<b>Town</b>", "bus_sizes": [16, 40]})

@OPTIMIZERS.register("guess")
class Guess(Optimizer):
    def search(self, objective, rng):
        while objective.remaining:
            objective(objective.sample(rng, 10))
""",
    "SFC in &lt;b&gt;Town": 'solve(SFC(town), "exact")',
    "<td>guess</td>": """
results = run_study(Study([town], ["SFC"], ["guess", "iga"], runs=3, budget=30), jobs=2)
assert len(results.runs) == 6 and results.failures.empty
results
""",
    "data:image/png": 'recommend(town, ["SFC"])',
}


@pytest.mark.slow
def test_results_show_as_tables_and_figures_and_a_cells_optimizer_runs_on_workers(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS.values())))
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    for expected, cell in list(zip(CELLS, notebook.cells, strict=True))[1:]:
        shown = cell.outputs[-1].data["text/html"]
        assert expected in shown and "<table>" in shown
        assert "<b>Town" not in shown
