"""From a block of histories to a `Forecast`. `recipe.py` lists the stages."""
