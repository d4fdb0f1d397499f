"""A plan's trips, fares and subsidy, for scenarios in which they are in question."""

from ....framework.support.wording import listed
from ....problems import Plan, Scenario
from ..table import MONEY, Column, Styled, Table

TRIPS = ",.1f"
RIDERSHIP_COLUMNS = (Column("trips", "Trips", ",.0f"), Column("subsidy", "Subsidy", MONEY))


def has_ridership(scenario: Scenario) -> bool:
    """Whether it has a fare, a cap on subsidy, or demand that responds."""
    given = scenario.parameters
    return bool(given.fare or given.demand_sensitivity) or given.max_subsidy is not None


def rider_cost_label(scenario: Scenario) -> str:
    """Where demand responds, the riders' cost includes their lost trips."""
    return "Riders' cost" if scenario.parameters.demand_sensitivity else "Riders' time"


def ridership_in_words(plan: Plan) -> list[str]:
    """Sentences on the trips made and lost, the cells left without service, and the fares."""
    if not plan.services:
        return [f"No service runs, so all {plan.lost_trips:,.0f} of the scenario's trips are lost."]
    sentences, given = [], plan.scenario.parameters
    if given.demand_sensitivity:
        made, usual = round(plan.trips), round(float(plan.scenario.trips.sum()))
        sentences.append(
            f"Riders make {made:,} trips a day, {abs(usual - made):,} "
            f"{'more' if made > usual else 'fewer'} than the scenario's {usual:,}."
        )
        if plan.rider_cost < 0:
            sentences.append(
                "What the new riders gain outweighs all riders' time, hence the minus."
            )
    if unserved := [f"{cell.region} ({cell.period})" for cell in plan.cells if cell.is_unserved]:
        sentences.append(f"No service runs in {listed(unserved)}.")
    if given.fare:
        balance = "subsidy" if plan.subsidy >= 0 else "profit"
        sentences.append(
            f"At ${given.fare:,.2f} a trip, fares bring in ${plan.revenue:,.2f} a day, which "
            f"leaves a {balance} of ${abs(plan.subsidy):,.2f}."
        )
    return sentences


def ridership_table(plan: Plan) -> Table:
    figures = {
        "Trips in the scenario": Styled(float(plan.scenario.trips.sum()), TRIPS),
        "Trips made": Styled(plan.trips, TRIPS),
        "Trips lost": Styled(plan.lost_trips, TRIPS),
        "Agency's cost ($)": plan.agency_cost,
        "Fares ($)": plan.revenue,
        "Subsidy ($)": plan.subsidy,
    }
    rows = [{"figure": figure, "per_day": value} for figure, value in figures.items()]
    columns = [Column("figure", "Figure"), Column("per_day", "A day", MONEY)]
    note = (
        "Fares pass from riders to the agency, so they are not in the total. Negative lost trips "
        "are a gain, and a negative subsidy is a profit."
    )
    return Table("ridership", "Trips and fares", columns, rows, note)
