# Aleutian Islands pollock, Atka mackerel and cod, from the tables of Kinzey & Punt's report.
# It runs offline, but lacks most diet data: aleutians/README.md says which.
# For the complete data, add aleutians.archive.yaml after this file.

case: aleutians
year: 2003
include: [parts/aleutians.mlmak.yaml, parts/aleutians.uncertainty.yaml]

sources:
  assessment:
    path: config/aleutians
    title: Appendix A of "Including trophic interactions in fish stock assessments in the Aleutian Islands"
    originator: Kinzey & Punt, from data of the NOAA Alaska Fisheries Science Center
    licence: none stated
    period: 1979-2003

stock:
  format: mlmak_report
  catch_log_sd: 0.05 # Section 4.3.1 of the report.
