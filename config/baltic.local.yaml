# Extracts of the key run's files.
sources:
  assessment:
    path:
      - ../shared/data/baltic-quarterly/prey_inputs.csv
      - ../shared/data/baltic-quarterly/keyrun_at_age.csv
  cod: {path: ../shared/data/baltic-quarterly/cod_inputs.csv}
  cod_diet: {path: ../shared/data/baltic-quarterly/diet_by_length.csv}
  prey_keys: {path: ../shared/data/baltic-quarterly/prey_age_length.csv}
