import asyncio

import pytest

from dawn_service.errors import DawnError
from dawn_service.sim.clients.faults import Faults
from dawn_service.sim.clients.radio import Channel

SENT = list(range(1000))


def carry(*asked, seed=1):
    """What arrives of SENT, and the counts."""
    faults = Faults(asked, seed)

    async def run():
        channel, arrived = Channel(faults, "test"), []
        for message in SENT:
            channel.put(message)
        while len(set(arrived)) < len(SENT) - faults.counts["lost"]:
            arrived += await channel.take()
        return arrived

    return asyncio.run(run()), faults.counts


def test_with_no_faults_all_arrives_in_order():
    assert carry()[0] == SENT


def test_losses_and_repeats_follow_their_level_and_the_seed():
    arrived, counts = carry("lost=0.3", "repeated")
    assert 250 < counts["lost"] < 350 and 40 < counts["repeated"] < 100
    assert len(arrived) == len(SENT) - counts["lost"] + counts["repeated"]
    assert arrived == carry("lost=0.3", "repeated")[0] != carry("lost=0.3", "repeated", seed=2)[0]


@pytest.mark.parametrize("fault", ["late", "reordered"])
def test_a_held_message_is_overtaken_but_arrives(fault):
    arrived, counts = carry(fault)
    assert sorted(arrived) == SENT != arrived
    assert 60 < counts[fault] < 140


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ("loss", "unknown fault 'loss': give all, or one of lost, "),
        ("lost=0.9", "from 0 to 0.5"),
        ("gps=far", "from 0 to 1000"),
        ("clock=nan", "from 0 to 86400"),
        ("breakdown=0.5", "whole number"),
    ],
)
def test_a_bad_fault_is_explained(asked, message):
    with pytest.raises(DawnError, match=message):
        Faults([asked])
