# A town and a suburb each have a network. Does a pipe between them pay, and what should each build?
#
#   sizing-ga check case.yaml
#   sizing-ga size case.yaml --out results
#
# Costs and efficiencies come from presets: `sizing-ga presets` lists them, and `check` shows what
# each asset took. A key that you add wins. The series are generated, and the energy prices are
# round figures. Put in your own before you rely on a result.
format: 1
name: two networks (generated series)
currency: EUR
discount_rate: 6 %
carbon_price: 45 EUR/t      # on fuel burnt and power imported

presets:
  year: 2030                # of the investment
  estimate: central         # or low or high, for the costs
  price_year: 2025          # some presets are in prices of 2020,
  inflation: 4 %            # and this assumed yearly rate converts them

# Generated from the DWD test reference year for Potsdam and BDEW standard heat profiles, both from
# demandlib. The power price is no market's.
series:
  load: {file: series.csv, column: heat_mw, unit: MW}
  cop: {file: series.csv, column: cop}    # of an air-source heat pump
  generated_price: {file: series.csv, column: generated_price_eur_mwh, unit: EUR/MWh}
  suburb_load: {file: series.csv, column: suburb_heat_mw, unit: MW}

nodes:                      # each balances its own heat; power and fuels are shared
  town: {heat_demand: load}
  suburb: {heat_demand: suburb_load}

fuels:                      # per MWh of lower heating value, as the presets' efficiencies are
  gas: {price: 48 EUR/MWh, co2: 0.2 t/MWh}

grid:
  price: generated_price    # imports cost this, and exports earn it
  import_fee: 25 EUR/MWh
  co2: 120 g/kWh

# With min_load: 0, an asset stands for several units that together turn down freely.
assets:
  town_boilers:
    preset: gas_boiler
    existing: true          # its investment is sunk, so it pays only the preset's upkeep
    node: town
    fuel: gas
    heat: {size: 75 MW}
    min_load: 0
  suburb_boilers:
    preset: gas_boiler
    existing: true
    node: suburb
    fuel: gas
    heat: {size: 18 MW}
    min_load: 0
  sea_pump:                 # only the town lies by the water
    preset: heat_pump_sea_20mw
    node: town
    heat: {max: 60 MW}
    min_load: 0
  air_pump:
    preset: heat_pump_air_3mw
    node: suburb
    heat: {max: 12 MW}
    cop: cop                # in place of the preset's yearly mean
    min_load: 0
  tank:
    preset: tank
    node: town
    energy: {max: 1500 MWh}
    c_rate: 0.15            # charges or discharges up to 15 % of its energy per hour
  link:                     # pipes have no preset: the route sets the cost
    type: pipe
    from: town
    to: suburb
    two_way: true
    heat: {max: 15 MW}
    route: {length_m: 1500, ground: park}
    loss: 1 %
    lifetime: 40
