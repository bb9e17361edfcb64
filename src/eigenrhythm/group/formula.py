"""Formulas such as `log(alpha_power) ~ task * group + age`. They are parsed, and never run."""

import re
from dataclasses import dataclass
from itertools import combinations
from typing import NoReturn

from eigenrhythm.core.errors import ConfigError
from eigenrhythm.core.text import nearest

TRANSFORMS = ("log", "log10", "sqrt", "square", "center", "zscore", "factor", "number")
_NAME = r"[^\W\d][\w.]*"
_TOKEN = re.compile(rf"`[^`]+`|{_NAME}|\(\s*1\s*\|\s*(?:subject|participant)\s*\)|\d+|\S")
_MAX_LENGTH, _MAX_BRACKETS, _MAX_TERMS = 500, 40, 64
_ADVICE = {
    "|": "The only random effect is (1|subject), which is added by itself.",
    "-": "Terms cannot be removed. Put a name that holds a hyphen in `backticks`.",
    "^": "Write square(x) for a square.",
}
_GRAMMAR = (
    "A formula is outcome ~ terms, with +, * and : between columns, and `backticks` around a name "
    "that holds spaces."
)


@dataclass(frozen=True)
class Variable:
    column: str
    transforms: tuple[str, ...] = ()  # innermost first

    def __str__(self) -> str:
        text = quoted(self.column)
        for name in self.transforms:
            text = f"{name}({text})"
        return text


Term = tuple[Variable, ...]  # several make an interaction


@dataclass(frozen=True)
class Formula:
    outcome: Variable
    terms: tuple[Term, ...]  # besides the intercept

    @property
    def predictors(self) -> list[Variable]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term))

    @property
    def variables(self) -> list[Variable]:
        return [self.outcome, *self.predictors]


def quoted(column: str) -> str:
    return column if re.fullmatch(_NAME, column) else f"`{column}`"


def term_name(term: Term) -> str:
    return ":".join(map(str, term))


def parse_formula(text: str) -> Formula:
    """Names are read in lower case, as the headers of tables are."""
    try:
        if len(text) > _MAX_LENGTH or text.count("(") > _MAX_BRACKETS:
            raise ConfigError("it is too long. Ask several smaller questions.")
        formula = _Parser(text.lower()).formula()
        _check(formula)
    except ConfigError as error:
        raise ConfigError(f"in {text[:_MAX_LENGTH]!r}, {error}") from None
    return formula


class _Parser:
    def __init__(self, text: str) -> None:
        self._tokens = ["", *reversed(_TOKEN.findall(text))]  # the next is last; "" is the end

    def formula(self) -> Formula:
        outcome = self._variable()
        self._expect("~")
        terms = self._sum()
        self._expect("")
        return Formula(outcome, tuple(sorted(filter(None, terms), key=len)))

    def _sum(self) -> list[Term]:
        terms = self._product()
        while self._take("+"):
            terms = _distinct(terms + self._product())
        return terms

    def _product(self) -> list[Term]:
        terms = self._interaction()
        while self._take("*"):
            others = self._interaction()
            terms = _distinct(terms + others + [a + b for a in terms for b in others])
        return terms

    def _interaction(self) -> list[Term]:
        terms = self._atom()
        while self._take(":"):
            others = self._atom()
            terms = _distinct([a + b for a in terms for b in others])
        return terms

    def _atom(self) -> list[Term]:
        if self._take("("):
            terms = self._sum()
            self._expect(")")
            return terms
        # Every model has the intercept, and the random one if people repeat.
        if self._tokens[-1] == "1" or self._tokens[-1].startswith("("):
            self._tokens.pop()
            return [()]
        return [(self._variable(),)]

    def _variable(self) -> Variable:
        if not re.fullmatch(f"`[^`]+`|{_NAME}", self._tokens[-1]):
            self._fail("a column")
        name = self._tokens.pop().strip("`")
        if not self._take("("):
            return Variable(name)
        if name not in TRANSFORMS:
            match = nearest(name, TRANSFORMS)
            raise ConfigError(
                f"{name} is not a transform. {f'Did you mean {match}? ' if match else ''}"
                f"There are {', '.join(TRANSFORMS)}."
            )
        inner = self._variable()
        self._expect(")")
        return Variable(inner.column, (*inner.transforms, name))

    def _take(self, token: str) -> bool:
        if found := self._tokens[-1] == token:
            self._tokens.pop()
        return found

    def _expect(self, token: str) -> None:
        if not self._take(token):
            self._fail(token or "+, *, : or the end")

    def _fail(self, expected: str) -> NoReturn:
        token = self._tokens[-1]
        found = repr(token) if token else "the end"
        raise ConfigError(f"{expected} was expected, not {found}. {_ADVICE.get(token, _GRAMMAR)}")


def _distinct(terms: list[Term]) -> list[Term]:
    found: dict[frozenset[Variable], Term] = {}
    for term in terms:
        found.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
    if len(found) > _MAX_TERMS:
        raise ConfigError(f"there are over {_MAX_TERMS} terms. Use fewer interactions.")
    return list(found.values())


def _check(formula: Formula) -> None:
    if not formula.terms:
        raise ConfigError("no column follows the ~. Name one.")
    if formula.outcome.column in {each.column for each in formula.predictors}:
        raise ConfigError(f"{formula.outcome.column} is on both sides. Remove it from one.")
    if "factor" in formula.outcome.transforms:
        raise ConfigError("the outcome must be a number. Put the factor after the ~.")
    for variable in formula.variables:
        names = variable.transforms
        if ("factor" in names and len(names) > 1) or "number" in names[1:]:
            raise ConfigError(f"{variable} has no meaning: factor and number take a plain column.")
        for inner, outer in combinations(names, 2):
            if inner in ("center", "zscore") and outer in ("log", "log10", "sqrt"):
                raise ConfigError(f"{variable} takes {outer} of negative values. Swap the two.")
    present = set(map(frozenset, formula.terms))
    for term in (term for term in formula.terms if len(term) > 1):
        if any(frozenset(part) not in present for part in combinations(term, len(term) - 1)):
            whole = " * ".join(map(str, term))
            raise ConfigError(f"{term_name(term)} needs its parts as terms too. Write {whole}.")
