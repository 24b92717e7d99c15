import inspect
import pydoc

from groundroll.core.settings import Positive, Settings


class Line(Settings):
    """A line of receivers."""

    count: int
    """How many there are."""


class Spread(Line):
    spacing: Positive = 2.0
    """Between neighbours, m."""


def test_help_shows_each_key_with_its_default_and_description():
    shown = " ".join(pydoc.plain(pydoc.render_doc(Spread)).replace("|", " ").split())
    assert "Keys: count (required) How many there are. spacing = 2.0 Between neighbours, m." in shown
    assert Line.__doc__.startswith("A line of receivers.")


def test_the_signature_has_the_keys_before_and_after_the_first_use():
    for _ in range(2):
        defaults = {key: parameter.default for key, parameter in inspect.signature(Spread).parameters.items()}
        assert defaults == {"count": inspect.Parameter.empty, "spacing": 2.0}
        Spread(count=1)
