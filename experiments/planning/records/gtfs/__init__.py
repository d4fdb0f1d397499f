"""GTFS feeds: an agency's timetable, and the counts of GTFS-ride."""
