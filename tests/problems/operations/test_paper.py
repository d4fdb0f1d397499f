import pytest

from mixbus.experiments.paper.published import grid, published
from mixbus.problems import MFF, MFV, OPERATIONS, load_scenario

BASE = load_scenario("base")


@pytest.mark.parametrize("operation", ["SFC", "SFF", "MFC", "MFF", "MFV"])
def test_every_cell_of_tables_3_to_7(operation):
    printed = published()["plans"][operation]
    plan = OPERATIONS[operation](BASE).decode(printed["design"])

    def numbers(key):
        return [float(number) for number in grid(printed[key])]

    cent = 0.005 + 1e-9
    assert [c.buses for c in plan.cells] == numbers("buses")
    assert [c.headway_hours for c in plan.cells] == pytest.approx(numbers("headway"), abs=0.001)
    assert [c.cost_per_hour for c in plan.cells] == pytest.approx(
        numbers("cost_per_hour"), abs=cent
    )
    assert [c.cost_per_hour * c.hours for c in plan.cells] == pytest.approx(
        numbers("cost_per_period"), abs=0.05
    )
    if "fleet" in printed:
        assert [c.seats for c in plan.cells] == [
            printed["design"][int(f) - 1] for f in numbers("fleet")
        ]
    for total in ("service_cost", "capital_cost", "total_cost"):
        assert getattr(plan, total) == pytest.approx(float(printed[total]), abs=cent)


@pytest.mark.parametrize(
    ("problem", "design", "cost"),
    [
        (MFF(BASE, "printed"), [22, 17, 4, 4, 4, 5], 152_482.76),
        (MFF(BASE), [17, 22, 4, 4, 4, 5], 151_354.84),
        (MFV(BASE), [31, 16, 4, 1, 4, 4, 3, 3, 3, 2], 174_895.41),
        (MFV(BASE, "cheapest"), [31, 16, 4, 1, 4, 4, 3, 3, 3, 2], 146_206.62),
        (
            MFV(load_scenario("small", {"periods.3.hours": 8, "periods.4.hours": 6})),
            [37, 15, 2, 2, 2, 1],
            34_274.00,
        ),
    ],
)
def test_reference_costs(problem, design, cost):
    assert problem.evaluate([design])[0] == pytest.approx(cost, abs=0.005)
