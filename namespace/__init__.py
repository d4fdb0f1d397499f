"""Design bus services with mixed fleets, and compare the optimizers that design them.

The public names are in `mixbus.framework`, `mixbus.problems`, `mixbus.algorithms` and
`mixbus.experiments`.
"""


def __getattr__(name: str) -> str:
    """`__version__`, looked up only when it is wanted, since that is slow."""
    if name != "__version__":
        raise AttributeError(f"module 'mixbus' has no attribute {name!r}")
    from importlib.metadata import version

    return version("mixbus")
