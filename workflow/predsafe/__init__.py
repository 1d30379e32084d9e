"""Stock assessments with predation mortality, from raw stomachs to the SAFE chapter."""
