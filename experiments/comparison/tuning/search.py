"""One optimizer's way to a challenger for its defaults: trials, and then a race of the best."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from ....framework import InputError
from ....framework.optimizer import make_optimizer, with_options
from ....framework.support.digests import derive_seed
from ....framework.tunable import tuning_ranges
from ..runner.records import Entry, Record
from ..runner.task import Task
from ..study.results import results_of
from ..study.schedule import Schedule
from .proposals import Options, is_clearly_worse, propose
from .scoring import ranked_runs

# No optimizer has these names, so no study's run has these seeds.
_TRIALS, _RACE = "[tuning]", "[race]"
_LEAST_TO_DROP_ON = 4  # runs; with fewer, no rank test can reach the 10% level
_MOST_RACERS = 16
_PASSES_A_RACER = 3  # It takes as many racers as can each have about so many runs on every problem.


class Slot(NamedTuple):
    """A problem and a seed, which all settings share."""

    problem: str
    series: str
    number: int


class Search:
    """It keeps no state but the runs' records, so the same calls resume it.

    Args:
        label: The optimizer's specification, whose options are held fixed.
        schedule: That of all the problems below.
        practice: The problems of the trials.
        for_race: Lists of problems, which the race takes in turn.
        prefers_speed: Whether the quicker of two runs with equal results is the better.
    """

    def __init__(
        self,
        label: str,
        schedule: Schedule,
        practice: Sequence[str],
        for_race: Sequence[Sequence[str]],
        prefers_speed: bool,
    ) -> None:
        self.label, self._schedule, self._prefers_speed = label, schedule, prefers_speed
        self._practice, self._for_race = practice, for_race
        optimizer = make_optimizer(label)
        self.ranges = tuning_ranges(optimizer)
        self._defaults = {name: getattr(optimizer, name) for name in self.ranges}
        self._fields = type(optimizer).model_fields
        self._tried: list[tuple[Options, str]] = []
        self._runs: dict[tuple[str, Slot], Entry] = {}
        self._stages: dict[str, str] = {}
        """By specification, how far it got."""
        self.challenger = label

    @property
    def runs(self) -> list[Entry]:
        """All so far, as a manifest lists them."""
        return list(self._runs.values())

    def steps(
        self, records: Mapping[str, Record], trials: int, runs: int, budget: int
    ) -> Iterator[list[Task]]:
        """Batches of tasks, `budget` in all. Each one's `records` must be there before the next."""
        slots = [Slot(name, _TRIALS, n) for name in self._practice for n in range(1, runs + 1)]
        for _ in range(trials):
            yield from self._trial(records, slots)
        yield from self._race(records, budget - len(self._runs), len(slots))

    def table(self, records: Mapping[str, Record]) -> pd.DataFrame:
        """A row per trial. Its `score` is the mean rank of its runs among those of all trials."""
        specifications = [specification for _, specification in self._tried]
        scores = self._standings(records, self._in_trials())["score"]
        totals = (
            self._ranked(records, list(self._runs))
            .groupby("algorithm")
            .agg(
                failed=("failed", "sum"),
                evaluations=("evaluations", "sum"),
                seconds=("seconds", "sum"),
                error=("error", "max"),
                runs=("rank", "size"),
            )
        )
        table = pd.DataFrame({"specification": specifications})
        table.insert(0, "trial", table.index + 1)
        table.insert(0, "algorithm", self.label)
        table = table.join(scores, on="specification").join(totals, on="specification")
        table["stage"] = table["specification"].map(self._stages)
        return table.astype({"evaluations": int})

    def _trial(self, records: Mapping[str, Record], slots: list[Slot]) -> Iterator[list[Task]]:
        seed = derive_seed(self._schedule.manifest["seed"], self.label, len(self._tried))
        options = self._proposal(records, seed) if self._tried else self._defaults
        specification, is_first = self._specification(options), not self._tried
        self._tried.append((options, specification))
        if specification in self._stages:
            return
        order = [slots[at] for at in np.random.default_rng(seed).permutation(len(slots))]
        half = max(len(slots) // 2, _LEAST_TO_DROP_ON)
        if not is_first and half < len(slots):
            yield self._tasks([specification], order[:half])
            if self._is_poor(records, specification, order[:half]):
                self._stages[specification] = "dropped early"
                return
        yield self._tasks([specification], order)
        self._stages[specification] = "tried"

    def _proposal(self, records: Mapping[str, Record], seed: int) -> Options:
        scores = self._standings(records, self._in_trials())["score"].to_dict()
        scored = [(options, scores[specification]) for options, specification in self._tried]
        try:
            return propose(self.ranges, scored, self._require_accepted, seed)
        except InputError as error:
            raise InputError(f"Cannot tune {self.label}. {error}") from None

    def _is_poor(
        self, records: Mapping[str, Record], specification: str, slots: list[Slot]
    ) -> bool:
        ranks = self._ranked(records, pairs := self._in_trials())["rank"].sort_index()
        rank_of = dict(zip(pairs, ranks, strict=True))
        best = self._finished_trials(records)[0]
        return is_clearly_worse(
            *([rank_of[each, at] for at in slots] for each in (specification, best))
        )

    def _race(
        self, records: Mapping[str, Record], budget: int, a_pass: int
    ) -> Iterator[list[Task]]:
        """Halve the best trials, round by round. The defaults run in every round."""
        racers = [each for each in self._finished_trials(records) if each != self.label]
        racers = racers or [each for each in self._stages if each != self.label]
        if not racers:
            return
        racers = racers[: np.clip(budget // (_PASSES_A_RACER * a_pass), 2, _MOST_RACERS)]
        slots = (
            Slot(name, _RACE, number)
            for number in count(1)
            for name in self._for_race[number % len(self._for_race)]
        )
        rounds = max(int(np.ceil(np.log2(len(racers)))), 1)
        for rounds_left in range(rounds, 0, -1):
            field = [*racers, self.label]
            self._stages |= dict.fromkeys(field, "raced")
            each, spare = divmod(budget // rounds_left, len(field))
            tasks = self._tasks(field, list(islice(slots, each)))
            if rounds_left == 1:  # so that every optimizer makes exactly as many runs
                tasks += self._tasks(field[:spare], [next(slots)])
            budget -= len(tasks)
            yield tasks
            order = self._standings(
                records, [pair for pair in self._runs if pair[0] in field]
            ).index
            racers = [each for each in order if each != self.label][: -(-len(racers) // 2)]
        failures = self._standings(records, list(self._runs))["failed"]
        if failures[racers[0]] <= failures[self.label]:
            self.challenger = racers[0]
            self._stages[self.challenger] = "challenger"

    def _finished_trials(self, records: Mapping[str, Record]) -> list[str]:
        """The specifications that were not dropped, the best first."""
        order = self._standings(records, self._in_trials()).index
        return [each for each in order if self._stages.get(each) == "tried"]

    def _in_trials(self) -> list[tuple[str, Slot]]:
        return [pair for pair in self._runs if pair[1].series == _TRIALS]

    def _standings(
        self, records: Mapping[str, Record], pairs: list[tuple[str, Slot]]
    ) -> pd.DataFrame:
        """By specification, best first: fewest failures, then mean rank, and only then speed."""
        by_setting = self._ranked(records, pairs).sort_index().groupby("algorithm", sort=False)
        table = by_setting.agg(
            failed=("failed", "mean"),
            score=("rank", "mean"),
            with_speed=("rank_with_speed", "mean"),
        )
        return table.round(12).sort_values(["failed", "score", "with_speed"], kind="stable")

    def _ranked(self, records: Mapping[str, Record], pairs: list[tuple[str, Slot]]) -> pd.DataFrame:
        """These runs, indexed by their positions among the `pairs`."""
        manifest = self._schedule.manifest
        entry, runs = manifest["algorithms"][self.label], [self._runs[pair] for pair in pairs]
        settings = {"algorithms": {run["algorithm"]: entry for run in runs}, "runs": runs}
        return ranked_runs(results_of(manifest | settings, dict(records)), self._prefers_speed)

    def _tasks(self, specifications: list[str], slots: list[Slot]) -> list[Task]:
        """Those of these runs that have not been asked for yet."""
        tasks = []
        for slot in slots:
            for specification in specifications:
                if (specification, slot) not in self._runs:
                    run, task = self._schedule.variant_run(self.label, specification, *slot)
                    self._runs[specification, slot] = run
                    tasks.append(task)
        return tasks

    def _specification(self, options: Options) -> str:
        written = {self._fields[name].alias or name: value for name, value in options.items()}
        return self.label if options == self._defaults else with_options(self.label, written)

    def _require_accepted(self, options: Options) -> None:
        for problem in self._practice:
            self._schedule.variant_run(
                self.label, self._specification(options), problem, _TRIALS, 1
            )
