from dataclasses import replace
from pathlib import Path

import taktline
from taktline.solving.result import Objective

STORED = Path(__file__).parent.parent / "stored"


def test_an_objective_is_shown_in_its_verbs_words_or_else_by_name():
    objectives = (Objective("period", 9, 9), Objective("from-a-later-release", 2, 1))
    result = replace(taktline.read(STORED / "design.json"), objectives=objectives)
    for shown in (str(result), result._repr_html_()):
        assert "Period 9: proven best" in shown
        assert "from-a-later-release 2: no plan goes below 1" in shown
