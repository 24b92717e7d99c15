"""Finding an installed font for labels that matplotlib's own cannot show, such as Korean, Japanese and Chinese."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from ..core.findings import note

_ADVICE = (
    "For Korean, Japanese or Chinese, install Noto Sans CJK (on Debian and Ubuntu, the package fonts-noto-cjk). "
    "The Noto family covers other scripts too."
)


def _lacking(font: FT2Font, characters: frozenset[str]) -> frozenset[str]:
    return frozenset(character for character in characters if not font.get_char_index(ord(character)))


@cache
def _installed_family(characters: frozenset[str]) -> tuple[str, frozenset[str]] | None:
    """The family that has the most of them, and those that it lacks. Plain, upright faces come first.

    matplotlib's own list of fonts is made only once, so it would miss one that was installed on our advice.
    """
    found = []
    for path in sorted(font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError):  # FreeType cannot read every font
            font = FT2Font(path)
            lacking = _lacking(font, characters)
            if (
                lacking != characters
                and font.scalable
                and "lastresort" not in font.family_name.lower().replace(" ", "")
            ):
                is_plain = "Sans" in font.family_name or "Gothic" in font.family_name
                found.append(
                    (len(lacking), font.style_name != "Regular", not is_plain, path, font.family_name, lacking)
                )
    if not found:
        return None
    *_, path, family, lacking = min(found)
    font_manager.fontManager.addfont(path)
    return family, lacking


def use_installed_fonts(artist: Artist) -> None:
    """Give each text in a figure or an axes the fonts that its characters need, after its own."""
    texts = [text for text in artist.findobj(Text) if not text.get_text().isascii()]
    used = frozenset(character for text in texts for character in text.get_text() if character.isprintable())
    if not used:
        return
    lacking = _lacking(font_manager.get_font(font_manager.findfont(texts[0].get_fontproperties())), used)
    families = []
    while lacking and (found := _installed_family(lacking)):
        family, lacking = found
        families.append(family)
    for text in texts:
        text.set_fontfamily([*text.get_fontfamily(), *families])
    if lacking:
        note("font-missing", f"No installed font can draw some characters of the figures' labels. {_ADVICE}")
