"""The one error that longwind raises for bad input."""


class InputError(ValueError):
    """The input cannot give a result. The message names the cause and the mend."""
