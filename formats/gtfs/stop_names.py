"""What is left of a stop's name without the parts that only tell it from its neighbours."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

_WAY = (
    r"(?:north|south|east|west|in|out)[ -]?bound|[nsew]/?b|uptown|(?:anti|counter)?-?clockwise"
    r"|(?:inner|outer) (?:rail|loop|circle)|stadt(?:ein|aus)wärts|ida|vuelta|volta|aller|retour"
)
_PLATFORM = (
    r"platform|plat\.?|track|stop|berth|gleis|gl\.|bahnsteig|steig|bstg\.?|quai|voie|and[eé]n|v[ií]a"
    r"|binario|spoor|spår|spor|perron|peron|plataforma|laituri"
)
_TOWARDS = r"towards?|direction|dir\.|richtung|ri\.|richting|direcci[oó]n|direzione|sentido|vers"
_APART = r"[\s,:;/_–—-]"
_OF_A_PLATFORM = re.compile(
    rf"(?:{_APART}+|{_APART}*[(\[])"
    rf"(?:(?:{_WAY})(?: (?:{_PLATFORM}))?|(?:{_PLATFORM}) ?(?:\d+[a-z]?|\b[a-z])|(?:{_TOWARDS}) .+)"
    r"[)\]]?$"
    r"|(?:\s*[(\[]|\s[–—-] |, )to .+$"
    r"|\s*[(（]?(?:上行|下行|上り|下り|内环|外环|内回り|外回り|상행|하행|\d+(?:号站台|番線|月台))[)）]?$"
    r"|\s*[(（](?:开?往.+|.+(?:方向|方面|방면))[)）]$"
    rf"|^(?:{_WAY}){_APART}+",
    re.IGNORECASE,
)
_REMARK = re.compile(r"[(\[（【〈〔<].*?[)\]）】〉〕>]")
_LINE = re.compile(
    r"\b(?:lines?|l[ií]neas?|linhas?|ligne|linie|lijn) \w{1,3}$|\b\w+ line$|\d+号线|\d+호선"
    r"|地铁|地下鉄|轻轨|捷運|[站駅역]$",
    re.IGNORECASE,
)
_FILLER = frozenset(
    "station stn sta metro subway underground tube tram tramway streetcar light rail railway train "  # noqa: SIM905
    "monorail lrt mrt dlr rer bahn bahnhof bhf bf gare estacion estacao stazione platform "
    "tren ligero trem monotrilho north south east west nord sud est ouest ost norte sur este oeste "
    "upper lower level ii iii iv".split()
)
_A_LINE = re.compile(
    rf"^(?:lines? |l[ií]nea |linha |ligne |linie |[a-z])\d{{1,2}}{_APART}+|_\d+$", re.IGNORECASE
)
_SHORT = {"street": "st", "road": "rd", "avenue": "av", "ave": "av", "square": "sq"}
COLOURS = frozenset(
    "red orange yellow green blue purple violet pink magenta brown grey gray black white silver "  # noqa: SIM905
    "gold aqua roja rojo verde azul amarilla amarela vermelha rouge verte bleue jaune".split()
)
_COUNTER = re.compile(r"[a-z]|\d{1,2}", re.ASCII)


@lru_cache(2**14)
def words(name: str) -> tuple[str, ...]:
    """Without case, accents or punctuation."""
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name))
    return tuple(re.findall(r"\w+", unaccented.casefold())) or (name,)


@lru_cache(2**14)
def without_platform(name: str) -> str:
    """ "Cedar" for "Cedar Eastbound" and for "Cedar, Platform 2"."""
    while (shorter := _OF_A_PLATFORM.sub("", name).strip()) and shorter != name:
        name = shorter
    return name


@lru_cache(2**14)
def core(name: str) -> tuple[str, ...]:
    """Also without a remark, a line, a mode, a side or a number at the end: "Mill_2" is "Mill"."""
    plain = _LINE.sub(" ", _REMARK.sub(" ", without_platform(name)).strip())
    parts = re.findall(r"\d+|[^\W\d_]+", " ".join(words(plain.replace("ヶ", "ケ"))))
    kept = [part for part in parts if part not in _FILLER]
    while len(kept) > 1 and _COUNTER.fullmatch(kept[-1]):
        kept.pop()
    while len(kept) > 1 and kept[0] in ("s", "u", "m"):
        kept.pop(0)
    return tuple(kept) or words(name)


def are_alike(one: str, other: str) -> bool:
    """One holds the other, as "Pinheiros Metrô" does "Pinheiros"."""
    bare = (set(words(_REMARK.sub(" ", name).strip() or name)) for name in (one, other))
    first, second = bare
    return (
        core(one) == core(other)
        or first <= second
        or second <= first
        or _without_line(one) == _without_line(other)
    )


def _without_line(name: str) -> tuple[str, ...]:
    """ "Mill" for "L1 Mill", "Mill - Red" and "Mill_205". "Mill St" is "Mill Street"."""
    kept = core(_A_LINE.sub("", name).strip() or name)
    kept = kept[:-1] if kept[1:] and kept[-1] in COLOURS else kept
    return tuple(_SHORT.get(word, word) for word in kept)


def shared_name(names: Sequence[str]) -> str:
    """For the platforms of one station: the words that all begin with, or else the shortest."""
    plain = sorted(map(without_platform, names), key=len)
    parts = zip(*(re.split(r"([\s_]+)", name) for name in plain), strict=False)
    common = "".join(nth[0] for nth in takewhile(lambda nth: len(set(nth)) == 1, parts))
    common = common.rstrip(" _,-/")
    return common if common and core(common) == core(plain[0]) else plain[0]
