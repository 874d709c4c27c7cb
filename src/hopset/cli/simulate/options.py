"""The options of the simulations, and which models take them."""

from enum import StrEnum
from typing import Annotated

from typer import Option

from hopset.errors import ParameterError


class Model(StrEnum):
    pram = "pram"
    clique = "clique"
    congest = "congest"


ModelOption = Annotated[Model, Option("--model")]
Beta = Annotated[int | None, Option(help="A small limit on hops that does bind; 4 by default.")]
Rho = Annotated[float | None, Option(help="A larger rho gives fewer levels, for more congestion and memory.")]
Scales = Annotated[int | None, Option(help="The most hop scales to build.")]
HopRange = Annotated[int | None, Option("--hop-range", "-B", help="CONGEST: the hops in a skeleton edge.")]
MaxRounds = Annotated[int | None, Option(help="Stop with an error after so many rounds.")]
MaxWords = Annotated[int | None, Option(help="Stop with an error if a vertex needs more words.")]
EveryMessage = Annotated[
    bool,
    Option("--every-message", help="CONGEST: never skip ahead through a broadcast. The costs are the same."),
]
HopsetMethod = Annotated[
    str | None, Option("--method", help="CONGEST: hopset, the paper's and the default, or exact-hopset.")
]

_ONLY_FOR = {
    "method": ["congest"],
    "recursive": ["pram", "clique"],
    "threads": ["pram"],
    "skip": ["clique"],
    "preset": ["clique"],
    "skeleton": ["congest"],
    "hop_range": ["congest"],
    "paths": ["congest"],
    "every_message": ["congest"],
    "max_rounds": ["clique", "congest"],
    "max_words": ["clique", "congest"],
    "comm": ["clique", "congest"],
}


def given_for_model(model: Model, **options: object) -> dict[str, object]:
    """The options that were given, as the library takes them, if the model has them."""
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    for name in given:
        if name in _ONLY_FOR and model not in _ONLY_FOR[name]:
            option = "engine mpi" if name == "comm" else name.replace("_", "-")
            raise ParameterError(f"--{option} is only for --model {' or '.join(_ONLY_FOR[name])}")
    if given.pop("every_message", False):
        given["skip_ahead"] = False
    return given
