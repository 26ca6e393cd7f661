"""Says which parameters are shares, and which of those are shown as per cent."""

from epigui.engine.parameters import Declaration


def is_share(declaration: Declaration) -> bool:
    is_fraction = declaration.low >= 0 and declaration.high <= 1
    return isinstance(declaration.default, float) and is_fraction and not declaration.unit


def is_in_per_cent(declaration: Declaration) -> bool:
    """Says whether it is shown as per cent. A probability with a paper's symbol stays as in the paper."""
    return is_share(declaration) and not declaration.symbol
