"""The named witnesses and the cut sums behind them."""
