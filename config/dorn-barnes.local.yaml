# Reads the inputs from copies under ../shared/data, with no downloads.
include:
  - parts/goa-diet.local.yaml
  - parts/dorn-barnes.stocks.local.yaml
