"""A user's text, made safe to show."""


def printable(text: str) -> str:
    """Text that cannot break a line or steer the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return "'" * text.lstrip().startswith(tuple("=+-@")) + printable(text)
