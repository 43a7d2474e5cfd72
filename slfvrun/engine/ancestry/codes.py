"""The codes in which compiled ancestry reports the outcome of a search, or the lack of a node."""

# A search for one event ends with one of these, or else with UNKNOWN or NO_ROOM.
UNOCCUPIED, FOUND, FOUNDER = range(3)

# These are negative, so that they can stand in place of a count of events or a node's number.
UNKNOWN = -1  # a forgotten tile was needed
NO_ROOM = -2  # an array was too short
NOT_TRACED = -3  # the node has not been looked for yet
NO_NODE = -4  # the point is not occupied, or the node is a founder and has no parent
