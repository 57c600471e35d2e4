"""Second stage: a `Grid` becomes `Records`, each cell of data with its series and period."""
