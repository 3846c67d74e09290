"""Limits on the size of a job. They lie well above real use; past them a job is refused before any work."""

STUDY_BYTES = 5_000_000
TABLE_BYTES = 100_000_000
TABLE_ROWS = 1_000_000
TABLE_CELLS = 20_000_000
LAB_RESULTS = 250_000
RESULT_BYTES = 4_000_000_000
SAMPLES = 2**30
SENSITIVITY_SAMPLES = 2**20
UNCERTAIN_INPUTS = 1_000
CHEMICALS = 500
SITES = 100_000
GRID_CELLS = 200_000
WEATHER_YEARS = 500
SCENARIOS = 50
OBSERVATIONS = 500  # pairs of a well and a chemical
OBSERVED_VALUES = 100_000  # in all of them
CHAIN_MEMBERS = 8  # in one line
