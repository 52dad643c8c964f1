# A village of some 250 houses builds a network of 6 GWh a year. Wood, sun or a heat pump?
#
#   sizing-ga check case.yaml
#   sizing-ga size case.yaml --out results
#
# Costs and efficiencies come from presets: `sizing-ga presets` lists them, and `check` shows what
# each asset took. A key that you add wins. The series are generated, and the energy prices are
# round figures. Put in your own before you rely on a result.
format: 1
name: village (generated series)
currency: EUR
discount_rate: 4 %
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
  sun: {file: series.csv, column: solar_w_m2, unit: W/m2}   # a flat plate's heat, at 50 °C

nodes:
  village: {heat_demand: load}

fuels:                      # per MWh of lower heating value, as the presets' efficiencies are
  wood: {price: 38 EUR/MWh, co2: 0.02 t/MWh}
  oil: {price: 85 EUR/MWh, co2: 0.27 t/MWh}

grid:
  price: generated_price    # imports cost this, and exports earn it
  import_fee: 25 EUR/MWh
  co2: 120 g/kWh

# The presets are for larger plant than a village needs, so check their costs against quotes.
# The network's pipes are not included.
assets:
  wood_boiler:
    preset: wood_chip_boiler_7mw
    fuel: wood
    heat: {max: 2 MW}
    efficiency: 88 %        # in place of the preset's, which has flue-gas condensation
    min_load: 0             # remove this line for the preset's 20 %; sizing then takes longer
  heat_pump:
    preset: heat_pump_air_1mw
    heat: {max: 2 MW}
    cop: cop                # in place of the preset's yearly mean
    min_load: 0
  collectors:
    preset: solar_collectors
    area: {max: 6000 m2}
    yield: sun
  oil_boiler:               # for the peaks
    preset: oil_boiler
    fuel: oil
    heat: {max: 3 MW}
    efficiency: 90 %
    min_load: 0
  tank:
    preset: tank
    energy: {max: 100 MWh}
    c_rate: 0.15            # charges or discharges up to 15 % of its energy per hour
