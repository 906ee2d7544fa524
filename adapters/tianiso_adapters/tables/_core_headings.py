"""What the headings of a table of core measurements mean."""

import re
import unicodedata
from dataclasses import dataclass

from ._cells import is_unit
from ._parse import Column

_SPELT_OUT = {
    "ε": "epsilon", "δ": "delta", "γ": "gamma", "ρ": "rho", "σ": "sigma", "θ": "angle",
    "±": "sd", "+/-": "sd", "+-": "sd", "°": "deg", "º": "deg", "*": "star", "′": "effective",
    "%": "percent",
}  # fmt: skip
_ERROR = r"sigma|sd|std|stdev|stddev|err|errors?|unc|uncertainty|standard deviation"
_FILLER = re.compile(
    r"\b(wave|velocity|vel|speed|phase|group|ray|along|at|deg|degrees?|bulk|thomsen|s|parameter"
    r"|stiffness|dynamic|of|in|per|percent|bar|dev|k?g|gm|cc|cm|sec|unitless|pressure|stress|\d+)\b"
)
_DIRECTIONS = {
    r"vert\w*|(perp\w*|normal) (to )?bedding|bedding (perp\w*|normal)": 0,
    r"horiz\w*|parallel (to )?bedding|bedding parallel": 90,
}
_MODE = re.compile(r"(?:(?:velocity|speed) )?(?:v ?)?q?(p|sh|sv|s)\b")
_SAMPLE = re.compile(r"(sample|specimen|core|rock|name|id)( (name|id|no|number|label))?")

#: The first that a heading matches is what it holds.
_OTHERS = {
    "pore_pressure": r"(pore fluid|pore|fluid)( pressure)?|pp|(p|pressure) ?(pore|fluid)",
    "effective_stress": (
        r"(mean )?(effective|eff|net)( confining| mean)?|(differential|diff) pressure"
        r"|(p|pressure|stress|sigma) ?(eff|effective|diff|net)|pe|pd"
    ),
    "confining_pressure": (
        r"((p|pressure|stress) ?)?(confining|confinement|conf)|p ?c|cp|cell pressure|hydrostatic"
        r"|sigma [3c]|pressure|stress|p"
    ),
    "rho": r"((bulk|dry|wet|sat|saturated|sample|rock) )?(density|dens|den|rho ?b?)",
    "md": r"((sample|core|measured) )?depth|md",
    "angle": r"((phase|group|ray|propagation) )?(angle|theta)",
    "epsilon": r"(thomsen (s )?)?eps(ilon)?",
    "delta": r"(thomsen (s )?)?delta",
    "gamma": r"(thomsen (s )?)?gamma",
}


@dataclass(frozen=True, eq=False)
class Heading:
    """A column that is understood. `column` has its title in Latin letters, for its unit.

    `name` is the variable's; for a speed whose angle is not in the heading it is as `vp`, and for
    an error bar that names nothing it is empty. `sigmas` is how many standard deviations an error
    bar spans, and 0 for a value. `is_plain` says that the heading has no word besides.
    """

    title: str
    column: Column
    name: str
    sigmas: int
    is_plain: bool

    def says(self, word: str) -> bool:
        return bool(re.search(rf"(?<![a-z])({word})(?![a-z])", self.column.title))


def heading(column: Column) -> Heading | None:
    """What a column holds; None if it is nothing that the inversions use."""
    title = column.title.replace("º", "°")
    title = unicodedata.normalize("NFKC", title).replace("Δ", " sd ").lower()
    for sign, word in _SPELT_OUT.items():
        title = title.replace(sign, f" {word} ")
    latin = Column(title, column.cells)
    text = " ".join(re.findall(r"[a-z]+|\d+(?:\.\d+)?", title))
    if _SAMPLE.fullmatch(text):
        return Heading(column.title, latin, "sample", 0, text.startswith(("sample", "specimen")))

    sigmas, is_stress = 0, re.match(r"sigma ([3c]|eff\w*)\b(?! \d\d)", text)
    if not is_stress and (error := re.search(rf"(?:\b([123]) )?\b(?:{_ERROR})\b", text)):
        # The 3 of kg/m3 is no count of standard deviations.
        count = re.search(r"(?<![a-z\d.^])([23]) *(sigma|sd)", title)
        sigmas = int(count[1]) if count else 1
        text = " ".join(re.sub(rf"(\b[123] )?\b({_ERROR})\b", " ", text).split())
        if not _rest(text) and not re.match(r"c \d", error.string):
            return Heading(column.title, latin, "", sigmas, True)
    name, rest = _quantity(text, latin)
    # A word more can make another quantity of a short name: P-wave modulus, delta star.
    is_sure = re.match(r"v|c\d|md|angle", name) or (name == "rho" and latin.unit("kg/m3"))
    if not name or (_rest(rest) and (not is_sure or re.search(r"grain|fluid", rest))):
        return None
    return Heading(column.title, latin, name, sigmas, not _rest(rest))


def is_from_bedding(title: str) -> bool:
    """Whether a heading's angle is from the plane of bedding, and not from its normal."""
    plane = re.search("bedding|layering|foliation|horizontal", title)
    return bool(plane) and not re.search("normal|perp|axis", title)


def _rest(text: str) -> list[str]:
    """The words that are neither units nor of any weight."""
    return [word for word in _FILLER.sub("", text).split() if not is_unit(word) and word != "kg"]


def _quantity(text: str, column: Column) -> tuple[str, str]:
    """The variable that a heading's words name, and the words that are left."""
    if stiffness := re.match(r"(?:stiffness |dynamic )?c (11|33|13|12|44|55|66)\b", text):
        return f"c{stiffness[1]}".replace("55", "44"), text[stiffness.end() :]
    mode = _MODE.match(text)
    if mode and (column.unit("m/s") or (text.startswith("v") and not column.unit("s"))):
        rest = text[mode.end() :]
        if re.search(r"\b(v ?[ps]|ratio)\b", rest):
            return "", ""
        angle = re.search(r"\d+(\.\d+)?", re.sub(r"\bs 1\b", "", rest))
        for words, direction in _DIRECTIONS.items():
            if not angle and re.search(words, rest):
                return f"v{mode[1]}{direction}", re.sub(words, "", rest)
        if not angle:
            return f"v{mode[1]}", rest
        degrees = 90 - float(angle[0]) if is_from_bedding(rest) else float(angle[0])
        return f"v{mode[1]}{degrees:g}", rest
    for name, pattern in _OTHERS.items():
        if found := re.match(rf"(?:{pattern})\b", text):
            is_vague = name.endswith(("pressure", "stress")) and not column.unit("Pa")
            if is_vague and not re.search(r"press|stress|conf|^(pc|pp|p ?eff)$", text):
                continue
            return name, text[found.end() :]
    return "", ""
