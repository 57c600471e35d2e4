"""What a cell means: a number, a period or a word. Every stage asks here."""
