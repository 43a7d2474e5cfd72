"""Limits on configs, well above real use. docs/config.md states them."""

FILE_BYTES = 256 * 1024
NESTING = 20
VALUES = 50_000  # after aliases are expanded
DIGITS = 100
LARGEST_EXPONENT = 30  # of ten, for any number but the seed
CASES = 1_000
NAME_LENGTH = 200
REPLICATES = 10_000_000
ROWS = 20_000_000
COLUMNS = 1_000_000_000
EVENT_SITES = 8_192  # along one side
FOOTPRINTS = 100_000
EVENTS_ACROSS = 1_000_000_000  # a domain in the continuum
RAYS = 1_000_000
ANCESTRY_SAMPLES = 1_000_000
SAMPLES = 1_000_000
MEMORY = 256e9  # bytes for one replicate
SECONDS = 1e9  # for one replicate in the forecast, which is over 30 years
