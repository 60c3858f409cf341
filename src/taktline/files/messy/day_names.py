"""The names of months and weekdays, in the twelve languages."""

import functools
import re
from collections.abc import Iterable

from taktline.files.messy.vocabulary import key

_MONTHS = (
    "january february march april may june july august september october november december",
    "januar/jänner februar märz/mrz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "ocak şubat mart nisan mayıs haziran temmuz ağustos eylül ekim kasım aralık",
    "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik listopad grudzień",
    "stycznia lutego marca kwietnia maja czerwca lipca sierpnia września października listopada grudnia",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "一月 二月 三月 四月 五月 六月 七月 八月 九月 十月 十一月 十二月",
)
_WEEKDAYS = (
    "monday tuesday wednesday/weds thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag/sonnabend sonntag",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes/l martes/m miércoles/x jueves/j viernes/v sábado/s domingo/d",
    "segundafeira terçafeira quartafeira quintafeira sextafeira sábado domingo",
    "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "pazartesi/pzt salı çarşamba/çrş perşembe/prş cuma/cum cumartesi/cmt pazar/paz",
    "poniedziałek/pn wtorek środa czwartek piątek/pt sobota/sb niedziela/nd/ndz",
    "понедельник/пн вторник среда четверг/чт пятница/пт суббота/сб воскресенье/вс",
    "星期一/周一/週一 星期二/周二/週二 星期三/周三/週三 星期四/周四/週四 "
    "星期五/周五/週五 星期六/周六/週六 星期日/周日/週日/星期天",
    "月曜日/月 火曜日/火 水曜日/水 木曜日/木 金曜日/金 土曜日/土 日曜日/日",
    "월요일/월 화요일/화 수요일/수 목요일/목 금요일/금 토요일/토 일요일/일",
)


@functools.cache
def _spellings(names: str, shortest: int) -> dict[str, int]:
    """Each name's index, and that of every beginning which only one name has."""
    whole = {key(form): at for at, name in enumerate(names.split()) for form in name.split("/")}
    begun: dict[str, set[int]] = {}
    for name, at in whole.items():
        for size in range(shortest, len(name)):
            begun.setdefault(name[:size], set()).add(at)
    return {start: min(found) for start, found in begun.items() if len(found) == 1} | whole


@functools.lru_cache(maxsize=1 << 10)
def month(word: str) -> int | None:
    """From 1 to 12."""
    if numbered := re.fullmatch(r"(1[0-2]|0?[1-9]) ?[月월]", word):
        return int(numbered[1])
    found = (_spellings(names, 3).get(key(word)) for names in _MONTHS)
    return next((at + 1 for at in found if at is not None), None)


def weekdays(words: Iterable[str]) -> dict[str, int] | None:
    """Each word's weekday, with Monday as 0. They are of one language, since `Do` is Thursday or Sunday."""
    keys = {word: key(word) for word in words}
    for names in _WEEKDAYS:
        known = _spellings(names, 2)
        if all(each in known for each in keys.values()):
            return {word: known[each] for word, each in keys.items()}
    return None
