"""The columns of a recorded row, in keys. NET is the sum of all jumps so far, in units."""

LEFT, CORE_LEFT, CORE_RIGHT, RIGHT, NET = range(5)
OUTER = [0, 1, -2, -1]  # the agents of the first four columns, in a sorted society
