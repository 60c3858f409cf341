import pytest

import taktline
from taktline.balancing.options import Options


def resolved(settings, **flags):
    return Options.resolve("balance", taktline.read(tasks=[{"time": 1}], settings=settings), flags)


def test_a_flag_beats_a_verbs_setting_which_beats_a_plain_one():
    settings = {"seed": 1, "balance.seed": 2, "sequence.seed": 3}
    assert (resolved({"seed": 1}).seed, resolved(settings).seed, resolved(settings, seed=0).seed) == (1, 2, 0)


def test_a_flag_silences_its_rivals_setting():
    assert resolved({"cycle time": 6}, stations=15).cycle_time is None


def test_a_bad_setting_is_named_with_its_row():
    with pytest.raises(taktline.InputError, match=r'row 2: stations "2\.5" is not a whole number'):
        resolved({"seed": 1, "stations": 2.5})


def test_options_come_back_from_their_json():
    options = resolved({}, cycle_time="47/3", max_load="90%", model_limit="120%", objectives="stations,idle")
    assert resolved({}, **options.to_json()) == options
