"""Limits on configs, well above real use. docs/config.md states them."""

FILE_BYTES = 256 * 1024
NESTING = 20  # the levels of lists and mappings within each other
VALUES = 50_000  # the values in a file, after aliases are expanded
DIGITS = 100  # the characters in a number
LARGEST_EXPONENT = 30  # the largest power of ten in any number but the seed
CASES = 1_000
NAME_LENGTH = 200  # the characters in the name of a case, a sampling site or an allele
REPLICATES = 10_000_000
ROWS = 20_000_000
COLUMNS = 1_000_000_000
EVENT_SITES = 8_192  # the sites along one side of an event
FOOTPRINTS = 100_000  # the distinct sizes of events on a lattice
EVENTS_ACROSS = 1_000_000_000  # the size of a domain in the continuum, in mean event sides
RAYS = 1_000_000
ANCESTRY_SAMPLES = 1_000_000  # the points whose ancestry is recorded
LINEAGE_STEPS = 1_000_000  # of one lineage, as far as they are traced at once
SAMPLING_SITES = 200
ALLELES = 1_000
FITNESS_RATIO = 1_000  # of the fittest allele to the least fit
TRACED_EVENTS = 2**25  # whose alleles are held at once, under selection
MAP_PIXELS = 150_000_000
ARRIVAL_POINTS = 10_000_000
SAMPLE_TIMES = 1_000_000  # the times at which the front is recorded
MEMORY = 256e9  # bytes for one replicate
EVENTS = 1e15  # that one replicate sweeps, which would take years
INITIAL_WAIT = 1e7  # for the first event to be centred in the start, in units of t₀
