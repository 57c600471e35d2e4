"""From bytes to cells, layout, numbers, periods and regular series. Knows no method."""
