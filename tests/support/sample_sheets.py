"""Small sheets of regions and demand, as CSV text."""

PLACE = "Route,Line haul,Length,Width"
TWO = "Trips 6-9 AM,Trips 9 AM-3 PM"
OAK_AND_ELM = "Oak,2,3,2,100,200\nElm,4,2,2,50,80"
ROWS = [[*PLACE.split(","), *TWO.split(",")], ["Oak", 2, 3, 2, 100, 200], ["Elm", 4, 2, 2, 50, 80]]


def wide(headings=TWO, more="", title=""):
    return f"{title}\n{PLACE},{headings}\n{OAK_AND_ELM}\n{more}"


def oak(headings, values):
    return f"{PLACE},{headings}\nOak,2,3,2,{values}"


def long(headings, *rows):
    return "\n".join([f"{PLACE},{headings}", *(f"Oak,2,3,2,{row}" for row in rows)])


def trips(scenario):
    return scenario.hours @ scenario.demand @ [r.length * r.width for r in scenario.regions]
