import pytest

from exact_ssw._sweep import run as run_module
from exact_ssw._sweep.rows import compute


@pytest.fixture
def computed(monkeypatch):
    """Run the jobs in this process, last first, and list the indices of those that were run."""
    indices = []

    def run_here(jobs, workers):
        for job in reversed(jobs):
            indices.append(job.index)
            yield compute(job)

    monkeypatch.setattr(run_module, "run_locally", run_here)
    return indices
