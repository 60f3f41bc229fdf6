"""The work of `dawn plan`, which is too slow to import for a list of commands."""

import textwrap
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from pydantic import ValidationError

from dawn_service.cli import progress
from dawn_service.domain.ground.features import Gateway, Mast, Place
from dawn_service.domain.incidents.incident import Settings
from dawn_service.domain.siting_ahead.answers import SitingAnswer
from dawn_service.domain.siting_ahead.assessment import percent
from dawn_service.domain.siting_ahead.questions import Demand, Scene, SitingQuestion
from dawn_service.domain.siting_ahead.search import search
from dawn_service.errors import DawnError, explain
from dawn_service.exporters.sites import FORMATS

_WIDTH = 100


def read(asked: dict[str, Any]) -> tuple[Scene, SitingQuestion]:
    """From the command's arguments. How each file was taken goes to standard error."""

    def places(flag: str) -> list[dict[str, float]]:
        given = [asked[flag]] if flag == "post" and asked[flag] else asked[flag] or ()
        return [{"lat": lat, "lon": lon} for lat, lon in given]

    radio = {name: asked[name] for name in Settings.model_fields if asked.get(name) is not None}
    try:
        settings = Settings(name="Relay sites", **radio)
        question = SitingQuestion.model_validate(
            {name: asked[name] for name in ("relays", "share", "walk_m")}
            | {"locked": places("lock"), "forbidden": places("forbid")}
        )
        masts = [Mast.model_validate(at | {"range_m": settings.range_m}) for at in places("mast")]
        posts = [Gateway.model_validate(at) for at in places("post")]
        with progress.shown("Reading the ground"):
            scene, demand, notes = _ground(asked, settings, [*masts, *posts, *question.locked])
    except ValidationError as error:
        raise DawnError(explain(error)) from None
    for note in notes:
        click.echo(note, err=True)
    features = replace(
        scene.features,
        masts={str(number): mast for number, mast in enumerate(masts, 1)},
        gateways={"post": posts[0]} if posts else {},
    )
    return replace(scene, features=features), question.model_copy(update=dict(demand))


def _ground(
    asked: dict[str, Any], settings: Settings, stations: list[Place]
) -> tuple[Scene, Demand, list[str]]:
    if asked["demo"]:
        from dawn_service.sim.demo.highlands import highlands

        scene, demand = highlands(settings)
        for station in stations:
            scene.incident.grid.check_near(station, f"{station.lat:g} {station.lon:g}")
        return scene, demand, ["The ground and the roads are made up."]

    from dawn_service.importers.files import from_disk
    from dawn_service.importers.incidents.siting_files import Use, read_siting_files

    flags: dict[Use, str] = {"routes": "routes", "roads": "roads", "no-go areas": "no_go"}
    told = {use: from_disk(asked[flag]) for use, flag in flags.items()}
    found = read_siting_files(
        from_disk(asked["paths"]), told, settings, stations, asked["elevation_unit"], asked["crs"]
    )
    return found.scene, found.demand, found.notes


def solve(scene: Scene, question: SitingQuestion) -> SitingAnswer:
    with progress.shown("Finding sites to try") as shown:
        for step in search(scene, question):
            shown.label, shown.share_done = step.stage, step.done
    assert step.answer
    return step.answer


def as_json(answer: SitingAnswer) -> str:
    """Without the shapes, which are in the files."""
    shapes: dict[str, Any] = {"sites": {"__all__": {"footprint"}}}
    shapes["overlap"] = {name: {"zone"} for name in type(answer.overlap).model_fields}
    return answer.model_dump_json(exclude=shapes)


def as_text(answer: SitingAnswer) -> str:
    lines = [answer.text, ""]
    for site in answer.sites:
        place = f"{site.usng}  {site.lat:.5f} {site.lon:.5f}"
        lines += [f"{site.name}  {place}  reaches {percent(site.share)}", f"  {site.text}"]
    shares = (f"{count}: {percent(share)}" for count, share in enumerate(answer.curve, 1))
    if answer.curve:
        lines += ["", textwrap.fill(f"By the number of relays, {', '.join(shares)}.", _WIDTH), ""]
    return "\n".join([*lines, textwrap.fill(" ".join(answer.assumptions), _WIDTH)])


def write(folder: Path, scene: Scene, demand: Demand, answer: SitingAnswer) -> None:
    from dawn_service.exporters.sites_picture import picture_png

    with progress.shown("Drawing"):
        files = {"sites.png": picture_png(scene, demand, answer)}
    files |= {f"sites.{kind}": written(scene.incident, answer) for kind, written in FORMATS.items()}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
    except OSError as error:
        raise DawnError(f"cannot write to {folder}: {str(error.strerror).lower()}") from None
    click.echo(f"Wrote {', '.join(files)} in {folder}.", err=True)
