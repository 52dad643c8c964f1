# The example town on published costs: `sizing-ga presets` lists them. Its series are generated.
format: 1
name: town on presets (generated series)
currency: EUR
discount_rate: 6 %
presets: {year: 2030, price_year: 2025, inflation: 4 %}   # the inflation is an assumption
series:
  load: {file: series.csv, column: heat_mw, unit: MW}
  cop: {file: series.csv, column: cop}
  generated_price: {file: series.csv, column: generated_price_eur_mwh, unit: EUR/MWh}
nodes:
  town: {heat_demand: load}
fuels:
  gas: {price: 62 EUR/MWh, co2: 0.2 t/MWh}   # with its carbon tax
grid: {price: generated_price, import_fee: 25 EUR/MWh, co2: 120 g/kWh}
assets:   # min_load: 0 stands for several units that together turn down freely
  chp: {preset: gas_engine, fuel: gas, electric: {max: 40 MW}, min_load: 0}
  heat_pump: {preset: heat_pump_air_10mw, cop: cop, heat: {max: 80 MW}, min_load: 0}
  gas_boiler: {preset: gas_boiler, fuel: gas, heat: {max: 80 MW}, min_load: 0}
  electric_boiler: {preset: electric_boiler_20mw, heat: {max: 40 MW}, min_load: 0}
  tank: {preset: tank, energy: {max: 1500 MWh}, c_rate: 0.15}
  pit: {preset: pit, energy: {max: 40 GWh}, c_rate: 0.007}
