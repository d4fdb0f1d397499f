"""Tables 1, 2, 9, 12 and 13: the built-in scenarios against the printed inputs."""

from ...reporting.table import Column, Table
from ..computation import Computation
from ..published import grid, published
from ..verdicts import compare, of_kind
from .exhibit import Exhibit

_GEOMETRY = {"line_haul": "Line haul (mi)", "length": "Length (mi)", "width": "Width (mi)"}


def parameters(work: Computation) -> Exhibit:
    base, printed = work.scenarios["base"], published()["inputs"]
    checks = []
    for name, value in printed["parameters"].items():
        table, key = name.split(".")
        holder = base.parameters if table == "parameters" else base.service(table)
        checks.append(compare("Table 1", name, value, getattr(holder, key)))
    for service, line in printed["speeds"].items():
        speeds = base.speeds(service)[:, 0]
        for period, value, ours in zip(base.periods, line.split(), speeds, strict=True):
            checks.append(compare("Table 1", f"{service}.speed, period {period.name}", value, ours))
    rows = [{"name": check.quantity, "value": check.computed} for check in checks]
    columns = [Column("name", "Name"), Column("value", "Value", "g")]
    table = Table("table1", "Parameters", columns, rows, folded=True)
    return Exhibit("Table 1: parameters", [table], of_kind("input", checks))


def scenario_inputs(name: str, work: Computation) -> Exhibit:
    scenario = work.scenarios[name]
    printed = published()["inputs"]["scenarios"][name]
    source = f"Table {printed['table']}"
    regions = scenario.regions
    periods = scenario.periods
    ours = {
        "demand": {
            f"region {region.name}, period {period.name}": scenario.demand[i, k]
            for k, region in enumerate(regions)
            for i, period in enumerate(periods)
        },
        "hours": {f"period {period.name}": period.hours for period in periods},
    } | {key: {f"region {r.name}": getattr(r, key) for r in regions} for key in _GEOMETRY}
    checks = []
    for key in [key for key in ours if key in printed]:
        values = grid(printed[key]) if key == "demand" else printed[key].split()
        for value, (place, number) in zip(values, ours[key].items(), strict=True):
            checks.append(compare(source, f"{key}, {place}", value, number))
    lines = {
        f"Demand, period {p.name} ({p.hours:g} h)": scenario.demand[i].tolist()
        for i, p in enumerate(periods)
    }
    lines |= {label: [getattr(r, key) for r in regions] for key, label in _GEOMETRY.items()}
    names = [region.name for region in regions]
    columns = [Column("input", "Input"), *(Column(each, each, "g") for each in names)]
    rows = [{"input": label} | dict(zip(names, line, strict=True)) for label, line in lines.items()]
    note = "Demand is in trips per square mile per hour."
    if name == "small":
        note += (
            " The paper does not give these period lengths; they are the ones that yield its "
            "result."
        )
    table = Table(f"table{printed['table']}", f"Inputs: {scenario.name}", columns, rows, note)
    return Exhibit(f"{source}: inputs", [table], of_kind("input", checks))
