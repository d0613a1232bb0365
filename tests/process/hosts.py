"""Test hosts: namespaces with their own network, name, processes and /run, joined by a bridge.

The bridge is inside the first host, and no host has a route to anywhere else. A host and all that
runs on it end when its first process loses its standard input.
"""
import os
import subprocess
from pathlib import Path

from watching import processes_with, wait_until

ADDRESSES = {"head": "10.77.0.1", "east": "10.77.0.2", "west": "10.77.0.3"}

# The hosts are all this machine, so they get its settings for the numerical libraries.
INHERITED = {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")}

BOOT = """set -e; hostname "$1"; ip link set lo up
mount --bind "$2/hosts-$1" /etc/hosts; mount --bind "$2/nsswitch.conf" /etc/nsswitch.conf
mount -t tmpfs -o mode=755 none /run; mount -t tmpfs none /sys/fs/cgroup
echo up; read -r _"""


class Host:
    def __init__(self, name, folder):
        self.name = name
        self.holder = subprocess.Popen(
            ["unshare", "--net", "--uts", "--mount", "--pid", "--mount-proc", "--kill-child",
             "bash", "-c", BOOT, "boot", name, folder],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.holder.stdout.readline() == "up\n"
        spaces = f"/proc/{self.holder.pid}/ns"
        self.network = os.readlink(f"{spaces}/net")
        self.enter = ["nsenter", f"--net={spaces}/net", f"--uts={spaces}/uts",
                      f"--mount={spaces}/mnt", f"--pid={spaces}/pid_for_children"]

    def run(self, *command, check=True, **options):
        done = subprocess.run([*self.enter, *map(str, command)], capture_output=True, text=True,
                              stdin=subprocess.DEVNULL, timeout=900, **options)
        assert done.returncode == 0 or not check, done.stderr
        return done

    def ip(self, words):
        """Runs `ip` on this host's network, where process ids are still ours."""
        subprocess.run([*self.enter[:2], "ip", *words.split()], check=True)

    def subdomains(self):
        """{id: command line}, launchers and their helpers included."""
        return {id: words for id, words in processes_with("ns/net", self.network).items()
                if "--connect" in " ".join(words)}

    def close(self):
        self.holder.communicate("")


class Cluster:
    def __init__(self, folder: Path):
        self.folder = folder
        self.hosts = []
        (folder / "nsswitch.conf").write_text("passwd: files\ngroup: files\nhosts: files\n")
        for own in ADDRESSES:
            known = {"localhost": "127.0.0.1", **ADDRESSES, own: "127.0.1.1"}  # as on Debian
            (folder / f"hosts-{own}").write_text("".join(
                f"{address} {name}\n" for name, address in known.items()))

    def boot(self):
        for name in ADDRESSES:
            self.hosts.append(Host(name, self.folder))
        self.head, self.east, self.west = self.hosts
        self.head.ip("link add eth0 address 02:00:00:00:00:01 up type bridge")
        for host in self.east, self.west:
            self.head.ip(f"link add {host.name} up type veth peer eth0 netns {host.holder.pid}")
            host.ip("link set eth0 up")
            self.mend(host)
        for host in self.hosts:
            host.ip(f"address add {ADDRESSES[host.name]}/24 dev eth0")

    def cut(self, host):
        """Packets vanish in silence."""
        self.head.ip(f"link set {host.name} nomaster")

    def mend(self, host):
        self.head.ip(f"link set {host.name} master eth0")

    def throttle(self, rate):
        """Shares `rate` among all that the head receives from east, and among all that it sends."""
        for host, device in (self.east, "eth0"), (self.head, "east"):
            host.run("tc", "qdisc", "add", "dev", device, "root", "tbf", "rate", rate,
                     "burst", "16kb", "latency", "200ms")

    def start_sshd(self, *settings):
        """Returns the options with which ssh on the head reaches the other hosts."""
        folder = self.folder
        for key in "host_key", "user_key":
            self.head.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key)
        (folder / "known_hosts").write_text("east,west " + (folder / "host_key.pub").read_text())
        (folder / "sshd_config").write_text(
            f"HostKey {folder}/host_key\nAuthorizedKeysFile {folder}/user_key.pub\n"
            "StrictModes no\nUsePAM yes\nPasswordAuthentication no\nPermitUserRC no\n"
            + "".join(f"{line}\n" for line in settings) + "SetEnv LANG=C"
            + "".join(f" {name}={value}" for name, value in INHERITED.items()))
        (folder / "ssh_config").write_text(
            f"IdentityFile {folder}/user_key\nIdentitiesOnly yes\nIdentityAgent none\n"
            f"UserKnownHostsFile {folder}/known_hosts\n")
        options = ["-F", str(folder / "ssh_config")]
        for host in self.east, self.west:
            host.run("mkdir", "/run/sshd")
            host.run("/usr/sbin/sshd", "-f", folder / "sshd_config", "-E", folder / "sshd.log")
            wait_until(lambda: self.head.run("ssh", *options, host.name, "true",
                                             check=False).returncode == 0)
        return options

    def start_slurm(self):
        """Returns the environment in which Slurm's commands find this cluster. Its nodes have
        two threads a core, and jobs get whole cores, as on most real ones."""
        folder = self.folder
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        (folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (folder / "slurm.conf").write_text("\n".join([
            "ClusterName=test", "SlurmctldHost=head", "SlurmUser=root",
            "StateSaveLocation=/run/slurm", "SlurmdSpoolDir=/run/slurm",
            f"SlurmctldLogFile={folder}/slurmctld.log", f"SlurmdLogFile={folder}/slurmd-%n.log",
            "ProctrackType=proctrack/linuxproc", "TaskPlugin=task/none", "MpiDefault=none",
            "SelectType=select/cons_tres", "SelectTypeParameters=CR_Core_Memory",
            "SlurmdParameters=config_overrides",
            "NodeName=east,west Sockets=1 CoresPerSocket=3 ThreadsPerCore=2 RealMemory=20000",
            "PartitionName=all Nodes=ALL Default=YES", ""]))
        environment = {**INHERITED, "PATH": os.environ["PATH"],
                       "SLURM_CONF": str(folder / "slurm.conf")}
        for host in self.hosts:
            host.run("mkdir", "/run/munge", "/run/slurm")
            host.run("/usr/sbin/munged", "--force", f"--key-file={folder}/munge.key",
                     "--log-file=/run/munge/log", "--seed-file=/run/munge/seed")
            host.run("/usr/sbin/slurmctld" if host is self.head else "/usr/sbin/slurmd",
                     env=environment)
        wait_until(lambda: self.head.run("sinfo", "-h", "-o", "%D %T", env=environment,
                                         check=False).stdout == "2 idle\n")
        return environment

    def close(self):
        for host in self.hosts:
            host.close()
