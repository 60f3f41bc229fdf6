"""The problem as the compiled search takes it. `costs` and `options` fill these in."""

from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from dawn_service.domain.places.grid import Flags, Floats, Ints

Singles = NDArray[np.float32]
Masks = NDArray[np.uint16]  # a bit for each sample point of a square

ABSENT = -1  # in place of an option, for a vehicle that serves from nowhere

kernel = njit(cache=True, nogil=True, error_model="numpy")
# Inlined, since passing these tuples to a call costs more than the work in it.
small_kernel = njit(cache=True, nogil=True, error_model="numpy", forceinline=True)


class Squares(NamedTuple):
    """Those that are busy or may soon be."""

    wait_weight: Floats
    miss_weight: Floats
    due: Floats  # when teams may be there; 0 if they are
    neglect: Floats  # its wait if no relay is sent
    is_covered_now: Flags
    whole: int  # the mask with every sample point


class Options(NamedTuple):
    """Each is a radio at a site. The squares in sight of one are its entries."""

    sites: Floats
    is_root: Flags
    behind: Floats  # how far it is out of reach of every place that needs a relay
    starts: Ints  # of each option's entries
    square: Ints
    chance: Singles  # that a handheld there is heard
    served: Masks  # by the model
    alike_within: float  # two relays this near each other mostly share their shadows


class Nodes(NamedTuple):
    """The masts, gateways and vehicles."""

    anchor: Ints  # the option that takes no new order, or `ABSENT`
    travel: Singles  # (nodes, options): the time to get there; infinite if it may not go
    absence_price: Floats  # if it may not stay where it is, and is sent nowhere
    move_price: Floats
    driving_price: Floats  # for each unit of travel
    straying_price: Floats  # for each square that it is `behind`
    odds: Floats  # that its radio is heard, against a usual one's
    reliability: Floats  # the chance that it does not fail
    link_weight: Floats  # on the chance that it loses its own link
    cut_off_price: Floats  # if the model gives it none
    chance_now: Singles  # (nodes, squares), from where it is
    covers_now: Flags  # (nodes, squares)
    # (options, nodes): to the option that the node is at. Both are empty if backhaul is assumed.
    link_chance: Singles
    is_linked: Flags
    is_linked_now: Flags  # (nodes, nodes), where they are
