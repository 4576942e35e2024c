import pandas as pd
from support import tiny_case

from psrefract.ensemble.stages.delays import write_delays, write_other_noise
from psrefract.ensemble.stages.screens import write_screens


def test_other_noise_on_stored_delays_is_what_simulating_again_gives(tmp_path):
    case = tiny_case()
    noisier = case.changed(observing={"toa_error_ns": 400})
    screens, *paths = (str(tmp_path / f"{n}.parquet") for n in range(7))
    first, reused, again = paths[:2], paths[2:4], paths[4:]
    write_screens(case, [2, 3], screens)
    write_delays(case, screens, *first)
    write_other_noise(noisier, first[0], *reused)
    write_delays(noisier, screens, *again)
    for before, found, expected in zip(first, reused, again, strict=True):
        pd.testing.assert_frame_equal(pd.read_parquet(found), pd.read_parquet(expected))
        assert not pd.read_parquet(found).equals(pd.read_parquet(before))
