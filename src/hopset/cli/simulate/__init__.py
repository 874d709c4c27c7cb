"""The commands under `hopset simulate`."""

from typer import Typer

from hopset.cli.simulate import hopsets, routing

app = Typer(no_args_is_help=True, help="Run the paper's protocols, with rounds and memory counted.")
app.command("hopset")(hopsets.simulate_hopset)
app.command()(hopsets.distances)
app.command()(routing.routing)
app.command()(routing.tree)
