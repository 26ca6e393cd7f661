"""What column names mean, in the languages that case tables mostly come in."""

import re
import unicodedata


def folded(text: str) -> str:
    """For comparing what people type: case, width and spacing do not count."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def plain(text: str) -> str:
    """Folded, without accents, and with camelCase and snake_case as words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", text)
    letters = (
        each for each in unicodedata.normalize("NFD", folded(spaced)) if not unicodedata.combining(each)
    )
    return unicodedata.normalize("NFC", "".join(letters))


_MEANINGS = {
    "year": r"\b(year|yr|jahr|annee|an[no]?o|jaar|ar|vuosi|rok|yil|tahun|год)\b|(iso|epi|mmwr|melde)(year|jahr)|"
    r"^年份?$|년",
    "month": r"\b(month|monat|mois|mes|mese|maand|manad|maned|kuukausi|miesiac|mesic|bulan|месяц)\b|meldemonat|"
    r"^月份?$",
    "week": r"week(?!ly|day)|\b(wk|kw|uke|uge|tyden|hafta)\b|woche\b|semaine|semana\b|settimana|veck[ao]|viikko|"
    r"tydzien|недел|周|週",
    "day": r"^(t|days?|tage?|jours?|dias?|giorno|dag|time|step|日)\b|\bday( number| no)?$",
    "date": r"date|datum|fecha|\bdat[ao]\b|tarih|tanggal|дата|日期|时间|日付|날짜",
    "onset": r"onset|diagnos|admi(ssion|tted)|notifi[ce]|reported|erkrankungsbeginn|sintomas",
    "symptoms": r"onset|symptom|s[iy]ntom|erkrank|\bfell ill|ziektedag|发病|発症",
    "event": r"specimen|sampl|swab|collect|episode|(date|day) of death|death date|sterbe|refdatum|prelev|muestra|"
    r"coleta|采样",
    "report": r"report|notif|meld|declar|signal|regist|publi|receiv|\bent(ry|ered)\b|报告|報告|公表",
    "confirmation": r"confirm|diagnos|result|确诊|確定",
    "period": r"^(da(y|ily)|(week|month|quarter|year)(ly)?|annual|tag|woche|monat|jahr|jour|semaine|mois|annee|"
    r"dia|semana|mes|an[on]o?|(wochent|monat|jahr|tag)lich|(mensu|anu|seman|annu)[ae]l|diario|hebdomadaire)$",
    "starting": r"\b(start|begin|commenc|from|von|debut|inici|inizio|ini\b|first day|w/c\b)|"
    r"week(start|begin)|wochen(beginn|anfang|start)",
    "ending": r"\b(end(s|e|ing|ed|date)?|until|through|bis|fin|fim|fine|hasta|last day|w/e|week to)\b|^to$|"
    r"weekend|wochenende",
    "cases": r"\bcases?\b|confirm|infect|positiv|\bfa(e?lle|llzahl)|casos|\bcasi?\b|"
    r"gevallen|确诊|確診|病例|感染|陽性|확진|\b(antal|anzahl) fall\b|tilf(æ|e)l|tapau|przypad|pripad|\bvaka|kasus|"
    r"случа",
    "count": r"^n$|count\b|\bnumber\b|^no\.? \w|anzahl|antal|aantal|\bnombre de|\bnb\b|cantidad|liczba|jumlah|"
    r"^(obs )?(value|valor|valeur|valore|wert|waarde)$",
    "indicator": r"indi[ck]a[td]|measure|metric|variable|kennzahl",
    "age": r"\b(age|alter|edad|idade|eta|leeftijd|wiek|umur)\b|年龄|年齢",
    "sex": r"\b(sex[eo]?|sesso|gender|genero|geschlecht|geslacht|plec)\b|性别|性別",
    "illness": r"\bill\b|\bili|sick|krank|malad|enferm|onset|diagnos|notif|inciden|\bin[cf]\b",
    "other": r"death|dead|\btot\b|todes|deces|fallec|recover|geheilt|hospital|\bicu|(?<!la)test|"
    r"activ|histor|死亡|出院|治愈",
    "derived": r"avg|averag|mean|smooth|\bper\b|rate|percent|%|inzidenz|100|7 ?-?(day|tage)|differenz|ratio(?!n)",
    "label": r"\b(id|code|index|age|alter|edad|lat|latitude|long?|longitude|fips|zip)\b|\b(no|nr)\.?$|^#$|\bpop|"
    r"einwohner|^(infected|caused) by\b",
    "place": r"countr|region|state|provinc|location|county|district|city|\bland\b|bundesland|area|place|pais|省|市",
    "cumulative": r"\bcum|kumul|acumul|\btotal|\bsum\b|gesamt|to date|累计|累計|누적",
    "new": r"\bnew|daily|weekly|monthly|\bneu|nuev|nouv|nuov|\bnov[oa]s|differenz|新增|新規|신규",
}


def means(name: str, meaning: str) -> bool:
    return re.search(_MEANINGS[meaning], plain(name[:200])) is not None


def names_cases(name: str) -> bool:
    """Whether it names cases, and not deaths, tests or a rate."""
    return means(name, "cases") and not means(name, "other") and not means(name, "derived")


def week_system(heading: str) -> str | None:
    """How the heading says that its weeks are numbered: iso, mmwr or None."""
    text = plain(heading)
    if re.search(r"mmwr|\bepi ?week|\bcdc", text):
        return "mmwr"
    return "iso" if re.search(r"\biso(\b|\d|w|y)|(week|year)iso\b|woche|\bkw\b", text) else None


_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
WEEKDAYS = re.compile(
    r"\b((mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|(mon|diens|donners|frei|sams|sonn)tag|"
    r"mittwoch|mo|di|mi|do|fr|sa|so"
    r"|(lun|mar|mercre|jeu|vendre|same)di|dimanche|lunes|martes|miercoles|jueves|viernes|sabado|domingo)\b"
)
