"""Tests that cannot be significant, whatever the data: few people allow only few draws."""

from eigenrhythm.pipeline.result_tables import Row
from eigenrhythm.stats.ask import noted
from eigenrhythm.stats.corrections import least_corrected
from eigenrhythm.stats.estimate import ESTIMATED

POWERLESS = "the test could not have been significant"


def mark_powerless(tests: list[Row], correction: str, alpha: float) -> None:
    """Gives each test of a map its `least_p_corrected`, and a note if that is too large."""
    planned = [row for row in tests if row["status"] == ESTIMATED and not row["follows"] > 0]
    p_values = [row["p_value"] for row in planned]
    for index, row in enumerate(planned):
        if "least_p" in row:
            least = min(row["least_p"], row["p_value"])
            row["least_p_corrected"] = least_corrected(p_values, index, least, correction)
            if row["least_p_corrected"] > alpha:
                row |= noted(row, f"{POWERLESS}, as {at_best(row)}")


def at_best(test: Row) -> str:
    return (
        f"{test['n_participants']:g} participants and {test['n_permutations']:g} draws give at "
        f"best p = {test['least_p']:.2g}, which is {test['least_p_corrected']:.2g} after correction"
    )
