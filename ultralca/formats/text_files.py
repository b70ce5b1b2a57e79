"""Small inputs as Python text."""

from ultralca.formats.source import Source


def decoded(source: Source) -> str:
    """With a newline for every kind of line end."""
    try:
        text = str(source.text.data, "utf-8")
    except UnicodeDecodeError as error:
        cause = f"the byte 0x{source.text[error.start]:02X} is not UTF-8; save the file as UTF-8"
        raise source.error(error.start, cause) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
