"""Rule-based dispatch: arrays in, flows and totals out. `reference` states the rules plainly."""

from typing import TYPE_CHECKING, Any

from dispatch.parts import Bus, Cap, DemandCharge, Flow, Outlook, Store, Surprise, Totals, Trace

if TYPE_CHECKING:
    from dispatch.engine import Engine

__all__ = [
    "Bus",
    "Cap",
    "DemandCharge",
    "Engine",
    "Flow",
    "Outlook",
    "Store",
    "Surprise",
    "Totals",
    "Trace",
]


def __getattr__(name: str) -> Any:
    # Only the engine needs Numba, and `reference` has to run without it.
    if name == "Engine":
        from dispatch.engine import Engine

        return Engine
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
