"""Which method runs a job of `mine`."""

from qcmine.job import Job
from qcmine.mining.method import Mining
from qcmine.running.options import RunOptions
from qcmine.running.source import Source


def mining(source: Source, job: Job, options: RunOptions) -> Mining:
    if not job.model.is_two_mode:
        return Mining(source, job, options)
    from qcmine.mining.blocks.method import BlockMining

    return BlockMining(source, job, options)
