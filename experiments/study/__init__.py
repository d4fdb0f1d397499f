"""Studies: scenarios x operations x optimizers x runs, stored so that they can resume."""
