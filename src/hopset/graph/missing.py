"""The ways in which Python's libraries say that there is no value."""


def is_missing(value: object) -> bool:
    """None, NaN, NaT, or pandas' NA, which refuses to say whether it equals itself."""
    try:
        return value is None or bool(value != value)
    except TypeError:
        return True
    except ValueError:  # An array.
        return False
