"""Technologies: small schemas that validate themselves and lower themselves to the system."""

from sizing_ga.technologies import (  # noqa: F401  (importing a technology registers it)
    demands,
    gases,
    generic,
    heat_plant,
    heat_pumps,
    heat_sources,
    networks,
    pipes,
    power_plant,
    stores,
)
from sizing_ga.technologies.builder import AssetBuilder
from sizing_ga.technologies.parameters import Quantity, Varying
from sizing_ga.technologies.sizes import EnergySize, PowerSize
from sizing_ga.technologies.technology import REGISTRY as REGISTRY
from sizing_ga.technologies.technology import Technology, register

__all__ = [
    "AssetBuilder",
    "EnergySize",
    "PowerSize",
    "Quantity",
    "Technology",
    "Varying",
    "register",
]
