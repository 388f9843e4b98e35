"""Summaries over many cells."""


def wilson_interval(successes: int, trials: int) -> tuple[float, float]:
    """A 95 % interval for a success rate, which stays sensible at 0 and at 100 %."""
    from scipy.stats import binomtest  # slow to import

    low, high = binomtest(successes, trials).proportion_ci(method="wilson")
    return float(low), float(high)


def percentages(*shares: float, decimals: int = 0) -> list[str]:
    """The shares in per cent, with more decimals if need be: only all is 100, and only none 0."""
    while any(0 < share < 1 and not 0 < round(100 * share, decimals) < 100 for share in shares):
        decimals += 1
    texts = [f"{100 * share:.{decimals}f}" for share in shares]
    return [text.rstrip("0").rstrip(".") if decimals else text for text in texts]


def sign_test(wins: int, losses: int) -> float:
    """The chance of a result at least so lopsided, in either direction, between equal rivals."""
    from scipy.stats import binomtest

    return float(binomtest(wins, wins + losses).pvalue) if wins or losses else 1.0
