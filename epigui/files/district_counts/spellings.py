"""The forms in which two names of one place come out alike."""

import re

from epigui.files.atlas.storage import search_key

_KINDS_OF_PLACE = re.compile(
    r"\b(metropolitan (city|borough|area)|citta metropolitana|(libero )?consorzio comunale|city and (borough|county)|"
    r"city of|census area|health (zone|district|region|area|board)|zone de sante|local government area|"
    r"kreisfreie stadt|(land|stadt)?kreis|lk|sk|bezirk|freistaat|bundesland|[kc]anton|"
    r"provin[cz](e|ia|ie|cia)?|provinsi|prov|autonom(ous|a|e)|regi(on|one|ao|o)|count(y|ies)|condado|comte|parish|"
    r"borough|distri[ck]t|distrito|distretto|state|estado|etat|depart(e|a)?mento?|dept|prefe[ck]ture|prefectura|"
    r"governorate|gouvernorat|municipality|municipio|comunidad|comunitat|gemeente|kommune?|division|territory|"
    r"oblast|krai|kraj|voivodeship|wojewodztwo|powiat|judetul|megye|fylke|lan|kabupaten|lga|"
    r"область|обл|краи|раион|республика)\b"
)
_JOINING_WORDS = re.compile("of|the|and|di|de|del|della|dell|nell|d|do|da|du|des|e|et|y|und")
_EASTERN_ENDINGS = re.compile(r"(?<=..)(特别行政区|自治区|省|市|县|縣|県|府|都)$")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})


def spelling_key(name: str) -> str:
    """Gives it without case, accents, punctuation, spaces or a code's leading zeros."""
    if code := re.fullmatch(r"\s*0*(\d+?)(\.0+)?\s*", name):
        return code[1]
    return search_key(name.replace("&", " and ")).replace(" ", "")


def spelling_keys(name: str) -> set[str]:
    """Gives its `spelling_key`, and that of how it is typed without umlauts."""
    return {spelling_key(name), spelling_key(name.lower().translate(_UMLAUTS))} - {""}


def bare_keys(name: str) -> set[str]:
    """Gives its keys without such words as "Province of", in its own order of words and in the alphabet's."""
    spaced = search_key(re.sub(r"['\u2019]", " ", name))
    words = _KINDS_OF_PLACE.sub(" ", _EASTERN_ENDINGS.sub("", spaced)).split()
    kept = [word for word in words if not _JOINING_WORDS.fullmatch(word)]
    if not any(map(str.isalpha, kept)):  # "District 9" is not the code 9.
        return set()
    return {"".join(kept), "".join(sorted(kept))}


def part_keys(name: str) -> set[str]:
    """Gives the `bare_keys` of each name in "Bolzano/Bozen", and of what comes before a comma or a bracket."""
    parts = re.split(r"[,(]", name)[0].split("/")
    return {key for part in parts for key in bare_keys(part)}
