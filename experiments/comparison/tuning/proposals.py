"""What Optuna decides: the next options to try, and which trials to drop.

Both depend on the trials so far alone, so tuning can resume.
"""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ....framework import InputError
from ....framework.tunable import Range

Options = dict[str, Any]

RANDOM_TRIALS = 10
"""Trials, the defaults included, before the sampler begins to learn."""
_ATTEMPTS = 100


def optuna_version() -> str:
    """Its version, or an `InputError` that says what to install."""
    try:
        import optuna
    except ImportError:
        raise InputError(
            'Tuning needs Optuna. Install it with `pip install optuna`, or `pip install ".[tune]"` '
            "in mixbus's folder."
        ) from None
    return optuna.__version__


def propose(
    ranges: Mapping[str, Range],
    tried: Sequence[tuple[Options, float]],
    require_valid: Callable[[Options], object],
    seed: int,
) -> Options:
    """Options from Optuna's TPE, given the score of each trial so far, where lower is better.

    Options that are refused cost no trial. A trial is repeated only if nothing else is found.
    """
    import optuna

    with _quiet():
        spaces = {name: _distribution(values) for name, values in ranges.items()}
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=RANDOM_TRIALS, seed=seed, multivariate=True
        )
        study = optuna.create_study(sampler=sampler)
        for options, score in tried:
            known = {name: value for name, value in options.items() if ranges[name].holds(value)}
            used = {name: spaces[name] for name in known}
            study.add_trial(
                optuna.trial.create_trial(params=known, distributions=used, value=score)
            )
        repeat, refusal = None, None
        for attempt in range(_ATTEMPTS):
            if attempt == _ATTEMPTS // 5:  # TPE keeps proposing refused or tried options
                study.sampler = optuna.samplers.RandomSampler(seed)
            trial = study.ask(spaces)
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            options = {name: _shortened(trial.params[name], ranges[name]) for name in ranges}
            try:
                require_valid(options)
            except InputError as error:
                refusal = error
                continue
            if all(options != earlier for earlier, _ in tried):
                return options
            repeat = repeat or options
    if repeat is None:
        raise InputError(f"All {_ATTEMPTS} options tried were refused. Mend the ranges. {refusal}")
    return repeat


def is_clearly_worse(scores: Sequence[float], best: Sequence[float]) -> bool:
    """Whether Optuna's Wilcoxon pruner drops a trial, given its scores and the best one's alike."""
    import optuna

    with _quiet():
        study = optuna.create_study(pruner=optuna.pruners.WilcoxonPruner(p_threshold=0.1))
        steps = dict(enumerate(best))
        study.add_trial(optuna.trial.create_trial(value=0, intermediate_values=steps))
        trial = study.ask()
        for step, score in enumerate(scores):
            trial.report(score, step)
        return trial.should_prune()


def _distribution(values: Range) -> Any:
    from optuna import distributions

    if values.choices:
        return distributions.CategoricalDistribution(values.choices)
    # Optuna has a log scale only for real numbers, and for whole numbers in steps of 1.
    if isinstance(values.step, int):
        log = values.log and values.step == 1
        return distributions.IntDistribution(int(values.low), int(values.high), log, values.step)
    log = values.log and not values.step
    return distributions.FloatDistribution(values.low, values.high, log, values.step)


def _shortened(value: Any, values: Range) -> Any:
    """The value in few digits, moved by at most 1/500 of its range, so that it can be read."""
    if values.choices or values.step:
        return values.nearest_step(value)
    for digits in range(3, 17):
        short = float(f"{value:.{digits}g}")
        if values.holds(short) and abs(short - value) <= (values.high - values.low) / 500:
            return short
    return value


@contextmanager
def _quiet() -> Iterator[None]:
    from optuna import logging

    before = logging.get_verbosity()
    logging.set_verbosity(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.set_verbosity(before)
