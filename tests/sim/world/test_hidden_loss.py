import numpy as np
import pytest

from dawn_service.sim.world.hidden_loss import HiddenLoss

STARTS, ENDS = np.random.default_rng(0).uniform(0, 20_000, (2, 5000, 2))


def test_it_has_the_mean_and_spread_asked_for_and_is_the_same_both_ways():
    loss = HiddenLoss(spread_db=10, bias_db=4, seed=1)
    losses_db = loss.db(STARTS, ENDS)
    assert (losses_db.mean(), losses_db.std()) == pytest.approx((4, 10), abs=0.5)
    assert loss.db(ENDS, STARTS) == pytest.approx(losses_db)


def test_it_is_alike_a_few_steps_away_and_unlike_far_away_or_with_another_seed():
    def likeness(seed, moved_m):
        other_db = HiddenLoss(10, 0, seed).db(STARTS, ENDS + moved_m)
        return np.corrcoef(HiddenLoss(10, 0, 1).db(STARTS, ENDS), other_db)[0, 1]

    assert likeness(1, 10) > 0.95 and likeness(1, 1000) < 0.35 and abs(likeness(2, 0)) < 0.1
