"""A SLURM installation of one node, on loopback, with all its files in one folder.

It needs root and Debian's slurmctld, slurmd, slurm-client and munge. The machine's own SLURM is not touched.
"""

import os
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager

PROGRAMS = ("munged", "mungekey", "slurmctld", "slurmd", "sbatch", "scancel", "squeue", "sinfo")
CONFIGURATION = """\
ClusterName=benchmark
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
KillWait=2
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=16000
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.split()


def wait_until(condition, what, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"After {seconds} s, still waiting for {what}.")
        time.sleep(0.2)


def _free_ports():
    with socket.socket() as first, socket.socket() as second:
        for probe in (first, second):
            probe.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


@contextmanager
def _daemon(folder, *command):
    with (
        (folder / f"{command[0]}.log").open("w") as log,
        subprocess.Popen(command, stdout=log, stderr=log, cwd=folder) as process,
    ):
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def slurm_node(folder):
    """Within the block, SLURM's commands reach this node. Yields the daemons' processes."""
    if os.geteuid() or not all(map(shutil.which, PROGRAMS)):
        raise SystemExit("Run as root, after: apt-get install slurmctld slurmd slurm-client munge")
    host = socket.gethostname().partition(".")[0]
    if socket.gethostbyname(socket.gethostname()) != "127.0.0.1":
        raise SystemExit(f"SLURM listens at the address of {host}, which must be 127.0.0.1. Set that in /etc/hosts.")
    folder.chmod(0o755)
    (folder / "spool").mkdir()
    (folder / "slurm.conf").write_text(CONFIGURATION.format(host=host, ports=_free_ports(), folder=folder), "utf-8")
    os.environ["SLURM_CONF"] = str(folder / "slurm.conf")
    subprocess.run(["mungekey", f"--keyfile={folder}/munge.key"], check=True)
    files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
    with ExitStack() as running:
        options = (f"--{option}={folder}/munge.{ending}" for option, ending in files.items())
        running.enter_context(_daemon(folder, "munged", "--foreground", *options))
        wait_until((folder / "munge.socket").exists, "munged", 10)
        daemons = [running.enter_context(_daemon(folder, name, "-D")) for name in ("slurmctld", "slurmd")]
        wait_until(lambda: ask("sinfo", "--noheader", "--format=%T") == ["idle"], "the node", 60)
        try:
            yield daemons
        finally:
            for job in jobs():
                ask("scancel", job)
            wait_until(lambda: not jobs(), "the jobs to end")


def jobs(*options):
    return ask("squeue", "--noheader", "--format=%i", *options)
