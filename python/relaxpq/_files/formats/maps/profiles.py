"""What each way of travelling may use, and how fast. This is data: `rules.py` applies it.

It follows the OpenStreetMap wiki's defaults for the whole world. Speeds are in km/h.
"""

from typing import NamedTuple


class Profile(NamedTuple):
    modes: tuple[str, ...]
    """The keys of access that bind it, the most specific first. `access` comes after them."""
    speeds: dict[str, float]
    """The kinds of `highway` that are open unless a tag closes them."""
    speeds_if_allowed: dict[str, float]
    """Those that are open only if a tag such as `bicycle=yes` names this way of travelling."""
    share_of_maxspeed: float | None
    """Its speed where there is a limit. With `None`, a limit only caps its own."""
    is_vehicle: bool
    """Whether `oneway` and plain restrictions bind it."""
    passes: tuple[str, ...] | None
    """The only barriers that do not stop it, unless their own tags say otherwise."""
    stops_at: tuple[str, ...] = ()
    """Where `passes` is `None`, the only barriers that stop it."""


WALLS = ("wall", "city_wall", "retaining_wall", "fence", "hedge", "ditch", "guard_rail")

CAR = Profile(
    modes=("motorcar", "motor_vehicle", "vehicle"),
    speeds={
        "motorway": 90,
        "motorway_link": 45,
        "trunk": 80,
        "trunk_link": 40,
        "primary": 60,
        "primary_link": 30,
        "secondary": 50,
        "secondary_link": 25,
        "tertiary": 40,
        "tertiary_link": 20,
        "unclassified": 25,
        "residential": 25,
        "road": 20,
        "service": 15,
        "living_street": 10,
    },
    speeds_if_allowed={
        "track": 15,
        "busway": 25,
        **dict.fromkeys(["pedestrian", "path", "footway", "cycleway", "bridleway"], 10),
    },
    share_of_maxspeed=0.8,
    is_vehicle=True,
    passes=(
        *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate"),
        *("toll_booth", "border_control", "checkpoint", "sally_port", "entrance", "arch"),
        *("cattle_grid", "height_restrictor", "kerb", "spikes", "no", "none"),
    ),
)

STREETS = (
    *("trunk", "trunk_link", "primary", "primary_link", "secondary", "secondary_link"),
    *("tertiary", "tertiary_link", "unclassified", "residential", "road", "service"),
)

BIKE = Profile(
    modes=("bicycle", "vehicle"),
    speeds={
        **dict.fromkeys([*STREETS, "cycleway"], 15),
        **dict.fromkeys(["track", "path"], 12),
        "living_street": 10,
    },
    speeds_if_allowed={
        **dict.fromkeys(["motorway", "motorway_link", "busway"], 15),
        **dict.fromkeys(["footway", "pedestrian", "bridleway", "platform", "corridor"], 10),
        "steps": 2,
    },
    share_of_maxspeed=None,
    is_vehicle=True,
    passes=None,
    stops_at=(*WALLS, "stile", "turnstile", "full-height_turnstile", "kissing_gate"),
)

FOOT = Profile(
    modes=("foot",),
    speeds={
        **dict.fromkeys([*STREETS, "living_street", "track", "path", "footway"], 5),
        **dict.fromkeys(["pedestrian", "platform", "corridor"], 5),
        **dict.fromkeys(["steps", "elevator"], 2.5),
    },
    speeds_if_allowed=dict.fromkeys(
        ["cycleway", "bridleway", "busway", "motorway", "motorway_link"], 5
    ),
    share_of_maxspeed=None,
    is_vehicle=False,
    passes=None,
    stops_at=WALLS,
)

# No `access` lets a car through these. Only a tag such as `motor_vehicle=yes` does.
TOO_NARROW_FOR_CARS = {
    *("bollard", "block", "jersey_barrier", "cycle_barrier", "motorcycle_barrier"),
    *("stile", "turnstile", "full-height_turnstile", "kissing_gate"),
}
# `vehicle=yes` opens these to cars and bikes. It opens no footway.
OPENED_BY_VEHICLE = {"track", "pedestrian"}

PROFILES = {"car": CAR, "bike": BIKE, "foot": FOOT}

# Access. Of several values with semicolons or commas between, one that allows is enough.
ALLOWS = {
    *("yes", "designated", "official", "permissive", "public", "destination", "customers"),
    *("discouraged", "dismount", "optional_sidepath"),
}
FORBIDS = {
    *("no", "private", "permit", "license", "restricted", "residents", "use_sidepath"),
    *("agricultural", "forestry", "delivery", "emergency", "military", "psv", "bus", "taxi"),
    "employees",
}
SAYS_NOTHING = {"unknown", "variable"}
SPEED_DISMOUNTED = 5

# These close a way to everyone.
CLOSED = {
    "construction": None,  # any value but those below
    "proposed": {"yes"},
    "disused": {"yes"},
    "abandoned": {"yes"},
    "impassable": {"yes"},
    "status": {"impassable"},
}
MINOR_WORKS = {"no", "minor", "widening"}
# These close it to vehicles, or to all but cars, unless a tag names them.
NO_VEHICLES = {"area": "yes", "smoothness": "impassable"}
NO_CARS = {"service": "emergency_access"}
ONLY_CARS = {"motorroad": "yes"}
# The edge of an area is walked along, if it is one of these.
WALKED_AREAS = {"pedestrian", "footway", "platform", "path"}

# The directions that a value of `oneway` leaves open. A reversible way depends on the time of day.
ONEWAY = {
    **dict.fromkeys(["yes", "true", "1"], "forward"),
    **dict.fromkeys(["-1", "reverse"], "backward"),
    **dict.fromkeys(["no", "false", "0", "alternating"], "both"),
    "reversible": "closed",
}
IMPLY_ONEWAY = {"junction": {"roundabout", "circular"}, "highway": {"motorway", "motorway_link"}}
# A bicycle may go against `oneway` if one of these is `opposite...`, or its own `:oneway` says so.
CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")

# A ferry takes its `duration`, or else goes at this speed. It takes no cars if it only says that
# it takes walkers or bikes, or if its `ferry` or `highway` is a way for those.
FERRY_SPEED = 15

# Limits. The first of these keys that is there counts.
MAXSPEED_KEYS = ("maxspeed", "maxspeed:type", "zone:maxspeed", "source:maxspeed")
UNITS = {"": 1, "km/h": 1, "kmh": 1, "kph": 1, "mph": 1.609344, "knots": 1.852}
# A higher limit is a slip of the finger.
HIGHEST_LIMIT = 200
# These have a limit of their own, so only their `maxspeed` counts, and not their surroundings'.
NO_ZONES = {"living_street", "track", "service", "pedestrian"}
# `None` leaves the speed of the kind of highway.
SPEED_WORDS = {"none": 140, "walk": 6, "signals": None, "variable": None, "unposted": None}
# For a value such as `IT:urban`. A country's own comes first.
ZONES = {
    "living_street": 10,
    "pedestrian_zone": 10,
    "bicycle_road": 30,
    "urban": 50,
    "rural": 90,
    "trunk": 110,
    "expressway": 110,
    "motorway": 130,
    "nsl_restricted": 48,
    "nsl_single": 97,
    "nsl_dual": 113,
    **dict.fromkeys(["AT:rural", "DE:rural", "AT:trunk", "CH:trunk", "NL:trunk"], 100),
    **dict.fromkeys(["CH:rural", "DK:rural", "FI:rural", "FR:rural", "LI:rural"], 80),
    **dict.fromkeys(["NL:rural", "NO:rural"], 80),
    **dict.fromkeys(["BE-VLG:rural", "SE:rural"], 70),
    **dict.fromkeys(["BY:urban", "RU:urban"], 60),
    **dict.fromkeys(["BE:motorway", "CH:motorway", "ES:motorway", "FI:motorway"], 120),
    **dict.fromkeys(["BY:motorway", "NO:motorway", "RU:motorway", "SE:motorway"], 110),
    **dict.fromkeys(["DE:motorway", "PL:motorway"], 140),
    **dict.fromkeys(["BY:living_street", "RU:living_street", "UA:living_street"], 20),
    "BE-BRU:urban": 30,
    "GB:motorway": 113,
    "GB:urban": 48,
}
# A zone such as `GB:zone20` is in miles an hour here.
COUNTRIES_WITH_MILES = {"GB", "UK", "US"}
