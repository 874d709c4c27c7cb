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

_ONLY_FOR = {
    "recursive": ["pram", "clique"],
    "threads": ["pram"],
    "skip": ["clique"],
    "preset": ["clique"],
    "skeleton": ["congest"],
    "hop_range": ["congest"],
    "paths": ["congest"],
    "max_rounds": ["clique", "congest"],
    "max_words": ["clique", "congest"],
    "comm": ["clique", "congest"],
}


def given_for_model(model: Model, **options: object) -> dict[str, object]:
    """The options that were given, if the model has them."""
    given = {name: value for name, value in options.items() if value is not None and value is not False}
    for name in given:
        if name in _ONLY_FOR and model not in _ONLY_FOR[name]:
            option = "engine mpi" if name == "comm" else name.replace("_", "-")
            raise ParameterError(f"--{option} is only for --model {' or '.join(_ONLY_FOR[name])}")
    return given
