"""A sweep over ssh between two hosts, each with its own network, name and view of the files."""

import shlex
import shutil
import subprocess
import sys

import pytest
from study_helpers import PATIENCE, SCOOP_SCRIPT, Probe, need, started, unshared, wait_for

pytestmark = pytest.mark.cluster

# Every process lives in one PID namespace, so none is left when the script ends.
NAMESPACES = "--net --mount --uts --pid --fork --kill-child --mount-proc"

FIRST_HOST = """
set -e
hostname first
ip link set lo up
mount --bind etc-hosts /etc/hosts
mkfifo entered wired
unshare --net --mount --uts sh second.sh &
read _ < entered
ip link add near type veth peer name far netns $!
ip address add 10.77.0.1/24 dev near
ip link set near up
echo > wired
for _ in $(seq 100); do ./ssh second true && break; sleep 0.2; done
"$@"
./ssh second ls -A {home} > seen-by-second
"""

SECOND_HOST = """
set -e
hostname second
mount -t tmpfs tmpfs {home}
mount -t tmpfs tmpfs /run
mkdir /run/sshd
echo > entered
read _ < wired
ip link set lo up
ip address add 10.77.0.2/24 dev far
ip link set far up
exec {sshd} -D -e -f sshd_config
"""

SSHD_CONFIG = """
ListenAddress 10.77.0.2
HostKey {root}/host_key
AuthorizedKeysFile {root}/user_key.pub
PidFile none
StrictModes no
PasswordAuthentication no
"""

SSH = """#!/bin/sh
exec ssh -F none -i {root}/user_key -oIdentitiesOnly=yes -oBatchMode=yes \
    -oUserKnownHostsFile={root}/known "$@"
"""


def test_both_hosts_work_and_share_no_study_or_output(tmp_path, cli):
    need("ip", "hostname", "ssh", "ssh-keygen", "sshd")
    isolated = unshared(NAMESPACES, "ip link add near type veth peer name far && mount -t tmpfs tmpfs /run")
    probe = Probe(tmp_path, 6, ["own.py:problem", "items.csv"])
    for key in ("host_key", "user_key"):
        subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / key], check=True)
    files = {
        "first.sh": FIRST_HOST,
        "second.sh": SECOND_HOST,
        "sshd_config": SSHD_CONFIG,
        "ssh": SSH,
        "known": "second " + (tmp_path / "host_key.pub").read_text(),
        "etc-hosts": "127.0.0.1 localhost\n10.77.0.1 first\n10.77.0.2 second\n",
        "hosts": "first 1\nsecond 1\n",
    }
    paths = {"root": tmp_path, "home": probe.home, "sshd": shutil.which("sshd")}
    for name, text in files.items():
        (tmp_path / name).write_text(text.format(**{key: shlex.quote(str(paths[key])) for key in paths}))
    (tmp_path / "ssh").chmod(0o755)

    # The first host is kept in its first run until the second has delivered runs of both problems.
    probe.set("hold-first")
    launcher = [sys.executable, "-m", "scoop", "--hostfile", "hosts", "--ssh-executable", tmp_path / "ssh"]
    with started(
        [*isolated, "sh", "first.sh", *launcher, SCOOP_SCRIPT, *probe.arguments], tmp_path / "log"
    ) as job:
        wait_for(lambda: job.poll() is not None or len(probe.stored()) >= 8)
        probe.clear("hold-first")
        assert job.wait(PATIENCE) == 0

    assert {start.host for start in probe.starts()} == {"first", "second"}
    assert (tmp_path / "seen-by-second").read_text() == ""
    assert cli("status", probe.out).exit_code == 0
    probe.assert_undisturbed()
