"""A user's text, made safe to show."""


def printable(text: str) -> str:
    """Text that cannot break a line or steer the terminal."""
    if text.isprintable():
        return text
    return "".join(map(_escaped, text))


def _escaped(character: str) -> str:
    if character.isprintable():
        return character
    return ascii(character)[1:-1]


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    if text.lstrip().startswith(("=", "+", "-", "@")):
        return "'" + printable(text)
    return printable(text)
