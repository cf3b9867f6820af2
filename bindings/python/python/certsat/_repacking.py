"""Spectrum repacking, for a simulator that calls a feasibility checker from its own loop."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._arguments import integer, integers, listed
from ._notebook import framed
from ._types import Path


@dataclass(frozen=True)
class Fit:
    """The checked outcome of `Repacker.fits`. It is true exactly if there is a plan."""

    feasible: bool | None
    """None if the time ran out."""
    plan: dict[int, int]
    """A channel for each station; empty unless they fit."""
    blocking: list[int]
    """Stations that do not fit together; empty unless that is shown."""
    explanation: str
    witnesses: dict[int, dict[int, int]] | None
    """For a minimal blocking set: for each of its stations, a plan for the others."""
    _packing: _native.Packing = field(repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.feasible is True

    def save(self, folder: Path) -> None:
        """Write the certificate, for `certsat repack --stations ... --audit`. An undecided question has none."""
        self._packing.save(folder)

    def _repr_html_(self) -> str:
        return framed(self._packing.html())


class Repacker:
    """Loads the FCC's two files once, and remembers its plans and blocking sets; with `cache`, between runs too.

    `channels` are those that may be used, as in "14-29,31" or `range(14, 30)`.
    """

    def __init__(
        self,
        domain: Path,
        interference: Path,
        channels: str | Iterable[int] | None = None,
        *,
        dialect: Literal["unabridged", "compact"] | None = None,
        minimal: bool = False,
        cache: Path | None = None,
        seed: int = 0,
    ) -> None:
        if channels is not None and not isinstance(channels, str):
            channels = ",".join(map(str, listed(channels, "channels")))
        self._packer = _native.Packer((domain, interference), channels, dialect, minimal, cache, seed)

    @property
    def stations(self) -> list[int]:
        """The ids of all stations in the domain file."""
        return self._packer.stations

    def fits(
        self,
        stations: Iterable[int] | Mapping[int, Iterable[int]],
        previous: Mapping[int, int] | None = None,
        time_limit: float | None = None,
    ) -> Fit:
        """Whether the stations fit together, each on any channel of its domain that this Repacker may use.

        A mapping holds each station to the channels that it lists, as in `{87: [14, 15], 125: range(14, 30)}`.
        The search starts from `previous`, and elsewhere from the latest plan. It may move any station.
        """
        channels = None
        if isinstance(stations, Mapping):
            if not all(isinstance(own, Iterable) for own in stations.values()):
                raise TypeError(
                    "stations cannot be a mapping to single channels: pass list(mapping) to let each station take any "
                    "channel of its domain, or map each to a list of channels"
                )
            channels = [integers(own, "channels") for own in stations.values()]
        start = {}
        for station, channel in dict(previous or {}).items():
            start[integer(station, "previous")] = integer(channel, "previous")
        ids = integers(stations if channels is None else list(stations), "stations")
        packing = self._packer.fits(ids, channels, start, time_limit)
        feasible, plan, blocking, explanation, plans = packing.summary()
        return Fit(
            feasible, plan, blocking, explanation, None if plans is None else dict(zip(blocking, plans)), packing
        )
