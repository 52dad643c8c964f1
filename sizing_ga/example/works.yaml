# A works with gas engines and boilers sells 190 GWh a year. How large a heat pump should it add?
#
#   sizing-ga check case.yaml
#   sizing-ga size case.yaml --out results
#
# Costs and efficiencies come from presets: `sizing-ga presets` lists them, and `check` shows what
# each asset took. A key that you add wins. The series are generated, and the energy prices are
# round figures. Put in your own before you rely on a result.
format: 1
name: existing works (generated series)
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

nodes:
  town: {heat_demand: load}

fuels:                      # per MWh of lower heating value, as the presets' efficiencies are
  gas: {price: 48 EUR/MWh, co2: 0.2 t/MWh}

grid:
  price: generated_price    # imports cost this, and exports earn it
  import_fee: 25 EUR/MWh
  co2: 120 g/kWh

assets:
  # What stands. Its investment is sunk, so it pays only the presets' upkeep.
  engines:
    preset: gas_engine
    existing: true
    fuel: gas
    electric: {size: 12 MW}
    electric_efficiency: 42 %   # as measured, in place of those of a new engine
    heat_efficiency: 46 %
    min_load: 0             # several units, which together turn down freely
  boilers:
    preset: gas_boiler
    existing: true
    fuel: gas
    heat: {size: 75 MW}
    efficiency: 94 %
    min_load: 0
  old_tank:
    preset: tank
    existing: true
    energy: {size: 100 MWh}
    c_rate: 0.15            # charges or discharges up to 15 % of its energy per hour

  # What may be built.
  heat_pump:
    preset: heat_pump_air_10mw
    heat: {max: 80 MW}      # with a quote, add its cost: {max: 80 MW, capex: 1100 EUR/kW}
    cop: cop                # in place of the preset's yearly mean
    min_load: 0             # remove this line for the preset's 25 % and its start cost
  new_tank:
    preset: tank
    energy: {max: 5000 MWh}
    c_rate: 0.15
