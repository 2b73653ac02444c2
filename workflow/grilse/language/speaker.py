"""Sentences, numbers and lists in the reader's language. All of them are plain text."""

from collections.abc import Iterable
from dataclasses import dataclass

from babel import Locale
from babel.lists import format_list
from babel.numbers import format_decimal, format_percent

from grilse.language.catalogue import PLACEHOLDER, Catalogue, catalogue_of

NO_VALUE = "–"


def _filled(message: str, values: dict[str, object]) -> str:
    return PLACEHOLDER.sub(lambda name: str(values[name[1]]), message)


def to_three_figures(value: float) -> float:
    """A value below 1,000 is left as it is, so that printing it does not round it twice."""
    return value if abs(value) < 1000 else float(f"{value:.3g}")


def _for_any_font(text: str) -> str:
    return text.replace("\u202f", "\u00a0")  # Not every font has the narrow space.


@dataclass(frozen=True)
class Speaker:
    """`grilse.language.extract` finds the messages by the names `say` and `say_of`."""

    catalogue: Catalogue

    @classmethod
    def of(cls, language: str) -> "Speaker":
        return cls(catalogue_of(language))

    @property
    def locale(self) -> Locale:
        return self.catalogue.locale

    def say(self, message: str, **values: object) -> str:
        return _filled(self.catalogue.forms.get(message, (message,))[0], values)

    def say_of(self, one: str, several: str, count: float, **values: object) -> str:
        """The form that suits `count`, which the message has as `{count}`."""
        count, forms = round(count), self.catalogue.forms.get(one, ())
        form = self.catalogue.form_of(count)
        message = forms[form] if form < len(forms) else one if count == 1 else several
        return _filled(message, {"count": self.whole(count)} | values)

    def number(self, value: float, most_places: int = 3) -> str:
        value = round(float(value), most_places) + 0  # Adding 0 turns -0 into 0.
        return _for_any_font(format_decimal(value, locale=self.locale, decimal_quantization=False))

    def whole(self, value: float) -> str:
        return self.number(round(value))

    def rounded(self, value: float) -> str:
        """An estimate of fish or eggs, to three figures at most."""
        return self.whole(to_three_figures(value))

    def _percent(self, share: float, places: int = 0) -> str:
        pattern = self.locale.percent_formats[None]
        shown = format_percent(round(float(share), 2 + places) + 0, pattern, self.locale, False)
        return _for_any_font(shown)

    def percent(self, share: float) -> str:
        """A share that is nearly none does not pass for none."""
        if 0 < share < 0.005:
            return self.say("under {percent}", percent=self._percent(0.01))
        return self._percent(share)

    def tick_percent(self, share: float) -> str:
        return self._percent(share, 2)

    def fine_percent(self, share: float) -> str:
        return self._percent(share, 1) if 0.001 <= share < 0.0995 else self.percent(share)

    def chance(self, chance: float | None) -> str:
        """It is cut and not rounded, so that a chance below the required one never reads as it."""
        if chance is None:
            return NO_VALUE
        if chance > 0.99:
            return self.say("over {percent}", percent=self._percent(0.99))
        return self.percent(int(100 * chance + 1e-9) / 100 or 0.001)

    def interval(self, median: str, lower: str, upper: str) -> str:
        if lower == upper:
            return median
        return self.say("{median} ({lower} to {upper})", median=median, lower=lower, upper=upper)

    def listed(self, items: Iterable[str]) -> str:
        return format_list(list(items), locale=self.locale)

    def some(self, items: list[str], most: int) -> str:
        """A list that ends by counting those that it leaves out."""
        if len(items) > most:
            items = [*items[: most - 1], self.say("{number} more", number=len(items) - most + 1)]
        return self.listed(items)

    def years(self, years: Iterable[int]) -> str:
        """With each unbroken run of them as its first and last."""
        given = set(map(int, years))
        firsts, lasts = (sorted(y for y in given if y + step not in given) for step in (-1, 1))
        return self.listed(
            f"{a}–{b}" if a < b else f"{a}" for a, b in zip(firsts, lasts, strict=True)
        )
