"""What the words of a heading suggest about its column."""

import re
from functools import lru_cache

from xlboot.files.data.table import Field, word


def _any_word(words: str) -> re.Pattern[str]:
    """A word with * after it may have any ending."""
    return re.compile(rf"\b(?:{'|'.join(words.split())})\b".replace("*", r"\w*"))


_UNITS = "ms s sec* min mins minute* hr hrs hours days weeks months years stunden"
UNIT_HEADING = _any_word(f"{_UNITS} cycles miles km kilomet*")
DURATION_HEADING = _any_word(
    "dur* dauer elapsed wait* length taken spent lap delay gap* headway inter* between "
    "hours minutes"
)
LIFE_HEADING = _any_word(
    f"{_UNITS} cycle* mile* km kilomet* distance life* lebensdauer ttf surv* remission* fail* dur* "
    "dauer wait* stay"
)
TIME_HEADING = _any_word(r"t time* \w+time zeit \w+zeit heure* hora* temps tiempo")
DATE_HEADING = _any_word("date datum fecha")
YEAR_HEADING = _any_word("year yr jahr année an año")
EVENT_HEADING = _any_word("arriv* ankunft* llegada* stamp timestamp* datetime clock uhrzeit when")
START_HEADING = _any_word(
    "start* begin* began from arriv* in open* entry entered admi* created received submitted "
    "install* von anfang ankunft début debut inicio"
)
END_HEADING = _any_word(
    "end ends ended endtime enddate ende finish* stop* to until depart* out clos* exit* left "
    "discharg* resolved complet* done bis fin"
)
MOMENT_HEADING = _any_word("start* begin* arriv* end* finish* stop* depart* time* date")
LOWER_HEADING = _any_word("lower left untergrenze")
UPPER_HEADING = _any_word("upper right obergrenze")
LOWER_LETTER = re.compile(r"^(?:l|lb|lo|low)$")
UPPER_LETTER = re.compile(r"^(?:u|r|ub|hi|high)$")
LOW_HEADING = _any_word("lower low lo left min from start* last untergrenze von")
HIGH_HEADING = _any_word("upper high hi right max to end obergrenze bis")
COUNT_HEADING = _any_word(
    "count counts freq frequency frequencies tally occurrences häufigkeit anzahl effectif* "
    "fréquence frecuencia"
)
QUANTITY_HEADING = _any_word(
    r"n f qty quantity number num no\sof units cases items observed weight menge"
)
DERIVED_HEADING = re.compile(
    r"%|\b(?:cum\w*|percent\w*|pct|share|proportion|rel|relative|mid\w*)\b"
)
_CENSORING = "cens censor* censur* zensiert"  # but not "census"
_SUSPENSION = "susp suspend* suspens*"  # but not "suspected"
STATUS_HEADING = _any_word(
    f"status state event* {_CENSORING} fail* dead death died delta observed outcome result "
    f"{_SUSPENSION} fustat zustand"
)
CENSORED_HEADING = _any_word(f"{_CENSORING} {_SUSPENSION} running alive survived runout")
CENSORING_HEADING = _any_word(_CENSORING)
STATE_HEADING = _any_word("status state event*")
DETECTED_HEADING = _any_word("detect*")
UNDETECTED_HEADING = _any_word(r"nd bdl non\W?detect* not\sdetect* undetect* below")
LIMIT_HEADING = _any_word("limit* cap")
LOSS_HEADING = _any_word("loss* claim* amount severity damage* cost* paid payment* schaden*")
DEDUCTIBLE_HEADING = _any_word("deduct* excess retention franchise selbstbehalt")
NUMBERED_HEADING = re.compile(r"^(?!total)\w.* (?:num|number)$|\wnummer$")
ID_HEADING = re.compile(r"(?:#|\b(?:id|no|nr|index|serial|sn))$")
THING_HEADING = re.compile(
    r"^(?:unit|item|row|obs|observation|sample|specimen|run|case|ticket|customer|vehicle|car|job"
    r"|order|call|patient|subject|part|serial)(?: number| num)?$"
)
PERIOD_HEADING = re.compile(
    r"^(?:date|when|day|week|month|quarter|year|hour|period|shift|lane|group)$"
)
MINUTES_AND_SECONDS = re.compile(r"(?<![a-z:])(mm?|min):(ss?|sec)\b", re.IGNORECASE)
HOURS_AND_MINUTES = re.compile(r"(?<![a-z])(hh?|hrs?):(mm?|min)\b(?!:)", re.IGNORECASE)
_MEASURE_HEADING = _any_word(
    "ms sec secs seconds min mins minutes h hr hrs hours days weeks months years stunden time zeit "
    "duration dauer elapsed wait delay life lifetime age cost price amount loss paid revenue usd "
    "eur gbp dollars euros mm cm km miles ft feet inches metres meters kg mg lb lbs grams tonnes "
    "litres liters ml kwh psi mpa ppm ppb weight height depth distance"
)
_UNIT_SIGN = re.compile(r"[$€£¥₹°]|\s[(\[][smg][)\]]|_s$")
# "Calls per 5 minutes" and "claims in 3 years" name a unit, but not that of their values.
_COUNTING_HEADING = re.compile(
    r"\b(?:counts?|number|num|n|no|per|each|every|last)\b|#|/ ?(?:h|min|sec|day|week|month|year|km)"
    r"|\d ?(?:h|min|sec|day|week|month|year)"
)


def names_a_measure(heading: str) -> bool:
    """Whether a heading names a time, money or another measure, which is not a count."""
    has_measure = says(_MEASURE_HEADING, heading) or bool(_UNIT_SIGN.search(heading))
    return has_measure and not says(_COUNTING_HEADING, heading)


def says(pattern: re.Pattern[str], heading: Field) -> bool:
    return bool(pattern.search(_words(str(heading)[:200])))


@lru_cache(maxsize=256)
def _words(heading: str) -> str:
    """ "StartTime", "start_time" and "start.time" are "start time"."""
    return word(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", heading))
