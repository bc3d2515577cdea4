"""Design stacked metasurfaces under exact mutual coupling.

`run` solves a study. `Stack` gives the physics and its gradients, for objectives that the language lacks.
Lengths are in wavelengths, impedances in R_r and powers in units of the noise. Time runs as exp(-iωt).
"""

from ._core import StudyError, __version__
from ._results import Results, run
from ._stack import Gradient, Response, Stack
from ._study import StudyWarning

__all__ = ["Gradient", "Response", "Results", "Stack", "StudyError", "StudyWarning", "__version__", "run"]
