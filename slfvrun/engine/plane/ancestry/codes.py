"""The codes with which the compiled tracing of lineages reports its outcomes."""

# The search for the latest event over a point finds that the point is empty, or an event, or that
# only the start covers the point. It may also end with UNKNOWN or NO_ROOM.
UNOCCUPIED, FOUND, FOUNDER = range(3)

# These are negative, so that they can stand in place of a count of events or a node's number.
UNKNOWN = -1  # events were needed that have been dropped to save memory
NO_ROOM = -2  # an array was too short
NOT_TRACED = -3  # the node has not been looked for yet
NO_NODE = -4  # the point is not occupied, or the node is a founder and has no parent
REFUSED = -5  # hard selection did not let the event happen
HISTORY_FULL = -6  # the history had no room for the kernel's log
