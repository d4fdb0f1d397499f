from mixbus.framework import OPTIMIZERS, Optimizer


@OPTIMIZERS.register("sampler")
class Sampler(Optimizer):
    def search(self, objective, rng):
        while objective.remaining:
            objective(objective.sample(rng, 14)[:7])
