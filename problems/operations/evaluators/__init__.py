"""An evaluator for each kind of dispatch. `base` has what they all answer."""
