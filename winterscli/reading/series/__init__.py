"""Last stage: `Records` become regular series of numbers."""
