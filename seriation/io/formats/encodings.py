"""Which code page a file that is not Unicode was most likely written in."""

from __future__ import annotations

import re

_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "mac_roman"]
# For each code page with two bytes a character: any character, and the everyday ones.
_DOUBLE = {
    "cp932": (rb"[\x81-\x9f\xe0-\xea][\x40-\x7e\x80-\xfc]", rb"[\x81-\x83\x88-\x98]."),
    "gbk": (rb"[\x81-\xfe][\x40-\x7e\x80-\xfe]", rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
}
_WORD = re.compile(rb"(?<![A-Za-z])(?:[A-Za-z]*+[\x80-\xff][\x40-\x7e]?)++[A-Za-z]*")
_EVERYDAY_SHARE = 0.7
_LAST_HANGUL = 0xC8


def likeliest_code_page(content: bytes) -> tuple[str, str]:
    """The code page, and a word as it spells it."""
    words = _WORD.findall(content[:1_000_000]) or [b""]
    sample = b" ".join(list(dict.fromkeys(word[:200] for word in words))[:500])
    encoding = _double_byte(sample) or _single_byte(sample)
    return encoding, words[0][:40].decode(encoding, "replace")


def _double_byte(sample: bytes) -> str | None:
    for encoding, (character, everyday) in _DOUBLE.items():
        found = re.findall(character, sample)
        if not found or re.search(rb"[\x80-\xff]", re.sub(character, b"", sample)):
            continue
        # An accented letter with the letter after it may pass for one character, but not for a word of them.
        whole_words = [word for word in sample.split() if re.fullmatch(rb"(?:%b){2,}[A-Z]?" % character, word)]
        stand_alone = len(whole_words) + sum(word in found for word in sample.split()) / 3
        are_everyday = sum(bool(re.match(everyday, pair)) for pair in found) >= _EVERYDAY_SHARE * len(found)
        if are_everyday and stand_alone >= max(1, len(sample.split()) / 4):
            is_korean = encoding == "gbk" and len(set(found)) > 9 and max(found)[0] <= _LAST_HANGUL
            return "cp949" if is_korean else encoding
    return None


def _single_byte(sample: bytes) -> str:
    # On a few names, a statistical guess does worse than the look of the commonest code pages.
    if not re.search(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}", sample):
        return "cp1252"
    if all(re.fullmatch(rb"[\xc0-\xff\xa8][\xe0-\xff\xb8]*", word) for word in sample.split()[:50]):
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
