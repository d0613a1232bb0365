"""The failures that a subdomain can report. Each `status` is also the program's exit status."""


class Error(Exception):
    """A failure that the user sees as its text alone, with no traceback."""
    status = 1

    def __init__(self, text: str, key: str = "") -> None:
        """`key` is the dotted path in the case of the value at fault."""
        super().__init__(f"{key}: {text}" if key else text)
        self.text = text
        self.key = key


class BadInput(Error):
    """The user's mistake: give the value and the remedy. The key becomes a file and a line."""
    status = 2


class Diverged(Error):
    """The solution blew up."""
    status = 3


class Lost(Error):
    """The coordinator is gone."""
    status = 4
