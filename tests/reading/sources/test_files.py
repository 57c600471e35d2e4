from reading.examples.forms import FORMS
from support import process


def test_standard_input():
    done = process("inspect", "-", "--format", "csv", input=FORMS["gzip"])
    assert done.stdout.splitlines()[1] == b"sales,1999-01,138099.0,false"
