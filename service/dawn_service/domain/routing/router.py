"""What every way of driving answers. Places and lengths are in square units."""

from typing import Protocol

from dawn_service.domain.places.grid import Flags, Floats, Ints


class Router(Protocol):
    """Who can drive where. `places` are where vehicles are."""

    def berths(self, places: Floats) -> tuple[Floats, Flags]:
        """Where each vehicle would park if it stayed, and whether that is close by."""

    def ways_out(self, places: Floats) -> Floats:
        """For a place inside a no-go area, the nearest outside; any other is its own."""

    def sites(self, squares: Ints, span: float) -> Floats:
        """Places to park at, within about `span` of the squares."""

    def areas(self, places: Floats) -> Ints:
        """A number for each place. Those with the same one can drive to the same sites."""

    def drivable(self, places: Floats, sites: Floats) -> Flags:
        """Whether any of the vehicles can get to each site."""

    def ways(self, places: Floats, targets: Floats) -> Floats:
        """(places, targets) lengths; infinite where there is no way."""

    def rough_ways(self, places: Floats, targets: Floats) -> Floats:
        """As `ways`, for very many targets."""

    def route(self, place: Floats, target: Floats) -> Floats:
        """The points to drive through, from the place to a target that there is a way to."""
