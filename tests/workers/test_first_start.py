"""Planning while the solver compiles. Nothing is compiled here: the tests' own cache is copied."""

import asyncio
import fcntl
import os
import shutil
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator

import dawn_service
import dawn_solver
from dawn_service.domain.planning.effort import PROVISIONAL
from dawn_service.workers import decisions, kernels
from dawn_service.workers.pool import Pool
from tests import servers
from tests.api.test_radio import ridge_file
from tests.domain.planning.test_together import SEEDS, Case, assert_allowed, assert_true_and_of_use
from tests.harness import GRID, Incident, Service, new_database, until


def copy_compiled(package, stamp, cache):
    """As if another replica, which shares the cache, had finished compiling."""
    shared = os.environ.get("NUMBA_CACHE_DIR")
    for source in Path(package.__file__).parent.rglob("__init__.py"):
        name = UserProvidedCacheLocator.get_suitable_cache_subpath(str(source))
        (cache / name).mkdir(exist_ok=True)
        folder = Path(shared, name) if shared else source.parent / "__pycache__"
        for file in folder.glob("*.nb[ic]"):
            shutil.copy(file, cache / name)
    shutil.copy(stamp, cache)


def test_a_first_start_plans_at_once_and_again_when_compiled(database_server, tmp_path):
    (cache := tmp_path / "cache").mkdir()
    with ExitStack() as stack:
        for each in kernels.ALL:  # the service waits for whoever holds these
            fcntl.flock(stack.enter_context((cache / each.stamp.name).open("w")), fcntl.LOCK_EX)
        database_url = stack.enter_context(new_database(database_server))
        service = Service(tmp_path, database_url, stack.enter_context(servers.broker()))
        service.environment["NUMBA_CACHE_DIR"] = str(cache)
        stack.enter_context(service)
        assert service.http.get("/api/v1/service").json()["compiling"]

        flat = stack.enter_context(Incident(service, policy="anticipate"))
        flat.register("v", 30, 30)
        plan = flat.mark("busy", (3, 4), (3, 5), ci=5)
        assert (plan["provisional"], plan["optimal"]) == (True, False)
        assert flat.ground.covered_by([flat.order("v")], 450) == {(3, 4), (3, 5)}
        assert not list(cache.rglob("*.nbc"))

        copy_compiled(dawn_service, kernels.TERRAIN.stamp, cache)
        grid = GRID | {"rows": 20, "cols": 20}
        hills = stack.enter_context(Incident(service, grid=grid, range_m=1000, budget_s=0.1))
        files = {"files": ("ridge.tif", ridge_file(hills.ground.grid))}
        service.http.put(f"{hills.path}/elevation", files=files).raise_for_status()
        hills.register("v", 5, 5)
        plan = hills.mark("busy", (5, 5), (17, 3))
        assert (plan["provisional"], plan["uncovered"]) == (True, [[17, 3]])  # which has a void

        copy_compiled(dawn_solver, kernels.SOLVER.stamp, cache)
        until(lambda: not any(each.get("/plan")["provisional"] for each in (flat, hills)), 90)
        assert flat.get("/plan")["optimal"]
        assert not service.http.get("/api/v1/service").json()["compiling"]
    assert "Traceback" not in service.log.read_text()


def test_provisional_plans_claim_only_what_is_so_with_every_feature():
    cases = [Case.of(seed) for seed in range(SEEDS // 2)]
    situations = [case.situation() for case in cases]

    async def decide_all():
        running = asyncio.create_task((pool := Pool("provisional")).run())
        try:
            tasks = [partial(decisions.decide, each, PROVISIONAL) for each in situations]
            return [await pool.call(task, 90) for task in tasks]
        finally:
            running.cancel()

    for case, situation, decision in zip(cases, situations, asyncio.run(decide_all()), strict=True):
        assert decision.plan.provisional and not decision.plan.optimal
        assert_true_and_of_use(case, situation, decision)
        assert_allowed(case, situation, decision)
