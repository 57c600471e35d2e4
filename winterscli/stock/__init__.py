"""From a forecast and the stock to an order."""
