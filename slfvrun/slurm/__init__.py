"""Running experiments as SLURM array jobs.

Nothing keeps running on the login node: the shards and the queue say what is done. Each folder
imports only those before it in this list: settings, scheduler, records, tracking, submitting and
in_task.

A *submission* is all that one `submit` queues. It has a *script* for each array, named array0,
array1 and so on, and one named aggregate for the aggregate job. A task is *live* while it waits or
runs. A *plain array* is one that the user gave to sbatch. Its tasks each run one share, are
numbered here by that share, and record a submission for themselves.

An experiment's *source* is the path of its config, followed by any `--set` flags. Its settings
override those of the *site file*, which holds one cluster's. A *remedy* is an override, KEY=VALUE,
to give to `--set`.
"""
