"""When to give up a trial before its last fold."""

import numpy as np
from optuna import Study
from optuna.pruners import BasePruner
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

_FEWEST_RIVALS = 3


class RunningMeanPruner(BasePruner):
    """Stops a trial whose mean so far is worse than the median of those that ran to their end.

    Optuna's MedianPruner judges the best value that a trial ever reported, so one easy first fold
    would save any trial.
    """

    def prune(self, study: Study, trial: FrozenTrial) -> bool:
        step = trial.last_step
        complete = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
        rivals = [t.intermediate_values[step] for t in complete if step in t.intermediate_values]
        if step is None or len(rivals) < _FEWEST_RIVALS:
            return False
        lead = trial.intermediate_values[step] - float(np.median(rivals))
        return not (lead >= 0 if study.direction == StudyDirection.MAXIMIZE else lead <= 0)
