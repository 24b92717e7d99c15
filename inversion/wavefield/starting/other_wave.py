"""Whether records that do not say which way they move are better taken for SH waves.

Flat layers can mimic a Love wave with a Rayleigh wave closely enough to look right, at the wrong Vs.
"""

from dataclasses import replace

from ..forward import Materials
from ..refining import Stage, ranked, two_ln_bayes_factors
from ..spectra import Spectra
from .library import starts, stretches_of

_STARTS = 4
_ON_WHOLE_SPREAD = 2  # how many of those go on
_BETTER = 0.03  # in −2 ln evidence, for each value. Vertical shots, real ones too, lose by five times this or more.


def is_better_as_sh(core: Spectra, point: bool, ground: Materials) -> bool:
    """`ground` is the best for them as vertical shots. The other search is a short one, so it can only understate."""
    shots = tuple(replace(shot, gather=replace(shot.gather, component="y")) for shot in core.shots)
    turned = replace(core, across=~core.across, shots=shots)
    stage = Stage(turned, turned.response(point))
    stretches = [stretches_of(shot.column.size) for shot in shots]
    rough = ranked([stage.refined(*stage.unfitted(start, stretches), 1) for start in starts(turned, point, _STARTS)])
    best = ranked([stage.refined(*stage.unfitted(fit.ground), 2) for fit in rough[:_ON_WHOLE_SPREAD]])[0]
    vertical = Stage(core, core.response(point), full_nuisance=True).fit(ground, None, 2)
    across = Stage(turned, stage.response, full_nuisance=True).fit(best.ground, None, 2)
    behind, _ = two_ln_bayes_factors([vertical, across])
    return bool(behind > _BETTER * sum(shot.values.size for shot in shots))
