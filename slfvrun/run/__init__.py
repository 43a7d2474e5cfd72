"""Finding the replicates that are missing, and running them in child processes.

A *workload* is some replicates of one case. A *share* is the part of the work that one of several
machines chooses for itself. To *register* an experiment is to store its seed and its cases in its
folder.
"""
