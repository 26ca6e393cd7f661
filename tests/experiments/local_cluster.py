import subprocess
import sys
from contextlib import ExitStack, contextmanager

from tests.experiments import cluster_node


@contextmanager
def local_cluster(folder):
    """The scheduler's address, and the processes: the scheduler and two workers."""
    with ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, cluster_node.__file__, *arguments]
            process = stack.enter_context(
                subprocess.Popen(
                    command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, cwd=folder
                )
            )
            stack.callback(process.kill)
            return process

        scheduler = start()
        address = scheduler.stdout.readline().strip()
        workers = [start(address), start(address)]
        assert all(each.stdout.readline().startswith("tcp://127.0.0.1:") for each in workers)
        yield address, [scheduler, *workers]
