"""The names that a report prints, in place of those that the runs are stored under."""

from collections import Counter
from collections.abc import Mapping

from ..runner.records import Entry, Manifest
from .families import family_of


def short_names(bases: Mapping[str, str]) -> dict[str, str]:
    """`ils (tuned)` for a specification that fills a line, given what each was tuned from."""
    short, used = {}, Counter[str]()
    for name, base in bases.items():
        short[name] = name
        if name != base:
            used[base] += 1
            short[name] = f"{base} (tuned)" if used[base] == 1 else f"{base} (tuned {used[base]})"
    return short


def tuned_from(algorithms: Mapping[str, Entry]) -> dict[str, str]:
    """By each of a manifest's optimizers, what it was tuned from, or else its own name."""
    return {
        name: tuned["optimizer"] if tuned and tuned["specification"] != tuned["optimizer"] else name
        for name, entry in algorithms.items()
        for tuned in [entry.get("tuned")]
    }


def for_readers(manifest: Manifest) -> Manifest:
    """The manifest with labels and short names, which each keep their `own_name`."""
    presentation, algorithms = manifest.get("presentation", {}), manifest["algorithms"]
    labels: dict[str, str] = presentation.get("labels", {})
    names = {
        name: labels.get(name, short) for name, short in short_names(tuned_from(algorithms)).items()
    }
    if not labels and list(names) == list(names.values()):
        return manifest
    instances = Counter(problem.get("instance_of") for problem in manifest["problems"])

    def labelled(problem: Entry) -> Entry:
        own, function = problem["problem"], problem.get("instance_of")
        by_function = labels.get(function or "") if instances[function] == 1 else None
        printed = {"problem": labels.get(own, by_function or own), "own_name": own}
        printed["family"] = family_of(problem)
        return problem | printed | {"instance_of": labels.get(function or "", function)}

    problems = {each["problem"]: labelled(each) for each in manifest["problems"]}
    return manifest | {
        "presentation": presentation | {"control": names.get(presentation.get("control"))},
        "algorithms": {
            names[name]: entry | {"own_name": name} for name, entry in algorithms.items()
        },
        "problems": list(problems.values()),
        "runs": [
            run
            | {"algorithm": names[run["algorithm"]], "problem": problems[run["problem"]]["problem"]}
            for run in manifest["runs"]
        ],
    }
