"""A sheet is read rightly, or stops with a question whose flags settle it."""

import re
import shlex
from pathlib import Path

import pytest
from sample_sheets import OAK_AND_ELM, PLACE, TWO, long, oak, trips, wide

# Each has the sheet, its trips a day, its periods' hours, and words of its note if it needs one.
READ = [
    (
        long("Period,Hours,Trips", "AM,3,130", "Midday,6,210", "PM,3,170", "Peak,6,300"),
        510,
        [3, 6, 3],
        "'Peak'",
    ),
    (long("Period,Hours,Trips", "Before school,2,10", "After school,3,30"), 40, [2, 3], ""),
    (wide(more="Citywide,3,6,5,44,61"), 535, [3, 6], "is read as a region"),
    (wide(title="Monthly board report", more="Counts are updated monthly"), 430, [3, 6], "row 5"),
    (long("Hour ending,Trips", "7,40", "8,90"), 130, [1, 1], ""),
    (wide("Boardings 6-9,Boardings 9-15"), 430, [3, 6], ""),
    (long("Period,Hours,Trips per hour per sq mi", "AM,3,10"), 180, [3], ""),
    (wide(more="System total,6,5,4,150,280"), 430, [3, 6], "System total"),
    (wide(more="Gilroy,6,5,4,150,280"), 430, [3, 6], "'Gilroy' as the sum"),
    (wide(more="Gilroy,,,,150,280"), 430, [3, 6], "'Gilroy' as the sum"),
    (wide(more="Ash,1,1,1,30,10\nGilroy,2,9,9,180,290"), 470, [3, 6], "'Gilroy' as the sum"),
    (f"{PLACE},{TWO}\nCitywide,1,9,9,150,280\n{OAK_AND_ELM}", 430, [3, 6], "Citywide"),
    (
        wide(more="North,6,5,4,150,280\nAsh,1,1,1,30,10\nSouth total,1,1,1,30,10"),
        470,
        [3, 6],
        "North",
    ),
    (wide(more="Average,3,2.5,2,75,140"), 430, [3, 6], "Average"),
    (wide(more="North average,3,2.5,2,75,140"), 430, [3, 6], "as the average"),
    (wide(more="Total Fitness,1,1,1,10,10"), 450, [3, 6], "is read as a region"),
    (f"{PLACE},Trips (8 h)\nA,1,2,2,10\nB,2,2,2,20\nC,3,2,2,30", 60, [8], "as many trips as"),
    (f"{PLACE},Trips (8 h)\nA,1,2,2,10\nB,2,2,2,20\nC,3,2,2,30\nD,4,2,2,40", 100, [8], ""),
    (oak(f"{TWO},Trips 6 AM-3 PM", "100,200,300"), 300, [3, 6], "as the sum"),
    (
        oak("Trips AM (3 h),Trips PM (6 h),Trips all day (18 h)", "100,200,420"),
        300,
        [3, 6],
        "all day",
    ),
    (
        oak(
            "AM peak trips (3 h),PM peak trips (3 h),Midday trips (6 h),Peak trips (6 h)",
            "10,20,50,30",
        ),
        80,
        [3, 3, 6],
        "'Peak' as the sum",
    ),
    (oak("Trips AM (3 h),Trips midday (6 h),Trips PM (3 h)", "100,200,100"), 400, [3, 6, 3], ""),
    (oak("Trips 6-9am,Trips 9am-3pm,Trips 3-6pm", "100,200,100"), 400, [3, 6, 3], ""),
    (long("Period,Hours,Trips", "AM,3,40", "PM,6,90", "Daily,,130"), 130, [3, 6], "row 4"),
    (long("Period,Hours,Trips", "All day,16,400"), 400, [16], ""),
    (
        long("Period,Hours,Trips,Boardings", "AM,3,12,420", "Midday,6,18,610"),
        1030,
        [3, 6],
        "buses' trips",
    ),
    (oak("Trips 6-9 AM,Boardings 6-9 AM", "12,420"), 420, [3], "buses' trips"),
    (oak("Bus trips 6-9 AM,Riders 6-9 AM,Alightings 6-9 AM", "12,420,400"), 420, [3], "not used"),
    (oak(f"{TWO},Daily boardings", "12,18,1030"), 30, [3, 6], "adds up to 1,030"),
    (wide("Passenger trips 6-9 AM,Passenger trips 9 AM-3 PM"), 430, [3, 6], ""),
    (wide("Avg weekday boardings 6-9 AM,Avg weekday boardings 9 AM-3 PM"), 430, [3, 6], ""),
    (
        wide("Annual average daily trips AM (3 h),Annual average daily trips PM (6 h)"),
        430,
        [3, 6],
        "",
    ),
    (wide("Total boardings 6-9 AM,Total boardings 9 AM-3 PM"), 430, [3, 6], ""),
    (wide("Trips Frühspitze (3 h),Trips Mittag (6 h)"), 430, [3, 6], "periods of one day"),
    (wide("Inbound trips 6-9 AM,Inbound trips 9 AM-3 PM"), 430, [3, 6], "both ways"),
    (wide("2024 trips 6-9 AM,2024 trips 9 AM-3 PM"), 430, [3, 6], "taken as one day's"),
    (
        wide("Demand 6-9 AM,Demand 9 AM-3 PM"),
        11_520,
        [3, 6],
        "11,520 trips a day; as a count it would make 430",
    ),
    (wide(title="Annual report on ridership"), 430, [3, 6], ""),
    (f"{PLACE},Boardings,\n,,,,6-9 AM,9 AM-3 PM\n{OAK_AND_ELM}", 430, [3, 6], ""),
    (f",,,,Boardings,\n{PLACE},6-9 AM,9 AM-3 PM\n{OAK_AND_ELM}", 430, [3, 6], ""),
    (oak("Trips 6:00-9:00,Trips 9:00-3:00,Trips 3:00-6:00", "1,2,4"), 7, [3, 6, 3], "neighbours"),
    (oak("Trips 9:00-3:00,Trips 15:00-18:00", "1,2"), 3, [6, 3], "neighbours"),
    (oak("Trips 6am-9,Trips 9-3pm,Trips 3pm-6:30", "1,2,4"), 7, [3, 6, 3.5], ""),
    (long("Start,End,Trips", "6,9,1", "9,3,2", "3,6,4"), 7, [3, 6, 3], "neighbours"),
    (long("Period,Hours,Trips", "9:00-3:00,6,1"), 1, [6], ""),
    (oak("Trips 06:00-01:00", "9"), 9, [19], ""),
    (oak("Trips peak 6-9am & 3-6pm,Trips midday 9am-3pm", "900,200"), 1100, [6, 6], ""),
    (oak("Trips 0600-0900,Trips 9am-noon,Trips 1500-1800", "100,80,150"), 330, [3, 3, 3], ""),
    (long("Hour,Trips", "6,40", "7,90", "8,70"), 200, [1, 1, 1], ""),
    (long("Time,Trips", "06:00,40", "06:30,90", "08:00,70"), 200, [0.5, 0.5, 0.5], ""),
    (oak("Trips 6 AM,Trips 7 AM", "40,90"), 130, [1, 1], ""),
    (oak(TWO, '"2,400",80'), 2480, [3, 6], ""),
    (f"{PLACE},{TWO}\n".replace(",", "\t") + "Oak\t2\t3,5\t2\t2,400\t80", 82.4, [3, 6], ""),
]


@pytest.mark.parametrize(("text", "total", "hours", "note"), READ)
def test_a_sheet_is_read_rightly(read, text, total, hours, note):
    scenario = read(text)
    assert (trips(scenario), scenario.hours.tolist()) == (pytest.approx(total), hours)
    assert note in " ".join(scenario.warnings) if note else not scenario.warnings


# Each has the sheet, words of its question, and the trips after taking the advice offered first.
ASKED = [
    (wide(more="Counts cover 20 weekdays"), "more than one day's", 21.5),
    (long("Period,Hours,Boardings per 15 min", "AM,3,10", "PM,2,5"), "a rate", 160),
    (long("Period,Hours,Boardings x100", "AM,3,2"), "each unit 100 trips", 200),
    (oak("Trips 6-9am,Annual trips 9am-3pm", "100,25500"), "more than one day's", 200),
    (oak("Boardings WD (12 h),Boardings WE (10 h)", "420,200"), "mix kinds of day", 420),
    (wide(more="Oak Saturday,2,3,2,11,23"), "regions mix kinds of day", 430),
    (f"{PLACE},{TWO}\nWeekday\n{OAK_AND_ELM}\nSunday\nOak,2,3,2,1,2", "mix kinds of day", 430),
    (f"{PLACE},{TWO}\nA,1,1,1,10,5\nB,2,2,2,20,10\nC,3,3,3,30,15", "seems to be the sum", 45),
    (oak("Weekday trips (14 h),Saturday trips (10 h)", "420,200"), "mix kinds of day", 420),
    (oak("Trips (14 h),Saturday trips (10 h)", "420,200"), "mix kinds of day", 420),
    (oak("Trips 2023 (12 h),Trips 2024 (11 h)", "420,200"), "mix dates", 200),
    (oak("Inbound trips 6-9 AM,Outbound trips 6-9 AM", "420,200"), "mix directions", 620),
    (oak("Adult trips (8 h),Child trips (8 h)", "420,200"), "kinds of rider", 620),
    (f",,,,Weekday,,Sunday,\n{PLACE},{TWO},{TWO}\nOak,2,3,2,1,2,4,8", "mix kinds of day", 3),
    (
        oak("Annual trips AM (3 h),Annual trips midday (6 h)", "25500,51000"),
        "more than one day's",
        300,
    ),
    (long("Period,Hours,Boardings per month", "AM,3,420"), "more than one day's", 20),
    (wide(title="Weekly boardings by route"), "more than one day's", 86),
    (wide("Trips/h 6-9 AM,Trips/h 9 AM-3 PM"), "a rate", 2130),
    (wide("Trips (000s) 6-9 AM,Trips (000s) 9 AM-3 PM"), "each unit 1,000 trips", 430_000),
    (wide(title="Ridership in thousands"), "not plain counts", 430_000),
    (wide("Share of trips 6-9 AM,Share of trips 9 AM-3 PM"), "makes it a share", 430),
    (wide("Vehicle trips 6-9 AM,Vehicle trips 9 AM-3 PM"), "'Vehicle' may make it", 430),
    (wide("Jährliche trips 6-9 AM,Jährliche trips 9 AM-3 PM"), "'jährliche' may make it", 430),
    (long("Period,Hours,Trips (indexed)", "AM,3,420"), "'indexed' may make it", 420),
    (long("Period,Hours,Trips,Riders", "AM,3,420,180"), "counts riders' trips", 420),
    (long("Day,Period,Hours,Trips", "Weekday,AM,3,40", "Saturday,AM,4,9"), "mix kinds of day", 40),
    (
        long("Day,Period,Hours,Trips", "Weekday,AM,3,40", ",PM,3,50", "Sunday,Noon,4,9"),
        "mix kinds of day",
        90,
    ),
    (long("Way,Period,Hours,Trips", "Inbound,AM,3,40", "Outbound,AM,3,9"), "mix directions", 49),
    (long("Case,Period,Hours,Trips", "Low,AM,3,40", "High,AM,3,90"), "repeated, and differ", 40),
    (long("Period,Hours,Trips", "Peak,3,40", "Base,9,50", "Weekend,9,9"), "mix kinds of day", 90),
    (long("Hours,Trips", "6,40", "7,90", "8,70"), "times of day or lengths", 200),
    (oak("Trips 6:00-9:00,Trips 9:00-3:00", "1,2"), "(6 h) or 09:00-03:00 (18 h)", 3),
    (wide(more="Gilroy,1,9,9,150,280"), "seems to be the sum", 430),
    (oak(f"{TWO},Trips 6 AM-10 PM", "100,200,450"), "seems to be the sum", 300),
    (long("Period,Hours,Trips,Unit", "AM,3,420,East"), "not read from columns", 420),
]


@pytest.mark.parametrize(("text", "question", "total"), ASKED)
def test_a_question_shows_the_flags_that_settle_it(cli, text, question, total):
    Path("town.csv").write_text(text, encoding="utf-8")
    command = [
        "solve",
        "town.csv",
        "-o",
        "SFC",
        "-a",
        "random",
        "--budget",
        "1",
        "--json",
        "--set",
        "bus_sizes=500",
    ]
    asked = cli(*command)
    assert (asked.status, asked.out, question in asked.err) == (2, "", True), asked.err
    flags = r"""(?:--(?!set name|set units)[a-z-]+ (?:"[^"]*"|'[^']*'|[^\s;,]*[^\s;,.]) ?)+"""
    advice = [re.search(flags, line) for line in asked.err.splitlines()]
    settled = cli(*command, *(word for found in advice if found for word in shlex.split(found[0])))
    assert settled.json["trips"] == pytest.approx(total)
    assert f"{total:,} trips a day, distances in miles." in settled.err
