"""A SLURM in memory that follows the manual, and a way to run commands in this process."""

import contextlib
import errno
import io
import json
import math
import os
import re
import shlex
import signal
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

from slfvrun.cli.main import app
from slfvrun.errors import Interrupted, Signalled, SlfvError

TIMED_OUT = "error: Socket timed out on send/recv operation"
WAITING = ("PENDING", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT")
ENDED = ("CANCELLED", "COMPLETED", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "TIMEOUT")
# Each state and reason that squeue shows for a hold.
HOLDS = (
    ("PENDING", "JobHeldUser"),
    ("PENDING", "JobHeldAdmin"),
    ("PENDING", "launch failed requeued held"),
    ("REQUEUE_HOLD", "job requeued in held state"),
    ("SPECIAL_EXIT", "job requeued in held state"),
    ("RESV_DEL_HOLD", "Reservation course was deleted"),
)
# Reasons that a job may show and still start.
PASSING_REASONS = (
    *("PartitionConfig", "PartitionTimeLimit", "PartitionDown", "InvalidAccount", "BadConstraints"),
    *("QOSMaxWallDurationPerJobLimit", "AssocMaxMemPerJob", "QOSMaxJobsPerUserLimit"),
    "ReqNodeNotAvail, UnavailableNodes:n[1-3,7]",
    "Job's QOS not permitted to use this partition (short allows a|b not normal)",
)
# These beat a script's #SBATCH lines, and flags beat them.
VARIABLES = {
    "SBATCH_ACCOUNT": "account",
    "SBATCH_CLUSTERS": "clusters",
    "SBATCH_ERROR": "error",
    "SBATCH_EXCLUSIVE": "exclusive",
    "SBATCH_GRES": "gres",
    "SBATCH_MEM_PER_CPU": "mem-per-cpu",
    "SBATCH_MEM_PER_NODE": "mem",
    "SBATCH_OUTPUT": "output",
    "SBATCH_PARTITION": "partition",
    "SBATCH_QOS": "qos",
    "SBATCH_SIGNAL": "signal",
    "SBATCH_TIMELIMIT": "time",
    "SLURM_CLUSTERS": "clusters",  # sbatch reads it after SBATCH_CLUSTERS, so it wins
}


def run(*arguments):
    """Run a command in this process and return what it prints. A failure is raised."""

    def interrupt(number, _):
        raise Signalled(number)

    handlers = {each: signal.signal(each, interrupt) for each in (signal.SIGTERM, signal.SIGUSR1)}
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            app(list(map(str, arguments)), standalone_mode=False)
    except Signalled as stop:
        raise Interrupted(stop.signal_number) from None
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        for number, handler in handlers.items():
            signal.signal(number, handler)
    return printed.getvalue()


def status(folder):
    return json.loads(run("status", folder, "--json"))


def run_next_command(folder):
    """Run the command that `status` prints, and return its verb."""
    program, *arguments = shlex.split(status(folder)["next_command"])
    assert program == "slfvrun"
    run(*arguments)
    return arguments[0]


@contextlib.contextmanager
def unreadable(path):
    """Make a file, or a folder with all in it, fail as on a network disk that has gone stale."""
    path = path.absolute()

    def failing(method):
        def call(self, *arguments, **options):
            if self.absolute().is_relative_to(path):
                raise OSError(errno.ESTALE, os.strerror(errno.ESTALE))
            return method(self, *arguments, **options)

        return call

    names = ("read_bytes", "iterdir", "exists") if path.is_dir() else ("read_bytes",)
    with mock.patch.multiple(Path, **{name: failing(getattr(Path, name)) for name in names}):
        yield


def _options(words):
    pairs = (word[2:].partition("=") for word in words if word.startswith("--"))
    return {name: value for name, _, value in pairs}


@dataclass(eq=False)
class Job:
    array: int
    task: int | None
    options: dict
    command: list
    cluster: str
    state: str = "PENDING"
    held: str = ""  # the reason for a hold
    remark: str = ""  # a reason that does not keep it from starting
    restarts: int = 0

    @property
    def id(self):
        return str(self.array) if self.task is None else f"{self.array}_{self.task}"

    @property
    def log(self):
        signs = {"%": "%", "a": str(self.task)}
        return Path(re.sub("%(.)", lambda sign: signs[sign[1]], self.options["output"]))


@dataclass
class Slurm:
    minutes: dict = field(default_factory=lambda: {"main": math.inf, "short": 10})  # by partition
    megabytes: dict = field(default_factory=dict)  # by partition
    qos_minutes: float = math.inf
    refuses: object = None  # a function from a job's options to a complaint
    jobs: list = field(default_factory=list)
    cancelled: list = field(default_factory=list)  # by scancel
    calls: list = field(default_factory=list)
    timeouts: list = field(default_factory=list)  # commands whose next call has no effect
    lost_answers: list = field(default_factory=list)  # those whose next call has, but times out
    timeout_text: str = TIMED_OUT

    def __call__(self, command, environment):
        name, *words = command
        self.calls.append(command)
        if name in self.timeouts:
            self.timeouts.remove(name)
            return subprocess.CompletedProcess(command, 1, "", self.timeout_text)
        cluster = _options(words).get("clusters") or environment.get("SLURM_CLUSTERS", "")
        try:
            output = getattr(self, f"_{name}")(words, cluster, environment)
        except ValueError as refusal:
            return subprocess.CompletedProcess(command, 1, "", f"{name}: error: {refusal}")
        if name in self.lost_answers:
            self.lost_answers.remove(name)
            return subprocess.CompletedProcess(command, 1, "", self.timeout_text)
        return subprocess.CompletedProcess(command, 0, output, "")

    def _sbatch(self, words, cluster, environment):
        lines = Path(words[-1]).read_text().splitlines()
        options = _options(shlex.split(line)[1] for line in lines if line.startswith("#SBATCH"))
        options |= {VARIABLES[name]: environment[name] for name in VARIABLES if name in environment}
        options |= _options(words)
        cluster = options.get("clusters", cluster)
        if "mem" in options and "mem-per-cpu" in options:
            raise ValueError("--mem and --mem-per-cpu are mutually exclusive")
        if self.refuses and (complaint := self.refuses(options)):
            raise ValueError(complaint)
        known = {job.array for job in self.jobs if job.cluster == cluster}
        if not self._awaited(options) <= known:
            raise ValueError("Job dependency problem")
        array = max(known, default=100) + 1
        tasks = [None]
        if "array" in options:
            tasks = range(int(re.match(r"0-(\d+)", options["array"])[1]) + 1)
        command = shlex.split(lines[-1])
        command = command[command.index("slfvrun") + 1 :]
        held = "JobHeldUser" if "hold" in options else ""
        self.jobs += [Job(array, task, options, command, cluster, held=held) for task in tasks]
        return f"{array};{cluster}\n" if cluster else f"{array}\n"

    def _squeue(self, words, cluster, environment):
        options = _options(words)
        jobs = [job for job in self.jobs if job.cluster == cluster]
        if "name" in options:
            jobs = [job for job in jobs if job.options["job-name"] in options["name"].split(",")]
        if "jobs" in options:
            jobs = self._named(options["jobs"], cluster)
        lines = [f"CLUSTER: {cluster}"] if cluster else []
        for job in jobs:
            fields = {"i": job.id, "T": job.state, "j": job.options["job-name"]}
            layout = re.sub(r"%(\w)", r"{\1}", words[words.index("-o") + 1])
            lines.append(layout.format(**fields, r=self.reason(job)))
        return "".join(f"{line}\n" for line in lines)

    def _scancel(self, words, cluster, environment):
        for job in self._named(words[-1], cluster):
            if job in self.live():
                job.state = "CANCELLED"
                self.cancelled.append(job)
        return ""

    def _scontrol(self, words, cluster, environment):
        if words[-1] == "config":
            return "ClusterName             = here\nMaxArraySize            = 4\n"
        if words[-1] == "partition":
            return "".join(
                f"PartitionName={name}\n   Default={'YES' if name == 'main' else 'NO'} "
                f"MaxTime={'UNLIMITED' if limit == math.inf else f'00:{limit}:00'} "
                f"MaxMemPerNode={self.megabytes.get(name, 'UNLIMITED')}\n\n"
                for name, limit in self.minutes.items()
            )
        for job in self._named(words[-1], cluster):
            if words[-2] == "requeue":
                self.requeue(job)
            elif job.state in ENDED:
                raise ValueError("Job has already finished")
            elif job.held == "JobHeldAdmin":
                raise ValueError("Access/permission denied")
            elif job.held:
                job.state, job.held = "PENDING", ""
        return ""

    def _named(self, name, cluster):
        array, _, tasks = name.partition("_")
        jobs = [job for job in self.jobs if (str(job.array), job.cluster) == (array, cluster)]
        if not jobs:
            raise ValueError("Invalid job id specified")
        return [job for job in jobs if not tasks or str(job.task) in re.findall(r"\d+", tasks)]

    def _awaited(self, options):
        return set(map(int, re.findall(r"\d+", options.get("dependency", ""))))

    def reason(self, job):
        """Return the reason that squeue shows. Of several partitions, it describes the last."""
        if job.state not in WAITING:
            return "None"
        fits = self._fits(job)
        last = "" if fits[-1] else "PartitionConfig" if len(fits) > 1 else "PartitionTimeLimit"
        return self._hindrance(job) or last or job.remark or "Priority"

    def _fits(self, job):
        partitions = job.options.get("partition", "main").split(",")
        return [int(job.options["time"]) <= self.minutes[name] for name in partitions]

    def _hindrance(self, job):
        if job.held:
            return job.held
        awaited = self._awaited(job.options)
        if any(other.array in awaited and other.cluster == job.cluster for other in self.live()):
            return "Dependency"
        is_too_long = int(job.options["time"]) > self.qos_minutes
        return "QOSMaxWallDurationPerJobLimit" if is_too_long else ""

    def live(self):
        return [job for job in self.jobs if job.state not in ENDED]

    def startable(self):
        pending = [job for job in self.jobs if job.state == "PENDING"]
        return [job for job in pending if any(self._fits(job)) and not self._hindrance(job)]

    def requeue(self, job):
        job.state = "PENDING"
        job.restarts += 1

    def start(self, job, state="RUNNING", **variables):
        """Run a job to its end, or until it is requeued."""
        if not job.log.parent.is_dir():
            job.state = "FAILED"
            return
        job.state = state
        variables["SLURM_JOB_NAME"] = job.options["job-name"]
        if job.task is not None:
            variables |= {
                "SLURM_ARRAY_JOB_ID": str(job.array),
                "SLURM_ARRAY_TASK_ID": str(job.task),
                "SLURM_CLUSTER_NAME": job.cluster or "here",
                "SLURM_CPUS_PER_TASK": "1",
                "SLURM_RESTART_COUNT": str(job.restarts),
            }
        with mock.patch.dict(os.environ, variables), job.log.open("a") as file:
            try:
                file.write(run(*job.command))
                outcome = "COMPLETED"
            except SlfvError as error:
                file.write(f"{error}\n")
                outcome = "FAILED"
        if job.state == state:
            job.state = outcome

    def drain(self):
        while jobs := self.startable():
            self.start(jobs[0])
