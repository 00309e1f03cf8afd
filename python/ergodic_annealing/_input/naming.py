"""The user's own names for nodes, which travel beside the 0-based indices."""

import difflib
import numbers
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from . import arrays, doubts, limits
from .arrays import Integers
from .checks import wrong_type

Labels: TypeAlias = Sequence[Hashable]
#: Among more labels than this, a near match is sought by spelling alone.
_MOST_COMPARED = 20_000
_MISSING = "a node's name is missing (None, NaN or NA)"


def listed(values: Any, name: str) -> list[Any]:
    """The items of any collection, with NumPy scalars made plain."""
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise wrong_type(name, "a collection", values)
    arrays.check_length(values, limits.EDGES, f"entries in {name}")
    if isinstance(values, np.ndarray) and values.ndim == 0:
        raise wrong_type(name, "a collection", values.item())
    return [value.item() if isinstance(value, np.generic) else value for value in values]


def checked(labels: Any, count: int) -> Labels:
    """`count` distinct labels. With none given, each node's label is its index."""
    if labels is None:
        return range(count)
    result: Labels = labels if isinstance(labels, range) else tuple(listed(labels, "labels"))
    if len(result[: count + 1]) != count:
        raise ValueError(f"labels must have length {count}")
    if not isinstance(result, range):
        if any(map(arrays.is_pandas_blank, result)):
            raise ValueError(_MISSING)
        places = places_of(result)
        if len(places) < count:
            repeated = next(label for index, label in enumerate(result) if places[label] != index)
            raise ValueError(f"the label {repeated!r} is used twice")
    return result


def places_of(labels: Labels) -> dict[Hashable, int]:
    try:
        return {label: index for index, label in enumerate(labels)}
    except TypeError as error:
        raise TypeError(f"labels must be hashable: {error}") from None


def encode(names: Iterable[Hashable]) -> tuple[Integers, Labels]:
    """Number names in order of appearance. Returns each one's number, and the distinct names."""
    given = names if isinstance(names, list) else list(names)
    try:
        places = {name: place for place, name in enumerate(dict.fromkeys(given))}
    except TypeError as error:
        raise TypeError(f"labels must be hashable: {error}") from None
    if any(map(arrays.is_missing, places)):
        raise ValueError(_MISSING)
    return np.fromiter(map(places.__getitem__, given), np.int64, len(given)), tuple(places)


def finder(labels: Labels) -> Callable[[Any], int | None]:
    """A file cannot tell 7 from "7", so a name's text is compared too."""
    if isinstance(labels, range):

        def by_number(name: Any) -> int | None:
            whole = re.fullmatch(r"(0|-?[1-9][0-9]{0,30})(\.0)?", str(name))
            return labels.index(int(whole[1])) if whole and int(whole[1]) in labels else None

        return by_number
    places = places_of(labels)
    texts = cache(lambda: {str(label): index for index, label in enumerate(labels)})
    return lambda name: places[name] if name in places else texts().get(str(name))


def _spelling(name: Hashable) -> str:
    """What is left of a name without its case, accents, punctuation and leading zeros."""
    text = str(name)
    if number := re.fullmatch(r"(-?)0*(\d+?)(?:\.0+)?|-?\d*\.\d+", text[:100]):
        return text if number[2] is None else number[1] + number[2]
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return (
        " ".join(re.sub(r"[\s.,;:_'\u2019\"\u200b-\u200f-]+", " ", text.casefold()).split()) or text
    )


def two_spellings(labels: Labels) -> tuple[int, int] | None:
    """The indices of the first two labels that may be one name."""
    firsts: dict[str, int] = {}
    for index, label in enumerate(labels):
        if (
            isinstance(label, str)
            and (first := firsts.setdefault(_spelling(label), index)) != index
        ):
            return first, index
    return None


def near_match(name: object, labels: Labels, cutoff: float = 0.75) -> Hashable:
    """The label that `name` may be a slip for, or None."""
    if isinstance(labels, range) or not isinstance(name, str):
        return None
    spelt = {_spelling(label)[:100]: label for label in labels}
    wanted = _spelling(name)[:100]
    if wanted in spelt or len(spelt) > _MOST_COMPARED:
        return spelt.get(wanted)
    return next((spelt[near] for near in difflib.get_close_matches(wanted, spelt, 1, cutoff)), None)


def look_up(
    names: Iterable[Any], labels: Labels, what: str, aliases: Sequence[Labels] = ()
) -> Integers:
    """The indices of `names`. Each of `aliases` is another name for every node."""
    finders, found = [finder(labels)], []
    finders += map(finder, aliases)
    for name in names:
        place = None
        for find in finders if isinstance(name, Hashable) else ():
            if (place := find(name)) is not None:
                break
        if place is None:
            matches = (near_match(name, known) for known in (labels, *aliases))
            advice = next((f"; did you mean {near!r}?" for near in matches if near is not None), "")
            raise ValueError(f"{what} {name!r} is not one of the problem's nodes{advice}")
        found.append(place)
    return np.array(found, dtype=np.int64)


def nodes(values: Any, labels: Labels, name: str) -> Integers:
    """Nodes given as indices or, if any is not a number, as labels."""
    if not (isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iuf"):
        values = listed(values, name)
        if not all(isinstance(value, numbers.Real) for value in values):
            return look_up(values, labels, f"{name}:")
    return arrays.indices(values, name, len(labels))


def users_nodes(values: Any, labels: Labels, name: str) -> Integers:
    """As `nodes`, for numbers that the user may have meant as labels.

    A read-only array, such as a solution's own, holds indices.
    """
    is_own = isinstance(values, np.ndarray) and not values.flags.writeable
    if is_own or labels == range(len(labels)):
        return nodes(values, labels, name)
    given = listed(values, name)
    if not given or not all(type(value) is int for value in given):
        return nodes(given, labels, name)
    places = places_of(labels) if given[0] in labels else {}
    if not all(value in places for value in given):
        return nodes(given, labels, name)
    if not all(0 <= value < len(labels) for value in given):
        return np.array([places[value] for value in given], dtype=np.int64)
    if (number := next((value for value in given if places[value] != value), None)) is not None:
        doubts.warn(
            f"{name}: {number} is taken as an index, which is the node {labels[number]!r}, but it "
            f"is also another node's label; to mean labels, write them as text, such as '{number}'"
            + ", or pass the solution itself"
            * (len(given) > 1)
        )
    return np.array(given, dtype=np.int64)


def describe(labels: Labels, index: int) -> str:
    """A node as a message should name it."""
    label = labels[index]
    return f"{index}" if isinstance(label, int) and label == index else f"{label!r} (index {index})"


def describe_edge(labels: Labels, ends: Iterable[int]) -> str:
    return "the edge from {} to {}".format(*(describe(labels, end) for end in ends))
