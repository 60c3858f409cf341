import highspy
import numpy as np

from taktline.solving import highs
from taktline.solving.budget import Budget


def test_a_stop_ends_a_run_and_spoils_no_later_one():
    chance, model = np.random.default_rng(1), highspy.Highs()
    model.setOptionValue("output_flag", False)
    columns = np.arange(60, dtype=np.int32)
    model.addVars(60, np.zeros(60), np.full(60, np.inf))
    model.changeColsCost(60, columns, chance.uniform(1, 2, 60))
    for _ in range(60):
        model.addRow(1, np.inf, 60, columns, chance.uniform(0, 1, 60))
    stopped = Budget()
    stopped.progress.stop()
    assert not highs.run(model, stopped)
    assert highs.run(model, Budget())
    assert model.getModelStatus() == highspy.HighsModelStatus.kOptimal
