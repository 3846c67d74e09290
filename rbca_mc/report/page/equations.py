"""The formulas of a result, set as a publication would: in symbols, with built-up fractions."""

import ast
import math
import re
from functools import cache, lru_cache
from pathlib import Path

from markupsafe import Markup, escape

from rbca_mc.base.quantities import unqualified
from rbca_mc.report import human_names, words
from rbca_mc.report.steps import Steps

_SUM, _PRODUCT, _POWER = 1, 2, 3
_CONSTANTS = {2 * math.pi: "2π", math.log(2): "ln 2", math.sqrt(0.0112): '√<span class="root">0.0112</span>'}
_SIGNS = {ast.Add: " + ", ast.Sub: " \N{MINUS SIGN} ", ast.Gt: " &gt; ", ast.Lt: " &lt; "}


@cache
def symbols() -> dict[str, str]:
    lines = Path(__file__).parents[1].joinpath("symbols.txt").read_text(encoding="utf-8").splitlines()
    found = {}
    for name, sign in (pair.split() for line in lines if not line.startswith("#") for pair in line.split("|")):
        choices = re.search(r"\{(.+)\}", name)
        for choice in choices[1].split(",") if choices else [""]:
            found[re.sub(r"\{.+\}", choice, name)] = sign.replace("{}", choice)
    return found


@lru_cache(maxsize=4096)
def symbol(name: str, or_words: bool = True) -> Markup:
    if (plain := unqualified(name)) != name and plain in symbols():
        return symbol(plain) + name.removeprefix(plain)
    if name not in symbols():
        return Markup("[{}]").format(human_names.within_sentence(human_names.quantity(name))) if or_words else Markup()
    base, _, subscript = symbols()[name].partition("_")
    return Markup("<var>{}</var>").format(base) + (Markup("<sub>{}</sub>").format(subscript) if subscript else "")


def equation(steps: Steps, number: int, through_copies: bool = False) -> Markup:
    """The right-hand side; empty for an input, a table look-up or a numerical method."""

    def term(used: int) -> str:
        """In hexadecimal, since the name of a daughter's quantity holds that of the chemical."""
        return "q_" + str(steps.records[steps.original(used) if through_copies else used]["name"]).encode().hex()

    return _set(steps.formula(number, term))


@lru_cache(maxsize=4096)
def _set(formula: str) -> Markup:
    try:
        return Markup(_html(ast.parse(formula.replace("^", "**"), mode="eval").body)) if formula else Markup()
    except (SyntaxError, ValueError, KeyError):
        return escape(formula)


def _html(node: ast.expr, binding: int = 0) -> str:
    """In brackets if it binds less tightly than its place needs."""
    text, own = _parts(_tidied(node))
    return text if own >= binding else _bracketed(text)


def _bracketed(text: str) -> str:
    """Brackets around a fraction are drawn, so as to be as tall as it is."""
    return f'<span class="tall">{text}</span>' if 'class="over"' in text else f"({text})"


def _tidied(node: ast.expr) -> ast.expr:
    """The publication's form of what the code arranges so as to keep its precision or avoid a division by zero."""
    match node:
        case ast.UnaryOp(ast.USub(), ast.BinOp(left, ast.Sub(), right)):
            return ast.BinOp(right, ast.Sub(), left)
        case ast.BinOp(first, ast.Sub(), ast.BinOp(factor, ast.Mult(), ast.BinOp(ast.Call() as call, ast.Sub(), one))):
            return ast.BinOp(first, ast.Add(), ast.BinOp(factor, ast.Mult(), ast.BinOp(one, ast.Sub(), call)))
        case ast.BinOp(ast.Constant(1), ast.Div(), ast.Call(ast.Name("MAX"), terms)):
            quotients = [term for term in terms if isinstance(term, ast.BinOp) and isinstance(term.op, ast.Div)]
            if len(quotients) == len(terms):
                turned: list[ast.expr] = [
                    ast.BinOp(each.right, ast.Div(), each.left) for each in quotients if ast.unparse(each.left) != "0"
                ]
                return turned[0] if len(turned) == 1 else ast.Call(ast.Name("MIN"), turned, [])
    return node


def _parts(node: ast.expr) -> tuple[str, int]:
    match node:
        case ast.Name(name):
            return str(symbol(bytes.fromhex(name.removeprefix("q_")).decode())), _POWER + 1
        case ast.Constant(int() | float() as value):
            return _number(value)
        case ast.UnaryOp(ast.USub(), operand):
            return "\N{MINUS SIGN}" + _html(operand, _PRODUCT), _SUM
        case ast.BinOp(left, ast.Add() | ast.Sub() as sign, right):
            return _html(left, _SUM) + _SIGNS[type(sign)] + _html(right, _SUM + isinstance(sign, ast.Sub)), _SUM
        case ast.BinOp(left, ast.Pow(), right):
            return f"{_html(left, _POWER + 1)}<sup>{_html(right)}</sup>", _POWER
        case ast.BinOp(_, ast.Mult() | ast.Div(), _):
            above, below = (_product(factors) for factors in _factors(node))
            return f'<span class="over"><span>{above}</span><span>{below}</span></span>' if below else above, _PRODUCT
        case ast.Compare(left, [sign], [right]):
            return _html(left) + _SIGNS[type(sign)] + _html(right), 0
        case ast.Call(ast.Name(name), arguments):
            return _call(name, [_html(each) for each in _flattened(name, arguments)]), _POWER + 1
    raise ValueError(node)


def _flattened(name: str, arguments: list[ast.expr]) -> list[ast.expr]:
    match arguments:
        case [ast.Call(ast.Name("MIN"), inner), *rest] if name == "MIN":
            return [*_flattened(name, inner), *rest]
    return arguments


def _factors(node: ast.expr) -> tuple[list[ast.expr], list[ast.expr]]:
    """Those above the line, and those below."""
    match _tidied(node):
        case ast.BinOp(left, ast.Mult() | ast.Div() as sign, right):
            (above, below), (up, down) = _factors(left), _factors(right)
            return (above + up, below + down) if isinstance(sign, ast.Mult) else (above + down, below + up)
    return [node], []


def _product(factors: list[ast.expr]) -> str:
    return " · ".join(_html(each, _PRODUCT if factors[1:] else 0) for each in factors)


def _call(name: str, arguments: list[str]) -> str:
    if name == "PI":
        return "π"
    if name == "SQRT":
        return f'√<span class="root">{arguments[0]}</span>'
    if name == "IF":
        return f"({arguments[1]} if {arguments[0]}, else {arguments[2]})"
    return f"{escape(name.lower())}{_bracketed(', '.join(arguments))}"


def _number(value: float) -> tuple[str, int]:
    for constant, written in _CONSTANTS.items():
        if math.isclose(value, constant):
            return written, _PRODUCT
    mantissa, _, exponent = f"{value:.4e}".partition("e")
    if not value or -4 < int(exponent) < 6:
        return words.plain(value, 5), _POWER + 1
    power = f"10<sup>{int(exponent)}</sup>".replace("-", "\N{MINUS SIGN}")
    return (power, _POWER) if float(mantissa) == 1 else (f"{float(mantissa):g}\N{MULTIPLICATION SIGN}{power}", _PRODUCT)
