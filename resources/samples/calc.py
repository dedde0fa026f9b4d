"""A recursive-descent calculator. Some inputs are no sums, and some divide by zero."""

import re
import sys


class ParseError(Exception):
    pass


class Parser:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens = [*tokens, "end"]

    def expression(self) -> float:
        value = self.term()
        while self.tokens[0] in ("+", "-"):
            sign = 1 if self.take() == "+" else -1
            value += sign * self.term()
        return value

    def term(self) -> float:
        value = self.factor()
        while self.tokens[0] in ("*", "/"):
            operator = self.take()
            other = self.factor()
            value = value * other if operator == "*" else divide(value, other)
        return value

    def factor(self) -> float:
        if self.tokens[0] != "(":
            return self.number()
        self.take()
        value = self.expression()
        self.expect(")")
        return value

    def number(self) -> float:
        if not self.tokens[0].isdigit():
            raise ParseError(f"a number is missing before {self.tokens[0]}")
        return float(self.tokens.pop(0))

    def take(self) -> str:
        return self.tokens.pop(0)

    def expect(self, token: str) -> None:
        if self.tokens.pop(0) != token:
            raise ParseError(f"{token} is missing")


def divide(value: float, by: float) -> float:
    return value / by


def tokenize(line: str) -> list[str]:
    return re.findall(r"\d+|\S", line)


def show(value: float) -> str:
    return f"= {value:g}"


def complain(error: Exception) -> str:
    return f"That went wrong: {error}."


def calculate(line: str) -> str:
    parser = Parser(tokenize(line))
    try:
        value = parser.expression()
        parser.expect("end")
        return show(value)
    except (ParseError, ZeroDivisionError) as error:
        return complain(error)


if __name__ == "__main__":
    print(calculate(" ".join(sys.argv[1:]) or "2 * (3 + 4)"))
