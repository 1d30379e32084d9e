# Snakemake reads this by itself, also underneath --profile profiles/slurm.

# A rule's `run` block only starts a process and waits for it. Doing that from a thread spares each
# job a second parse of the workflow.
force-use-threads: true
# What a killed run left unfinished is made again, without asking.
rerun-incomplete: true
# The jobs are few and long: no solver is needed to order them.
scheduler: greedy
# One line per finished step. Give `--quiet host` to see each job's files and reason.
quiet: [host, rules]

# Leaves the reading of each --configfile to predsafe, which takes any encoding and names the line.
__use_yte__: true
__definitions__:
  - from predsafe.stages.amendments import leave_config_files_unread
  - leave_config_files_unread()
