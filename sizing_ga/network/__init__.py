"""Pipe networks: laid out from a map, sized, simulated hour by hour, or roughly estimated."""

from typing import TYPE_CHECKING

from sizing_ga.lazy import gathered
from sizing_ga.network.design import Network, design_network
from sizing_ga.network.estimates import estimate_network, transmission_pipe
from sizing_ga.network.run import NetworkRun

if TYPE_CHECKING:
    from sizing_ga.report.network_files import save_run as save_run
    from sizing_ga.studies.individual_heating import compare_heating
else:
    # `NetworkRun.save` is public and writes plots, so its work is gathered from above too.
    __getattr__ = gathered(
        __name__,
        {"report.network_files": "save_run", "studies.individual_heating": "compare_heating"},
    )

__all__ = [
    "Network",
    "NetworkRun",
    "compare_heating",
    "design_network",
    "estimate_network",
    "transmission_pipe",
]
