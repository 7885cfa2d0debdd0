"""Size limits. Work beyond them is refused at once, instead of exhausting memory."""

BIRTH_DEATH_STATES = 5_000_000
CHAIN_STATES = 1_000_000
DENSE_STATES = 3_000
RECURSION_TERMS = 200_000
BATCH_SIZE = 10_000
POPULATION = 100_000  # of a closed network
ATOMS = 1_000_000  # the separate values of a sum, or of one of SciPy's distributions, that are listed
PAIRS_OF_ATOMS = 10_000_000  # that are added to list them
CONVOLUTION_TERMS = 300_000_000
CUSTOMERS = 20_000_000
FILE_BYTES = 300_000_000  # of a text file, or of a workbook once unpacked
FILE_ROWS = 3_000_000


def within(size: float, limit: int, what: str, advice: str) -> None:
    """Refuse `size` things of the kind `what` if they are more than `limit`.

    >>> within(5000, 3000, "states", "Use fewer.")
    Traceback (most recent call last):
    ValueError: This needs about 5,000 states, and the limit is 3,000. Use fewer.
    """
    if not size <= limit:
        about = f"{size:,.0f}" if size < 1e15 else f"{size:.0e}"
        raise ValueError(f"This needs about {about} {what}, and the limit is {limit:,}. {advice}")
