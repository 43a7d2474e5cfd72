"""The parts of the report that set cases beside each other, or beside the paper."""
