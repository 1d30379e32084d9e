# snakemake --profile profiles/slurm. docs/cluster.md describes the set-up.
executor: slurm
# The most jobs that are queued or running at once.
jobs: 50
# Seconds that a shared file system may take to show another node's files.
latency-wait: 60
# For the rules that declare none.
default-resources:
  mem_mb: 2000
  runtime: 15 # minutes
  # slurm_partition: compute
  # slurm_account: my_project
