"""A search that borrows a function from the checker pays for it from its own budget."""

from exact_ssw._base.work import Budget
from exact_ssw._checker.borrowed import Work


class PaidWork(Work):
    def __init__(self, budget: Budget) -> None:
        super().__init__()
        self.budget = budget

    def spend(self, operations: int, purpose: str, bits: int = 0) -> None:
        self.budget.spend(operations * (1 + bits // 512) / 30)
