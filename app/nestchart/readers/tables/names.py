"""What a column's name says about its role."""

import re
from collections.abc import Iterable
from functools import lru_cache

from nestchart.readers.numbers import UNIT_WORDS, words_of

EXACT, USUAL, HINT = 3, 2, 1
"""How surely a name means a role: it settles it, usually means it, or only hints at it."""

# For each role, the names that settle it, best first; then those that usually mean it.
_NAMES = {
    "case": (
        "caseconceptname caseid case traceid trace casekey casename casenumber caseidentifier",
        "processinstanceid processinstance processid instanceid belegnummer instance"
        " sessionid session runid"
        " requestid orderid order ticketid ticket incidentid patientid fallid fallnummer fall"
        " vorgang zaak casus cas caso dossier procinstid processinstancekey workflowinstanceid"
        " issuekey ticketnumber incidentnumber patient"
        " usersession correlationid",
    ),
    "activity": (
        "activity conceptname eventconceptname activityname eventname taskname operationname"
        " spanname",
        "event task action operation step function method name activityid eventtype aktivität"
        " aktivitaet activité activite actividad atividade attività activiteit tätigkeit"
        " actname activityen nodename flownodename elementname stepname actionname"
        " ereignis ereignisname evento 活动 活動 операция действие",
    ),
    "start": (
        "starttimestamp starttime start startdate startdatetime startedat begin begintime"
        " timestampstart timestart datestart",
        "started startat startts from beginn startzeit startdatum début inicio intime",
    ),
    "end": (
        "endtimestamp endtime end enddate enddatetime completetimestamp completetime completedat"
        " timestampend timeend dateend timestampcomplete",
        "complete completed completiontime endedat endat endts finish finished finishtime"
        " finishedat stop stoptime to ende endzeit enddatum fin outtime",
    ),
    "time": (
        "timetimestamp eventtimetimestamp timestamp time datetime eventtime date eventdate",
        "ts when createdat created zeitstempel zeit datum horodatage fecha tijd uhrzeit heure hora",
    ),
    "duration": (
        "duration elapsed elapsedtime",
        "dur dauer duur durée duree duración duracion durata activityduration taskduration"
        " processingtime executiontime timetaken timespent runtime servicetime"
        " callduration eventduration stepduration spanduration bearbeitungsdauer bearbeitungszeit",
    ),
    "instance": (
        "conceptinstance activityinstanceid activityinstance actinstid taskinstanceid workitemid",
        "",
    ),
    "ties": (
        "sorting sort sortorder sortkey sortindex sortierung eventorder activityorder eventindex"
        " sequence seq seqno seqnr sequencenumber sequenceno sequencecounter ordinal",
        "order ordering position index idx rank step stepno stepnr stepnumber eventid eventnr"
        " eventno eventnumber",
    ),
    "lifecycle": (
        "lifecycletransition eventlifecycletransition lifecycle transition lifecycleid",
        "",
    ),
    "thread": ("threadid thread tid threadname", ""),
    "resource": (
        "orgresource eventorgresource resource originator",
        "user performer agent employee ressource",
    ),
    "span": ("spanid", "callid"),
    "parent": ("parentspanid spanparent parentid", "parent parentcallid"),
    "service": ("servicename service", ""),
}
_HINTS = {
    "case": r"case.?id|trace.?id|\bcase\b",
    "activity": r"activit|aktivit|\btask|\bevent\b|\baction|\bstep|status|tcode|\bstage|\bjob",
    "start": r"start|begin",
    "end": r"\bend|complet|finish|\bstop",
    "time": r"time|date|zeit|datum",
}
_FINE_UNIT = r" (ns|us|ms|s|utc)$"
_ANY_UNIT = rf"( in)?( ({'|'.join(UNIT_WORDS.values())}|hh|mm|ss))+$"
_LIKE_AN_ID = re.compile(
    r"(?i:(\b|_)(id|no|nr|key|number)[\W_]*$|#|nummer$|^n[uú]m[eé]ro|номер|编号|番号)"
    r"|[a-z](I[dD]|Key|No|Number)$|[A-Z]{5}ID$"
)
_PERSON = re.compile(
    r"user|student|learner|customer|client|visitor|player|member|patient|benutzer|nutzer|kunde"
    r"|usuario|utilisateur|vollständigername|nomcomplet|nombrecompleto"
)
_ACTOR = re.compile(r"author|assignee|owner|bearbeiter|.*(user|by)$")


@lru_cache(maxsize=4096)
def rank(name: str, role: str) -> tuple[int, int]:
    """How surely a column's name means a role; and among equally sure names, how well."""
    words = " ".join(words_of(re.sub(r"[(\[].*", "", name) if role == "duration" else name))
    plain = re.sub(_ANY_UNIT if role == "duration" else _FINE_UNIT, "", words).replace(" ", "")
    for score, names in zip((EXACT, USUAL), _NAMES[role], strict=True):
        if plain in names.split():
            return score, -names.split().index(plain)
    if role in _HINTS and re.search(_HINTS[role], words):
        return HINT, 0
    return 0, 0


def is_like_an_id(name: str) -> bool:
    """Whether a column's name ends as those of ids, keys and numbers do."""
    return bool(_LIKE_AN_ID.search(name))


def is_a_person(name: str) -> bool:
    """Whether a column's name begins as those of users and customers do."""
    return bool(_PERSON.match("".join(words_of(name))))


def is_an_actor(name: str) -> bool:
    """Whether a column's name says who did a step, or for whom."""
    return is_a_person(name) or bool(_ACTOR.match("".join(words_of(name))))


@lru_cache(maxsize=4096)
def role_score(name: str) -> int:
    """How surely a column's name means any role: `EXACT`, `USUAL`, `HINT` or 0."""
    return max(rank(name, role)[0] for role in _NAMES)


def is_log_header(cells: Iterable[str]) -> bool:
    """Whether at least two of these cells are usual names of a log's columns."""
    return sum(role_score(cell) >= USUAL for cell in cells) >= 2
