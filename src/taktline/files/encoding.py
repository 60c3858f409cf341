"""Bytes to text. A file that is not Unicode does not say its code page, so its words have to."""

import codecs
import re
import unicodedata

from taktline.files import source
from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading, flag
from taktline.plant.errors import InputError
from taktline.plant.place import Place

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN = ("äöüß", "àâçéèêëîïôùûüœ", "áéíóúñü", "ãõáéíóúâêôçà", "àèéìòù", "åäöæøé")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїє",)
# The letters of each language that uses a code page. The earlier of two pages that fit alike is taken.
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1254": ("çğıöşüâîû\u0307i",),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áéíóöőúüű", "ăâîşţ"),
    "cp1251": _CYRILLIC,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
    "cp866": _CYRILLIC,
    "koi8-r": _CYRILLIC,
}
# The first bytes of each page's everyday characters.
_EVERYDAY = {
    "cp949": (*range(0xB0, 0xC9), 0xA1, 0xA3),
    "cp932": (*range(0x81, 0x84), *range(0x88, 0x99)),
    "gb18030": (*range(0xB0, 0xD8), 0xA1, 0xA3),
    "cp950": range(0xA1, 0xC7),
}
_USUAL_FINALS = (0, 1, 4, 8, 16, 17, 19, 21)
_TENSE_INITIALS = (1, 4, 8, 10, 13)
_SIGNS = "°ºª§µ²³€£×±½–—‘’“”„«»…№\xa0"
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f][^\x00-\x40\x5b-\x60\x7b-\x7f]*")
_SAMPLE = 4_000


def decode(data: bytes, file: str, reading: Reading) -> str:
    source.refuse_foreign(data, file)
    place, asked = Place(file), reading.answer("encoding")
    page = next((page for mark, page in _MARKS.items() if data.startswith(mark)), None) or _unmarked_utf16(
        data
    )
    try:
        text = data.decode(page or "utf-8")
    except UnicodeDecodeError as error:
        if page:
            raise place.error(f"the text is damaged or cut short, at byte {error.start:,}.") from None
        text = _as_asked(data, asked, place) if asked else _in_code_page(data, error.start, place, reading)
    _refuse_binary(text, place)
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if 5 * max(even, odd) > min(len(data), 400) and 10 * min(even, odd) < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(text: str, place: Place) -> None:
    start = text[:_SAMPLE].rstrip("\x1a\0")
    if len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", start)) > 8 + len(start) / 25:
        raise place.error(f"this is neither text nor a workbook. {source.WANTED}")


def _as_asked(data: bytes, page: str, place: Place) -> str:
    try:
        text = data.decode(page)
        text.encode()
    except LookupError:
        raise InputError(f'"{page}" is not an encoding. Examples are cp1252, cp1251 and cp932.') from None
    except ValueError:
        raise place.error(f"the text is not in the encoding {page}.") from None
    return text


def _in_code_page(data: bytes, first: int, place: Place, reading: Reading) -> str:
    _refuse_binary(data[:_SAMPLE].decode("latin-1"), place)
    lines = (line for line in data[: first + 50 * _SAMPLE].splitlines() if not line.isascii())
    sample = b"\n".join(lines)[:_SAMPLE]
    place = place.at(len(data[: first + 1].splitlines()))
    if (
        len(re.findall(r"[^\x00-\x7f]", sample.decode(errors="ignore")))
        > sample.decode(errors="replace").count("\ufffd") * 3
    ):
        raise place.error("the file is UTF-8, but this row is not. Save the whole file as CSV UTF-8.")
    scores = {page: _score(sample, page) for page in (*_ALPHABETS, *_EVERYDAY)}
    ranked = sorted((page for page in scores if scores[page] > 0.6), key=lambda page: -scores[page])
    for page in [*(ranked or _by_statistics(sample)), "cp1252"]:
        try:
            text = data.decode(page)
        except UnicodeDecodeError:
            continue
        word = "".join(_FOREIGN_WORD.findall(sample.decode(page, "ignore"))[:1])[:30]
        other = flag("encoding", next((other for other in ranked if other != page), "cp1250"))
        reading.warn(
            place.whole(),
            f'the text is not UTF-8, and was read as {page}, which gives "{word}". '
            f"If that is wrong, name the code page, as in {other}.",
        )
        return text
    raise place.error("the text is in an unknown encoding. Save the file as CSV UTF-8.")


def _by_statistics(sample: bytes) -> list[str]:
    """For the languages that we have no words of. It needs more text than most tables have."""
    from charset_normalizer import from_bytes

    best = from_bytes(
        sample, cp_isolation=["cp1253", "cp1255", "cp1256", "cp1257", "cp1258", "cp874", "euc_jp"]
    ).best()
    return [best.encoding] if best and best.coherence > 0.2 else []


def _score(sample: bytes, page: str) -> float:
    """The share of the words that could be real, plus one for each that is a heading we know."""
    try:
        text = codecs.getincrementaldecoder(page)().decode(sample, final=len(sample) < _SAMPLE)
    except UnicodeDecodeError:
        return 0
    found = _FOREIGN_WORD.findall(text) or [""]
    if page in _EVERYDAY:
        signs = [sign for word in found for sign in word if not sign.isascii()] or ["?"]
        share = sum(_is_everyday(sign, page) for sign in signs) / len(signs)
        # Accented letters and their neighbours often pair up as such characters by chance.
        share *= 1.05 - sum(bool(re.search("[a-z]", word)) for word in found) / len(found) / 2
    else:
        share = max(sum(_is_word(word, letters) for word in found) for letters in _ALPHABETS[page]) / len(
            found
        )
    cells = {cell for cell in re.split(r'[,;\t"\r\n]', text)[:200] if not cell.isascii()}
    return share + sum(_is_heading(cell) for cell in cells)


def _is_everyday(sign: str, page: str) -> bool:
    if page == "cp949" and sign.isalpha():
        return _is_usual_hangul(sign)
    code = sign.encode(page, "replace")
    return len(code) == 2 and code[0] in _EVERYDAY[page] and (code[1] > 0xA0 or page in ("cp932", "cp950"))


def _is_usual_hangul(sign: str) -> bool:
    """Half of all Chinese characters also read as Hangul, but many as syllables that are rare."""
    if not "가" <= sign <= "힣" or len(sign.encode("euc_kr")) != 2:
        return False
    initial, final = (ord(sign) - ord("가")) // 588, (ord(sign) - ord("가")) % 28
    return final in _USUAL_FINALS and (initial not in _TENSE_INITIALS or final == 0)


def _is_word(word: str, letters: str) -> bool:
    if any(sign in "ºª°" for sign in word[:-1]):
        return False
    word = "".join(sign for sign in word if sign not in _SIGNS)
    foreign = [letter for letter in word.lower() if not letter.isascii()]
    if not all(letter in letters for letter in foreign):
        return False
    if word and not (word.isupper() or word[1:].islower() or len(word) == 1):
        return False
    if foreign and unicodedata.name(letters[0]).startswith("CYRILLIC"):
        return len(foreign) == len(word)
    return len(foreign) < max(len(word), 2)


def _is_heading(cell: str) -> bool:
    """A listed word in its own letters. A wrong page can turn letters into signs, which the list ignores."""
    return all(
        sign.isascii() or sign.isalpha() or sign in "№°（）" for sign in cell
    ) and vocabulary.is_heading(cell)
