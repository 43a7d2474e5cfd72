from slfvrun.engine.cost import Cost


def replicate_cost(s, spec):
    return Cost(1, 3e8, 1, 1)


def crossing_time(spec):
    return 1e9
