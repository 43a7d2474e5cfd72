"""A SLURM in memory that follows the manual, and a way to run commands in this process."""

import contextlib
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
}


def run(*arguments):
    """What a command prints. A failure that the user would be told of is raised."""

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


def follow(folder):
    """Run the command that `status` prints, and return its verb."""
    program, *arguments = shlex.split(status(folder)["next_command"])
    assert program == "slfvrun"
    run(*arguments)
    return arguments[0]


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
    held: str = ""  # a reason
    restarts: int = 0

    @property
    def id(self):
        return str(self.array) if self.task is None else f"{self.array}_{self.task}"


@dataclass
class Slurm:
    minutes: dict = field(default_factory=lambda: {"main": math.inf, "short": 10})  # by partition
    qos_minutes: float = math.inf
    refuses: object = None  # a function from a job's options to a complaint
    jobs: list = field(default_factory=list)
    calls: list = field(default_factory=list)
    timeouts: list = field(default_factory=list)  # commands whose next call has no effect
    lost_answers: list = field(default_factory=list)  # those whose next call has, but times out

    def __call__(self, command, environment):
        name, *words = command
        self.calls.append(command)
        if name in self.timeouts:
            self.timeouts.remove(name)
            return subprocess.CompletedProcess(command, 1, "", TIMED_OUT)
        cluster = _options(words).get("clusters") or environment.get("SLURM_CLUSTERS", "")
        try:
            output = getattr(self, f"_{name}")(words, cluster, environment)
        except ValueError as refusal:
            return subprocess.CompletedProcess(command, 1, "", f"{name}: error: {refusal}")
        if name in self.lost_answers:
            self.lost_answers.remove(name)
            return subprocess.CompletedProcess(command, 1, "", TIMED_OUT)
        return subprocess.CompletedProcess(command, 0, output, "")

    def _sbatch(self, words, cluster, environment):
        lines = Path(words[-1]).read_text().splitlines()
        options = _options(shlex.split(line)[1] for line in lines if line.startswith("#SBATCH"))
        options |= {VARIABLES[name]: environment[name] for name in VARIABLES.keys() & environment}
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
        return ""

    def _scontrol(self, words, cluster, environment):
        if words[-1] == "config":
            return "ClusterName             = here\nMaxArraySize            = 4\n"
        if words[-1] == "partition":
            return "".join(
                f"PartitionName={name}\n   Default={'YES' if name == 'main' else 'NO'} "
                f"MaxTime={'UNLIMITED' if limit == math.inf else f'00:{limit}:00'}\n\n"
                for name, limit in self.minutes.items()
            )
        for job in self._named(words[-1], cluster):
            if words[-2] == "release":
                job.held = ""
            else:
                self.requeue(job)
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
        if job.state != "PENDING":
            return "None"
        if job.held:
            return job.held
        awaited = self._awaited(job.options)
        if any(other.array in awaited and other.cluster == job.cluster for other in self.live()):
            return "Dependency"
        minutes = int(job.options["time"])
        if minutes > self.minutes[job.options.get("partition", "main")]:
            return "PartitionTimeLimit"
        return "QOSMaxWallDurationPerJobLimit" if minutes > self.qos_minutes else "Priority"

    def live(self):
        return [job for job in self.jobs if job.state in ("PENDING", "RUNNING", "SIGNALING")]

    def startable(self):
        return [job for job in self.jobs if self.reason(job) == "Priority"]

    def requeue(self, job):
        job.state = "PENDING"
        job.restarts += 1

    def start(self, job, state="RUNNING", **variables):
        """Run a job to its end, or until it is requeued."""
        pattern = job.options["output"]
        log = Path(re.sub("%(.)", lambda sign: {"%": "%", "a": str(job.task)}[sign[1]], pattern))
        if not log.parent.is_dir():
            job.state = "FAILED"
            return
        job.state = state
        if job.task is not None:
            variables |= {
                "SLURM_ARRAY_JOB_ID": str(job.array),
                "SLURM_ARRAY_TASK_ID": str(job.task),
                "SLURM_JOB_NAME": job.options["job-name"],
                "SLURM_CLUSTER_NAME": job.cluster or "here",
                "SLURM_CPUS_PER_TASK": "1",
                "SLURM_RESTART_COUNT": str(job.restarts),
            }
        with mock.patch.dict(os.environ, variables), log.open("a") as file:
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
