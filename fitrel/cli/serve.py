"""`fitrel serve`: the local page."""

import threading
from typing import Annotated

import typer


def command(
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="By default 8765, or any free port."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Open a page in your browser where you can drop in a file.

    It runs on this computer only, and holds uploads in memory until you stop it.
    """
    import webbrowser

    from fitrel.web.server import HOST, open_server

    server = open_server(port)
    address = f"http://{HOST}:{server.port}/"
    typer.echo(f"fitrel is at {address}\nLeave this window open, and press Ctrl+C here to stop.")
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.serve_forever()
