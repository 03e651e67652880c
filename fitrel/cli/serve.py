"""`fitrel serve`: the local page."""

import threading

import typer

from fitrel.cli.builder import add_command
from fitrel.options import Command, Option, OptionSet
from fitrel.options.kinds import SWITCH, count


class Options(OptionSet):
    port = Option(count(most=65535), "By default 8765, or any free port.")
    no_browser = Option(SWITCH, "Only print the address.", default=False)


COMMAND = Command(
    name="serve",
    help="Open a page in your browser where you can drop in a file.\n\n"
    "It runs on this computer only, and holds uploads in memory until you stop it.",
    example="fitrel serve",
    options=Options,
)


def add_to(app: typer.Typer) -> None:
    add_command(app, COMMAND, lambda **given: _run(Options(**given)))


def _run(options: Options) -> None:
    import webbrowser

    from fitrel.web.server import HOST, open_server

    server = open_server(options.port)
    address = f"http://{HOST}:{server.port}/"
    typer.echo(f"fitrel is at {address}\nLeave this window open, and press Ctrl+C here to stop.")
    if not options.no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    server.serve_forever()
