"""Running experiments as SLURM array jobs.

Nothing keeps running on the login node: the shards and the queue say what is done. Each folder
imports only those before it in this list: settings, scheduler, records, tracking, submitting and
in_task.

A *submission* is all that one `submit` queues. It has a *script* for each array, named array0,
array1 and so on, and one named aggregate for the job that writes the tables after them. Its *plan*
says which replicates each task runs. A *plain array* is one that the user gave to sbatch, and whose
tasks run `simulate --share`.
"""
