"""Studies of results that were computed elsewhere."""

from mixbus.experiments import Study, run_study

HEADER = "problem,algorithm,run,best_cost"


def table(folder, *rows, header=HEADER, name="rival.csv"):
    (folder / name).write_text("\n".join([header, *rows]) + "\n")
    return folder / name


def merged(*sources, out=None, **keys):
    return run_study(Study(results_from=list(sources), **keys), out, jobs=1)


def said(results):
    return " ".join(results.findings())
