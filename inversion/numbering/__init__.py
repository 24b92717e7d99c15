"""Which mode each ridge is, decided by the evidence for the whole profile.

Everything is weighed as a surprise: minus twice the log of a probability. That of a numbering adds up the fit's, the
prior's for each ridge's number, how faint each mode is at the surface, and that of the ridges which it leaves out.
"""
