"""Which mode each ridge is, decided by the evidence for the whole profile.

Everything is weighed as −2 ln of a probability p, so that lower is better and independent parts add. A numbering's
parts are the fit's evidence, the prior for each ridge's number, how faint each mode is at the surface, and the ridges
that it leaves out.
"""
