"""Compiled code for the model on the line. It takes valid keys, and checks nothing.

A *key* is a position in whole billionths, so a jump is ``UNIT``. Read `sides` first.

One society on given coins:

- `before_gathering` follows its two `sides`, which do not yet interact;
- `after_gathering` holds everybody in four integers;
- `individuals` is slower than those two, but knows who is who.

Many `runs` to gathering, each with its own `coins`, driven by `sampler`:

- `fences` says for how many steps a run cannot gather;
- `leaping` draws the outcome of those steps at once;
- `stepping` tosses their coins instead, and takes every run's last steps.
"""
