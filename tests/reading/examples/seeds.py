"""Sound files of every form, as bytes."""

from reading.examples.forms import FORMS
from reading.examples.tables import TABLES
from support import SALES, catalogue

SEEDS = [form if isinstance(form, bytes) else form.encode() for form in FORMS.values()]
SEEDS += [text.encode() for text, _ in TABLES.values()]
SEEDS += [catalogue({"a": SALES[:6], "b": SALES[:5]}).encode(), b"5\n7\n6\n8\n"]
