"""Which column means what: from the `columns` option, from the header, or from the numbers."""

from dataclasses import replace
from itertools import pairwise, permutations, product
from typing import TypeAlias

import numpy as np

from mclab.cable.survey.depths import DEEPEST, no_data
from mclab.cable.survey.headings import Heading, role_named, words
from mclab.cable.survey.table import Table
from mclab.engine.types import FloatArray

Roles: TypeAlias = dict[str, int]
"""Each meaning, such as "depth", with the index of its column. The depth comes last."""

_PLACES = (("distance",), ("lon", "lat"), ("x", "y"))
_ORDER = ("distance", "lon", "lat", "x", "y", "depth")
_SKIP = {"skip", "-", "_", ""}
_EXAMPLES = '"distance,depth", "skip,lon,lat,depth", "x,y,depth" or "distance=KP,depth=3"'


def from_option(columns: str, table: Table) -> tuple[Roles, list[str]]:
    """Read `columns`: a meaning for each column in turn, or pairs such as depth=3 and depth=Z1."""
    roles: Roles = {}
    items, width = [part.strip() for part in columns.split(",")], len(table.headings)
    for index, item in enumerate(items):
        if item.lower() in _SKIP:
            continue
        meaning, _, name = (part.strip() for part in item.partition("="))
        role = role_named(meaning)
        if role is None or role in roles:
            raise ValueError(f"columns must be like {_EXAMPLES}, got {columns!r}")
        roles[role] = _find(name, table.headings) if name else index
    layout = next(((*p, "depth") for p in _PLACES if {*p, "depth"} == set(roles)), None)
    if layout is None or len(set(roles.values())) < len(roles):
        raise ValueError(f"columns must be like {_EXAMPLES}, got {columns!r}")
    if not all(0 <= index < width for index in roles.values()):
        raise ValueError(f"columns is {columns!r}, but the table has columns 1 to {width}")
    roles = {role: roles[role] for role in layout}
    # A list that stops short may be out of step with the file, unless the header bears it out.
    left = [i for i in table.numeric if i >= len(items) and len(set(table.column(i))) > 1]
    if "=" in columns or not left or table.headings[roles["depth"]].role == "depth":
        return roles, []
    return roles, [
        f"The option names {len(items)} of the {width} columns, and leaves out "
        f"{table.name(left[0])}. If that is meant, confirm with {as_option(roles, table)}."
    ]


def _find(name: str, headings: list[Heading]) -> int:
    texts = [heading.text.casefold() for heading in headings]
    if texts.count(name.casefold()) == 1:
        return texts.index(name.casefold())
    if name.isdecimal():
        return int(name) - 1
    known = [heading.text for heading in headings]
    raise ValueError(f"columns names {name!r}, which is not exactly one of the headings {known}")


def as_option(roles: Roles, table: Table) -> str:
    """Spell the option that gives the columns these meanings."""
    names = {index: role for role, index in roles.items()}
    items = [names.get(index, "skip") for index in range(max(*names, *table.numeric) + 1)]
    if len(items) > 5:
        items = [f"{role}={index + 1}" for role, index in roles.items()]
    return f'columns="{",".join(items)}"'


def candidates(table: Table, *, depth: bool) -> list[Roles]:
    """List what the header offers for the depth, or for the place, with the likeliest first."""
    found = []
    for layout in [("depth",)] if depth else _PLACES:
        named = [[i for i, h in enumerate(table.headings) if h.role == role] for role in layout]
        for indices in named:
            indices.sort(key=lambda i: (table.headings[i].aside, table.headings[i].rank))
        found += [dict(zip(layout, indices, strict=True)) for indices in product(*named)]
    return sorted(found, key=lambda roles: not set(roles.values()) <= set(table.numeric))


def from_table(table: Table) -> tuple[Roles, list[str]]:
    """Tell the meanings from the header, or else from the numbers. Warn if they are a guess."""
    places, depths = candidates(table, depth=False), candidates(table, depth=True)
    rest = [i for i in table.numeric if not table.headings[i].role]
    if len(depths) > 1 and _numbers_the_soundings(table, depths[0]["depth"]):
        rest.append(depths.pop(0)["depth"])
    if places and not depths and len(rest) == 1 and not any(h.text for h in table.headings):
        depths = [{"depth": rest[0]}]  # letters have named the coordinates
    roles = places[0] | depths[0] if places and depths else _guess(table)
    headings = [table.headings[index] for index in roles.values()]
    if any(heading.text for heading in headings):
        known = all(h.role or h.unit for h in headings) or headings[-1].text in {"h", "H"}
        legs = headings[0].aside and headings[0].rank == 1
        sure = known and not legs and not (headings[-1].aside and rest)
    else:  # the line above may be a header that could not be cut into columns
        spoken = [role for role in map(role_named, words(table.title)) if role in roles]
        sure = len(set(spoken)) < len(roles) or spoken[-len(roles) :] == list(roles)
    guess = " and ".join(f"column {index + 1} as the {role}" for role, index in roles.items())
    doubt = f"The header is unclear. Took {guess}; confirm with {as_option(roles, table)}."
    return roles, [] if sure else [doubt]


def _numbers_the_soundings(table: Table, index: int) -> bool:
    """Whether a column with a vague heading, such as "Sounding", just runs 1, 2, 3."""
    heading = table.headings[index]
    return heading.rank == 3 and not heading.unit and counts_rows(table.numbers([index])[0][0])


def _guess(table: Table) -> Roles:
    """Return the only meanings that fit columns which the header does not all name."""
    headings, indices = table.headings, table.numeric
    named = any(h.role for h in headings) or any(headings[i].foreign for i in indices)
    fits: list[Roles] = []
    if named:  # with only two columns of numbers, x and y are the axes of the profile
        pair = [i for i in indices if not headings[i].foreign]
        pair = [i for i in pair if headings[i].text or len(indices) < 3]
        fits = [
            {"distance": a, "depth": b}
            for a, b in permutations(pair if len(pair) == 2 else [], 2)
            if _can_be(headings[a], "distance", "x", "y") and _can_be(headings[b], "depth", "y")
        ]
        indices = pair if fits else indices
    if len(fits) == 2 or (not named and len(indices) <= 3):  # the numbers may tell
        readings = _two_columns if len(indices) == 2 else _three_columns
        meanings = [text.split(",") for text in readings(*_complete(table, indices))]
        fits = [{r: indices[names.index(r)] for r in _ORDER if r in names} for names in meanings]
    if len(fits) == 1:
        return fits[0]
    texts = [heading.text for heading in headings]
    cause = f"the {len(indices)} columns of numbers have no names that say what they are"
    if named and any(texts):
        cause = f"the headings {texts} do not name both a position and a depth"
    options = " or ".join(as_option(roles, table) for roles in fits or _likely(table)[:4])
    advice = (
        f"set {options}, if it says what they are" if options else f"set columns, as in {_EXAMPLES}"
    )
    raise ValueError(f"{cause}; name them in a header, or {advice}")


def _can_be(heading: Heading, *roles: str) -> bool:
    if heading.role in {"x", "y"} and heading.text[0].lower() not in "xy":
        return False  # an easting is a coordinate on a map, never an axis of the profile
    return heading.role in roles or heading.role is None


def _complete(table: Table, indices: list[int]) -> FloatArray:
    """Return these columns, without the rows in which one of them has a gap."""
    values, _ = table.numbers(indices)
    values = values[:, ~no_data(values, table.missing, depth=True).any(axis=0)]
    if values.shape[1] < 2:
        raise ValueError("only one position was sounded, and a route needs at least two")
    return values


def _likely(table: Table) -> list[Roles]:
    """Offer the meanings that the numbers allow, for the user to choose from."""
    indices = [i for i in table.numeric if not table.headings[i].foreign]
    try:
        values = dict(zip(indices, _complete(replace(table, plain=None), indices), strict=True))
    except (ValueError, IndexError):
        return []
    free = {i: v for i, v in values.items() if np.ptp(v) > 0 and not counts_rows(v)}
    places = candidates(table, depth=False)
    places = places or [{"distance": i} for i, v in free.items() if is_ordered(v) and v.min() == 0]
    for i, j in [] if places else [pair for pair in pairwise(values) if free.keys() & pair]:
        both = np.array([values[i], values[j]])
        if both.min() > DEEPEST:
            places.append({"x": i, "y": j})
        elif _within(both, 360) and _within(np.diff(both), 0.5):
            places += [{"lon": a, "lat": b} for a, b in ((i, j), (j, i)) if _within(values[b], 90)]
    depths = [i for i, v in free.items() if _within(v, DEEPEST) and not table.headings[i].role]
    depths = [i for i in depths if not is_ordered(free[i])] or depths
    depths.sort(key=lambda i: not _negative(free[i]))
    depths = [roles["depth"] for roles in candidates(table, depth=True)] or depths
    return [place | {"depth": i} for i in depths for place in places if i not in place.values()]


def _two_columns(a: FloatArray, b: FloatArray) -> list[str]:
    """Distance comes first by custom. Signs, order and extent may show that it does not."""
    sign = int(_negative(b)) - int(_negative(a))
    order = int(is_ordered(a)) - int(is_ordered(b))
    votes = sign + order + int(np.sign(np.ptp(a) - np.ptp(b)))
    if votes > 0 or min(sign, order) >= 0:
        return ["distance,depth"]
    return ["depth,distance"] if votes < 0 and order <= 0 else ["distance,depth", "depth,distance"]


def _three_columns(a: FloatArray, b: FloatArray, c: FloatArray) -> list[str]:
    counter = counts_rows(a)
    fits = {
        "lon,lat,depth": _within(a, 360) and _within(b, 90),
        "lat,lon,depth": _within(a, 90) and _within(b, 360),
        "x,y,depth": not counter and _within(a, 4e7) and _gentle(np.hypot(*np.diff([a, b])), c),
        "skip,distance,depth": not _negative(b) and np.ptp(b) > 0 and (counter or b.min() == 0),
    }
    readings = [reading for reading, fit in fits.items() if fit and _within(c, DEEPEST)]
    # A third column, a quality mark or a temperature, is seldom negative when depths are not.
    depth_second = _within(b, DEEPEST) and np.ptp(b) > 0 and (_negative(b) or not _negative(c))
    if depth_second and (_gentle(np.diff(a), b) or (a.min() == 0 and not counter)):
        readings.append("distance,depth,skip")
    return readings


def _negative(values: FloatArray) -> bool:
    return bool(values.sum() < 0)


def counts_rows(values: FloatArray) -> bool:
    return bool(len(values) > 2 and np.all(np.diff(values) == 1) and values[0] % 1 == 0)


def is_ordered(values: FloatArray) -> bool:
    steps = np.diff(values)
    return bool(steps.any() and (np.all(steps >= 0) or np.all(steps <= 0)))


def _within(values: FloatArray, limit: float) -> bool:
    return bool(np.abs(values).max() <= limit)


def _gentle(steps: FloatArray, depths: FloatArray) -> bool:
    """Whether the seabed would slope by less than 45° on average."""
    return bool(np.abs(np.diff(depths)).sum() <= np.abs(steps).sum())
