"""The planar model of the paper's §6.

At each step every vertex of the convex hull moves one unit along the bisector of its angle:
inward with probability 1 - ε, otherwise outward. The paper leaves these cases open:

- A point on an edge is no vertex, so it stays.
- Of several points at one vertex, one moves.
- Collinear points, and so any two, follow the line model along their line, and stay on it.
- If all points coincide, that line is parallel to the x axis. A single agent stays.
- A corner within 1e-9 of the segment joining its neighbours is flat. For coordinates above
  about 1e6 that tolerance grows to four times the spacing of floats there.

In simulations with noise, a society of five agents or more is chaotic. Rounding can break the
symmetry of a large start within about 50 steps, even at ε = 0. So a run restarted from its
``final`` is a valid run, but need not be the same one.
"""

from ._simulate import PlaneTrajectory, hull, simulate

__all__ = ["PlaneTrajectory", "hull", "simulate"]
