"""What the compiled libraries behind Excel and Parquet do with a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from nestchart.errors import InputError
from nestchart.words import excerpt


@contextmanager
def refusing_damage(what: str) -> Iterator[None]:
    """Turns whatever a compiled reader raises into an `InputError`.

    They raise errors of many types, and on a panic one that is not even an `Exception`.
    """
    try:
        yield
    except InputError, MemoryError:
        raise
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        detail = excerpt(str(error).partition("\n")[0])
        raise InputError(f"the {what} is damaged, cut off or locked: {detail}") from None
