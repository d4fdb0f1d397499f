import numpy as np

from mixbus.experiments.comparison.tuning.proposals import propose
from mixbus.framework.tunable import Range


def test_proposals_gather_where_the_scores_were_low():
    tried = [({"rate": rate}, abs(rate - 0.3)) for rate in np.linspace(0, 1, 30).tolist()]
    rates = [propose({"rate": Range(0, 1)}, tried, str, seed)["rate"] for seed in range(5)]
    assert np.abs(np.subtract(rates, 0.3)).max() < 0.15
