"""Do popfit's intervals, tests and verdicts mean what they say, on simulated data?

Each method is a module of this package, found by its name, with:

- `KINDS`: the kinds of simulated data, by label;
- `TRIALS`: how many data sets of each kind to simulate;
- `trial(seed, kind)`: simulates one, without popfit's code, and gives each `Measure` its value.
"""
