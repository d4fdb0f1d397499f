"""Studies: problems x optimizers x runs, stored so that they can resume."""
