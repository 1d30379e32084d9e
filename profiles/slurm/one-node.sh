#!/usr/bin/env bash
# Runs a command against a throwaway one-node Slurm, to try the profile without a cluster:
#     sudo bash profiles/slurm/one-node.sh .venv/bin/snakemake --profile profiles/slurm
# Needs Debian's slurm-wlm, munge and iproute2. The daemons run in a network namespace that has
# only a loopback interface, keep their files in a temporary folder, and stop with the command.
set -euo pipefail

if [ -z "${INSIDE_NAMESPACE:-}" ]; then
    INSIDE_NAMESPACE=1 exec unshare --net --uts --mount bash "$0" "$@"
fi
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Slurm resolves no name while 127.0.0.1 is the only address.
hostname localhost

state=$(mktemp -d)
chmod 755 "$state"
trap 'kill $(jobs -p) 2>/dev/null; wait; rm -rf "$state"' EXIT

mkdir "$state/etc"
mount --bind "$state/etc" /etc/slurm # Seen only in this namespace.
cat >"$state/etc/slurm.conf" <<CONF
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MinJobAge=43200
$(slurmd -C | head -n 1) NodeAddr=127.0.0.1
PartitionName=trial Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF
mkdir "$state/controller" "$state/node"

mungekey --create --keyfile="$state/munge.key"
munged --foreground --key-file="$state/munge.key" --socket="$state/munge.socket" \
    --pid-file="$state/munged.pid" --seed-file="$state/munged.seed" 2>"$state/munged.log" &
sleep 1
slurmctld -D 2>/dev/null &
slurmd -D 2>/dev/null &

for _ in $(seq 30); do
    if [ "$(sinfo --noheader --format=%t 2>/dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 1
done
echo "Slurm did not start:" >&2
tail -n 5 "$state"/*.log >&2
exit 1
