"""Shorter traces for the exported files. The store keeps every improvement."""

import numpy as np

from ...references import Reference
from ...runner.trace import Trace
from ..analysis import Analysis
from ..runtimes import TARGETS, first_steps
from .charts import RELATIVE_TARGETS

MOST_STEPS = 1_000

_CHECKPOINTS = 450  # on each of two scales, which leaves room for the targets


def exported_traces(study: Analysis) -> list[Trace | None]:
    """For each tried run, its trace in at most `MOST_STEPS` steps."""
    pairs = zip(study.tried_traces, study.tried["instance"], strict=True)
    return [trace and thinned(trace, study.references[problem]) for trace, problem in pairs]


def thinned(trace: Trace, reference: Reference) -> Trace:
    """The last step, the first to reach each target, and the best so far at many checkpoints."""
    if len(trace) <= MOST_STEPS:
        return trace
    gaps, last = reference.gaps(trace.costs), trace.evaluations[-1]
    checkpoints = np.append(np.geomspace(1, last, _CHECKPOINTS), np.linspace(1, last, _CHECKPOINTS))
    kept = [
        np.searchsorted(trace.evaluations, checkpoints.round(), side="right") - 1,
        first_steps(gaps * reference.gap_unit, TARGETS),
        first_steps(gaps, np.array(list(RELATIVE_TARGETS.values()))),
    ]
    return trace[np.unique(np.concatenate(kept).clip(0, len(trace) - 1))]
