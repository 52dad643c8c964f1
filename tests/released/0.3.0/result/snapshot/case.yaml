# A snapshot written by sizing-ga. Its series are in base units.
format: '1'
name: generated town
currency: EUR
discount_rate: 5 %
carbon_price: 40 EUR/t
tariff:
  fixed: 100 kEUR
  energy: 90 EUR/MWh
series:
  load:
    file: series.csv
    column: load
    unit: MW
  price:
    file: series.csv
    column: price
    unit: EUR/MWh
  cop:
    file: series.csv
    column: cop
  sun:
    file: series.csv
    column: sun
nodes:
  town:
    heat_demand: load
    power_demand: 1 MW
    cooling_demand: 0.3 MW
  works:
    heat_demand:
      series: load
      scale: '0.2'
fuels:
  gas:
    price: 40 EUR/MWh
    co2: 0.2 t/MWh
grid:
  price: price
  import_fee: 20 EUR/MWh
  co2: 150 g/kWh
  export_limit: 5 MW
assets:
  boiler:
    type: boiler
    node: town
    fuel: gas
    efficiency: 92 %
    heat:
      max: 20 MW
      capex: 100 EUR/kW
    lifetime: '25'
    fixed_om: 2 %
  pump:
    type: heat_pump
    node: town
    cop: cop
    heat:
      max: 12 MW
      capex: 800 EUR/kW
    variable_om: 2 EUR/MWh
    lifetime: '20'
  chp:
    type: chp
    node: works
    fuel: gas
    electric_efficiency: 40 %
    heat_efficiency: 45 %
    electric:
      max: 4 MW
      step: 1 MW
      capex: 900 EUR/kW
    lifetime: '20'
  tank:
    type: heat_store
    node: town
    energy:
      max: 60 MWh
      capex: 5 EUR/kWh
    c_rate: '0.2'
    loss_per_hour: 0.05 %
    lifetime: '30'
  pv:
    type: renewable
    profile: sun
    electric:
      max: 5 MW
      capex: 600 EUR/kW
    lifetime: '25'
  main:
    type: pipe
    from: works
    to: town
    two_way: 'true'
    loss: 3 %
    heat:
      size: 6 MW
      capex: 50 EUR/kW
    lifetime: '40'
  coil:
    type: electric_boiler
    node: works
    efficiency: 99 %
    heat:
      size: 1 MW
    existing: 'true'
  ovens:
    type: waste_heat
    node: works
    price: 5 EUR/MWh
    heat:
      size: 0.5 MW
  roof:
    type: solar_thermal
    node: town
    yield: 50 W/m2
    availability: sun
    area:
      size: 1 ha
  chiller:
    type: chiller
    node: town
    cop: '4'
    cooling:
      size: 0.5 MW
  battery:
    type: battery
    energy:
      size: 2 MWh
    c_rate: '0.5'
    charge_efficiency: 90 %
search:
  objectives:
  - lcoh
  - emissions_t
  caps:
    lpsp: 0 %
  population: '8'
  max_evaluations: '80'
study:
  sweep:
    fuels.gas.price:
    - 30 EUR/MWh
    - 60 EUR/MWh
  find: front
