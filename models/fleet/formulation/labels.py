"""The names that a model's variables and constraints have in an exported file."""

import re
import unicodedata
from typing import Any

_LONGEST_PART = 20  # of a name or an index: CBC crashes on long names, and GLPK refuses them
_LONGEST = 80
# The LP format's own words, which no name may be, and its way of writing a number's exponent.
_RESERVED = re.compile(
    r"(?:max|min)(?:imi[sz]e|imum)?|s_?t_?|subject|such|bounds?|free|inf(?:inity)?|gen(?:erals?)?|int(?:egers?)?"
    r"|bin(?:ary|aries)?|semis?|sos[12]?|end|nan.*|inf.*|e\d.*|\d.*",
    re.IGNORECASE,
)


class Labeler:
    """start(g1,2027,patch): plain letters only, and never the same name twice.

    Names are handed out in the order of asking, so `for_variables` gives the same ones whenever a model is built again.
    """

    def __init__(self) -> None:
        self._labels: dict[int, str] = {}
        self._taken: set[str] = set()

    @classmethod
    def for_variables(cls, variables: Any) -> "Labeler":
        labeler = cls()
        for variable in variables:
            labeler(variable)
        return labeler

    def __call__(self, component: Any) -> str:
        if id(component) not in self._labels:
            index = component.index()
            parts = () if index is None else index if isinstance(index, tuple) else (index,)
            name = plain_name(component.parent_component().name)[: 2 * _LONGEST_PART]
            name = f"x_{name}" if _RESERVED.fullmatch(name) else name
            indices = ",".join(plain_name(part)[:_LONGEST_PART] for part in parts)[: _LONGEST - len(name)]
            label = first = f"{name}({indices})" if parts else name
            count = 1
            while label in self._taken:
                label = f"{first}_{(count := count + 1)}"
            self._taken.add(label)
            self._labels[id(component)] = label
        return self._labels[id(component)]


def plain_name(text: object) -> str:
    """In ASCII letters, digits and underscores."""
    letters = unicodedata.normalize("NFKD", str(text))
    return re.sub(r"\W", "_", "".join(c for c in letters if not unicodedata.combining(c)), flags=re.ASCII)
