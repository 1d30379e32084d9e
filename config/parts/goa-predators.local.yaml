sources:
  ceattle_workbook:
    path: ../shared/data/goa-multispecies/upstream/GOAceattle_data_1977-2018_coastwide_long.xlsx
  halibut_share: {path: ../shared/data/goa-multispecies/upstream/Halibut_area3_dist_age5plus.csv}
  sea_lion_counts: {path: ../shared/data/goa-multispecies/upstream/wdpsNonpups.rda}
  ecopath_rates: {path: ../shared/data/goa-multispecies/upstream/GOA.csv}
  ecopath_diet: {path: ../shared/data/goa-multispecies/upstream/GOAdiet.csv}
