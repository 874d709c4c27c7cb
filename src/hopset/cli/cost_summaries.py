"""Counted costs, for JSON and for people."""

from typing import Any

from hopset.cli.output import print_table

_MEASURES = "rounds", "messages", "peak_words", "work"


def cost_fields(cost: Any) -> dict[str, Any]:
    fields = {name: getattr(cost, name) for name in _MEASURES if hasattr(cost, name)}
    return fields | (
        {"phases": {name: cost_fields(phase) for name, phase in cost.phases.items()}} if cost.phases else {}
    )


def print_cost(fields: dict[str, Any]) -> None:
    print_costs_side_by_side(fields.get("phases", {}) | {"total": fields})


def print_costs_side_by_side(costs: dict[str, dict[str, Any]]) -> None:
    measures = [name for name in _MEASURES if all(name in fields for fields in costs.values())]
    header = ["counted", *(name.replace("_", " ") for name in measures)]
    print_table(header, ([title, *(fields[name] for name in measures)] for title, fields in costs.items()))
