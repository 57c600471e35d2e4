"""Names for what an array holds. The search runs in float32, so the width is left open."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Bools: TypeAlias = NDArray[Any]
Texts: TypeAlias = NDArray[Any]
