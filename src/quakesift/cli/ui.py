"""`quakesift ui`: MLflow's web interface on the store."""

import click


@click.command("ui")
@click.option(
    "--port",
    type=click.IntRange(1, 65535),
    default=5000,
    show_default=True,
    help="The port to listen on.",
)
def command(port: int) -> None:
    """Browse runs and models in MLflow's interface.

    It listens on this machine only, until Ctrl-C.
    """
    from quakesift.platform.review import ui
    from quakesift.platform.tracking.liveness import reap
    from quakesift.platform.tracking.store import Store, store_errors

    with store_errors():
        store = Store.open()
        page = ui.opening_page(store)
        if store.is_server:
            click.echo(f"The tracking server has its own interface: {str(store).rstrip('/')}{page}")
            return
        reap(store)
    ui.check_port(port)
    click.echo(f"Serving {store} at http://{ui.HOST}:{port}{page}")
    ui.serve(store, port)
