"""What the tags of a way, a barrier or a restriction mean to a profile."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from relaxpq._files.formats.maps import profiles
from relaxpq._files.formats.maps.profiles import Profile

Tags = Mapping[str, str]

# What a restriction does, as the core reads it.
NOTHING = 0
NO = 1
ONLY = 2
_SIDES = ("forward", "backward")
_NUMBER = r"(\d{1,6}(?:[.,]\d+)?)"
_SPEED = re.compile(rf"{_NUMBER} ?([a-z/]*)")
_ZONE = re.compile(r"([A-Za-z]{2}(?:-\w+)?):(?:(?:zone:?)?(\d{1,3})|(\w+))")
_CLOCK = re.compile(r"(?:(\d{1,4}):)?(\d{1,6})(?::(\d\d))?")
_ISO_DURATION = re.compile(rf"P(?:{_NUMBER}D)?(?:T(?:{_NUMBER}H)?(?:{_NUMBER}M)?(?:{_NUMBER}S)?)?")


class Travel(NamedTuple):
    """Along a way."""

    forward: float = 0
    backward: float = 0
    """In km/h; 0 where it is closed."""
    seconds: float = math.nan
    """For the whole of a ferry that has a duration."""


class Rules:
    def __init__(self, profile: Profile, speeds: Mapping[str, float]) -> None:
        """`speeds` are the user's, which win over the profile's and over any limit."""
        self._profile = profile
        self._speeds = speeds
        self._own_modes = [mode for mode in profile.modes if mode != "vehicle"]
        self.not_understood: list[str] = []
        """Each tag that was passed over for its value, since this was last cleared."""

    @property
    def keys(self) -> list[str]:
        """All that the rules read."""
        modes = self._profile.modes
        cycleways = profiles.CYCLEWAYS if self._profile is profiles.BIKE else ()
        by_side = (*modes, "access", "maxspeed")
        return [
            *("highway", "route", "duration", "ferry", "foot", "bicycle", "junction", "oneway"),
            *("barrier", "locked", "type", "restriction", "except", "access", *modes),
            *(f"{key}:{side}" for key in by_side for side in _SIDES),
            *(f"{key}:{mode}" for key in ("oneway", "restriction") for mode in modes),
            *(key + end for key in cycleways for end in ("", ":oneway")),
            *profiles.CLOSED,
            *profiles.NO_VEHICLES,
            *profiles.NO_CARS,
            *profiles.ONLY_CARS,
            *(profiles.MAXSPEED_KEYS if self._profile.is_vehicle else ()),
        ]

    def travel(self, tags: Tags) -> Travel:
        is_ferry = tags.get("route") == "ferry"
        kind = "ferry" if is_ferry else tags["highway"]
        usual = self._usual_speed(kind)
        if not usual or _is_out_of_use(tags):
            return Travel()
        needs_leave = self._needs_leave(kind, tags)
        oneway = self._oneway(tags)
        speeds = []
        for side in _SIDES:
            key, value = self._access(tags, side)
            mode = key.partition(":")[0]
            is_named = mode in self._own_modes or (
                mode == "vehicle" and kind in profiles.OPENED_BY_VEHICLE and "area" not in tags
            )
            # Leave for one direction alone overrules `oneway`.
            is_with_traffic = oneway in ("both", side) or (mode != "access" and key.endswith(side))
            if value in profiles.FORBIDS or (needs_leave and not is_named) or not is_with_traffic:
                speeds.append(0.0)
            elif is_ferry or kind in self._speeds:
                speeds.append(usual)
            elif value == "dismount":
                speeds.append(min(usual, profiles.SPEED_DISMOUNTED))
            else:
                speeds.append(self._speed(usual, tags, side))
        has_duration = is_ferry and "duration" in tags and kind not in self._speeds
        seconds = self._seconds(tags["duration"]) if has_duration else math.nan
        return Travel(speeds[0], speeds[1], seconds)

    def is_stop(self, tags: Tags) -> bool:
        """For a node with a `barrier`."""
        key, value = self._access(tags)
        kinds = set(_listed(tags["barrier"]))
        passes = self._profile.passes
        if value in profiles.FORBIDS or key in self._own_modes:
            # A locked gate that names walkers or bikes has a gap for them.
            is_locked = tags.get("locked") == "yes" and self._profile is profiles.CAR
            return value in profiles.FORBIDS or is_locked
        if tags.get("locked") == "yes":
            return True
        if passes is None:
            return not key and not kinds.isdisjoint(self._profile.stops_at)
        if key == "access":
            return not kinds.isdisjoint(profiles.TOO_NARROW_FOR_CARS)
        return not key and not kinds.issubset(passes)

    def restriction(self, tags: Tags) -> int:
        modes = self._profile.modes
        is_vehicle = self._profile.is_vehicle
        if not set(_listed(tags.get("except", ""))).isdisjoint(modes):
            return NOTHING
        # An older way to name the vehicle.
        named = tags["type"].partition(":")[2]
        keys = [f"restriction:{mode}" for mode in modes]
        keys += ["restriction"] * (named in modes if named else is_vehicle)
        key = next((key for key in keys if key in tags), None)
        if (
            key is None
            or tags[key] in ("none", "give_way", "stop")
            or tags[key].endswith("_on_red")
        ):
            return NOTHING
        meaning = {"no": NO, "only": ONLY}.get(tags[key].partition("_")[0], NOTHING)
        if meaning == NOTHING:
            self._pass_over(key, tags[key])
        return meaning

    def _usual_speed(self, kind: str) -> float:
        profile = self._profile
        usual = profile.speeds.get(kind) or profile.speeds_if_allowed.get(kind, 0)
        return self._speeds.get(kind, profiles.FERRY_SPEED if kind == "ferry" else usual)

    def _needs_leave(self, kind: str, tags: Tags) -> bool:
        """Whether it is closed unless a tag names this way of travelling."""
        profile = self._profile
        is_car = profile is profiles.CAR
        if kind == "ferry":
            kinds = {tags.get("ferry"), tags.get("highway")}
            takes_others = not profiles.ALLOWS.isdisjoint([tags.get("foot"), tags.get("bicycle")])
            takes_others |= not kinds.isdisjoint(profile.speeds_if_allowed)
            takes_cars = "vehicle" in tags or not kinds.isdisjoint(profile.speeds)
            return is_car and takes_others and not takes_cars
        closing = {**(profiles.NO_CARS if is_car else profiles.ONLY_CARS)}
        if profile.is_vehicle or kind not in profiles.WALKED_AREAS:
            closing |= profiles.NO_VEHICLES if profile.is_vehicle else {"area": "yes"}
        is_usual = kind in profile.speeds or kind in self._speeds
        return not is_usual or any(tags.get(key) == value for key, value in closing.items())

    def _access(self, tags: Tags, side: str | None = None) -> tuple[str, str]:
        """The most specific key that has a known value, and that value. Both may be empty."""
        for mode in (*self._profile.modes, "access"):
            for key in (f"{mode}:{side}", mode):
                if key not in tags or tags[key] in profiles.SAYS_NOTHING:
                    continue
                values = _listed(tags[key].lower())
                for known in (profiles.ALLOWS, profiles.FORBIDS):
                    if found := [value for value in values if value in known]:
                        return key, found[0]
                self._pass_over(key, tags[key])
        return "", ""

    def _oneway(self, tags: Tags) -> str:
        profile = self._profile
        for key in (f"oneway:{mode}" for mode in self._own_modes):
            if own := self._directions(tags, key):
                return own
        if not profile.is_vehicle:
            return "both"
        is_implied = any(tags.get(key) in values for key, values in profiles.IMPLY_ONEWAY.items())
        given = self._directions(tags, "oneway:vehicle") or self._directions(tags, "oneway")
        directions = given or ("forward" if is_implied else "both")
        if profile is profiles.BIKE and directions in _SIDES and _has_contraflow(tags, directions):
            return "both"
        return directions

    def _directions(self, tags: Tags, key: str) -> str | None:
        found = profiles.ONEWAY.get(tags.get(key, "").lower())
        if key in tags and found is None:
            self._pass_over(key, tags[key])
        return found

    def _speed(self, usual: float, tags: Tags, side: str) -> float:
        if not self._profile.is_vehicle:
            return usual
        keys = profiles.MAXSPEED_KEYS[: 1 if tags["highway"] in profiles.NO_ZONES else None]
        key = next((key for key in (f"maxspeed:{side}", *keys) if key in tags), "")
        limits = [_limit(text) for text in re.split("[;|]", tags[key])] if key else []
        # The other keys also have words such as `sign`, which are no mistake.
        if 0 in limits and key.startswith("maxspeed") and key != "maxspeed:type":
            self._pass_over(key, tags[key])
        limit = min(filter(None, limits), default=None)
        share = self._profile.share_of_maxspeed
        if limit is None:
            return usual
        return min(usual, limit) if share is None else share * limit

    def _seconds(self, duration: str) -> float:
        seconds = 0.0
        if clock := _CLOCK.fullmatch(duration.strip()):
            hours, minutes, rest = (int(part or 0) for part in clock.groups())
            seconds = 3600 * hours + 60 * minutes + rest
        elif iso := _ISO_DURATION.fullmatch(duration.strip()):
            parts = zip(iso.groups(), (86_400, 3600, 60, 1), strict=True)
            seconds = sum(_number(part or "0") * unit for part, unit in parts)
        if not seconds:
            self._pass_over("duration", duration)
        return seconds or math.nan

    def _pass_over(self, key: str, value: str) -> None:
        self.not_understood.append(f"{key}={value:.40}")


def _listed(value: str) -> list[str]:
    return [part.strip() for part in re.split("[;,]", value)]


def _number(text: str) -> float:
    return float(text.replace(",", "."))


def _is_out_of_use(tags: Tags) -> bool:
    return any(
        tags[key] not in profiles.MINOR_WORKS if values is None else tags[key] in values
        for key, values in profiles.CLOSED.items()
        if key in tags
    )


def _has_contraflow(tags: Tags, traffic: str) -> bool:
    for key in profiles.CYCLEWAYS:
        lane = tags.get(key, "no")
        own = profiles.ONEWAY.get(tags.get(f"{key}:oneway", ""))
        is_here = lane not in ("no", "none", "separate")
        if lane.startswith("opposite") or (is_here and own not in (None, "closed", traffic)):
            return True
    return False


def _limit(text: str) -> float | None:
    """In km/h. `None` if it gives no number, and 0 if it is not understood."""
    text = text.strip()
    if text.lower() in profiles.SPEED_WORDS:
        return profiles.SPEED_WORDS[text.lower()]
    if speed := _SPEED.fullmatch(text.lower()):
        limit = _number(speed[1]) * profiles.UNITS.get(speed[2], 0)
        return limit if limit <= profiles.HIGHEST_LIMIT else 0
    if not (zone := _ZONE.fullmatch(text)):
        return 0
    country = zone[1].upper()
    number = zone[2]
    name = zone[3]
    if number:
        return int(number) * profiles.UNITS["mph" * (country[:2] in profiles.COUNTRIES_WITH_MILES)]
    own = profiles.ZONES.get(f"{country}:{name}") or profiles.ZONES.get(f"{country[:2]}:{name}")
    return own or profiles.ZONES.get(name, 0)
