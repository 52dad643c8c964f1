"""What an editor says of keys whose fields have no description, as those that models share."""

from sizing_ga.weather._ranges import RANGES

_PHYSICAL = {
    "air": "The series of the air temperature",
    "ambient": "The temperature of the soil or air around the tank",
    "aspect_ratio": "Height over diameter",
    "at_home": "Hot water at the height of the holidays, as a share of its mean",
    "azimuth": "Clockwise from north",
    "base": "The daily mean below which there is heating, or above which there is cooling",
    "below": "The air temperature under which the value is 0",
    "building_class": "BDEW's class from 1 to 11, for EFH and MFH",
    "c0": "Optical efficiency",
    "c1": "Linear loss",
    "c2": "Quadratic loss",
    "carnot_share": "Share of the Carnot COP that the machine reaches",
    "cold": "The temperature of the cold layer",
    "day_shift": "From 1 July to the height of the holidays",
    "dc_ac_ratio": "The modules' peak power over the inverter's",
    "diffuse": "The series of the diffuse irradiance",
    "fluid": "The temperature to which the curve refers, as a series or a number",
    "holidays": "Dates that count as Sundays, for trades",
    "hot": "The temperature of the hot layer",
    "hot_water": "Hot water a year, on top of `yearly`",
    "hub_height_m": "Hub height",
    "insulation": "Layers of `{thickness_m, conductivity}`, the latter in W/mK",
    "irradiance": "The series of the global horizontal irradiance",
    "latitude": "North of the equator",
    "longitude": "East of Greenwich",
    "losses": "The share that is lost",
    "max_cop": "The ceiling on the COP",
    "measured": "The series of a measured heat load, of 360 days or more",
    "measured_air": "The series of the air temperature while the load was measured",
    "measured_at_m": "The height of `speed`",
    "min_lift": "The least lift that counts",
    "per_degree_day": "Energy a day for each kelvin beyond `base`",
    "persons": "In place of `hot_water`: how many use it",
    "points": "`{air, supply}` temperatures, joined by straight lines",
    "profile": "EFH for houses, MFH for flats, GHD for trade and services, or a single trade",
    "shear": "Speed grows with height to this power",
    "source": "The temperature of the heat source, as a series or a number",
    "speed": "The series of the wind speed",
    "supply": "The temperature of the heat delivered, as a series or a number",
    "temperature_coefficient": "Change of power with the cells' temperature",
    "tilt": "From level",
    "turbine": "A type such as E-82/2300 or V112/3000",
    "volume_m3": "The volume of water",
    "windy": "Whether to use the curve for windy sites",
    "with_hot_water": "Whether `yearly` includes hot water",
    "yearly": "The energy of a mean year",
}
_BY_BLOCK = {
    "Individual": {
        "fuel": "For boilers: the entry under `fuels` that they burn.",
        "efficiency": "For boilers: heat per unit of fuel.",
        "cop": "For heat pumps: heat per unit of power.",
        "capex": "Investment per unit of peak demand.",
        "per_building": "Investment for each building.",
        "lifetime": "Years over which the investment is paid off.",
        "fixed_om": "Yearly upkeep, as a share of the investment.",
    },
    "Route": {
        "length_m": "The length of the trench, in metres.",
        "ground": "What the trench runs through.",
        "velocity_m_s": "The water's speed at full load, in m/s.",
        "spread_k": "Supply less return temperature, in K.",
        "cost_factor": "A factor on the built-in prices, which are in EUR.",
    },
}


def meaning_of(block: str, key: str) -> str | None:
    """By the name of a block's class, and the key."""
    if block in _BY_BLOCK:
        return _BY_BLOCK[block].get(key)
    if key not in _PHYSICAL:
        return None
    unit = RANGES[key].unit if key in RANGES else ""
    return f"{_PHYSICAL[key]}{f' ({unit})' * bool(unit)}."
