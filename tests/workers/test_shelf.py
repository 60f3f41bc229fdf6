import pickle
from functools import partial

import numpy as np

from dawn_service.domain.ground.elevation import Elevation
from dawn_service.workers.shelf import Shelf


def test_a_raster_goes_to_a_worker_again_only_once_it_has_been_dropped():
    rasters = [Elevation(np.full((99, 99), n, np.float32), 0, 0, 30) for n in range(5)]
    shelf, was_sent = Shelf(), []
    for n in (0, 0, 1, 2, 3, 0, 4, 0, 1):
        request = pickle.dumps(shelf.request(partial(getattr, rasters[n], "heights_m")))
        assert (pickle.loads(request)() == n).all()
        was_sent.append(len(request) > rasters[n].heights_m.nbytes)
    assert was_sent == [True, False, True, True, True, False, True, False, True]
