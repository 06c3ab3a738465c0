"""What-if studies: sweeps over any scenario key or protocol parameter, kept in a folder that can be resumed."""

from netsim.studies.ranking import Standing
from netsim.studies.study import Case, Study, open_study
from netsim.studies.sweeping import RunsFailed, sweep

__all__ = ["Case", "RunsFailed", "Standing", "Study", "open_study", "sweep"]
