"""Steps that several baselines share: hopping, seating, counting, trekking and keeping a timetable."""
