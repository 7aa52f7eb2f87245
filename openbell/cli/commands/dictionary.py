"""Write a FIX dialect's data dictionary, for QuickFIX or QuickFIX/J."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from gateway.dialects.catalog import dialect_for
from gateway.wire.quickfix_xml import to_xml
from openbell.errors import UserError

app = typer.Typer(add_completion=False)


class DialectName(StrEnum):
    STANDARD = "standard"
    PILLAR = "pillar"


@app.command()
def dictionary(
    dialect: Annotated[DialectName, typer.Argument(help="The dialect.")] = DialectName.STANDARD,
    fix_version: Annotated[
        str, typer.Option(help="FIX.4.2 or, for standard, FIX.4.4.")
    ] = "FIX.4.2",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write to this file, not standard output.")
    ] = None,
) -> None:
    """Write the XML data dictionary of a dialect, from the tables that the venue checks with."""
    version = f"FIX.{fix_version.upper().removeprefix('FIX.')}"
    try:
        text = to_xml(dialect_for(dialect.value, version).dictionary)
    except ValueError as error:
        raise UserError(str(error)) from None
    if output is None:
        print(text, end="")
    else:
        output.write_text(text, encoding="ascii")
