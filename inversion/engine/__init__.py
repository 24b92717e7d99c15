"""Stochastic least squares (Franklin 1970), for every inversion. It knows nothing of ground or waves.

`minimise` in loop.py lowers the sum of a `Misfit` and a `Prior` (objective.py). A `StepControl` (steps.py) proposes
each step, by a linear solve (linear.py) and within limits (limits.py). posterior.py appraises the answer.

Every cost is −2 ln of a probability density, but for a constant. For Gaussian noise that is χ².
"""
