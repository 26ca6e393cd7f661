"""A Dask scheduler, or with its address a worker, that keeps to 127.0.0.1. It prints its address once it is up."""

import asyncio
import sys

import distributed

LOCAL = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}


def own_address(*_, **__):
    """Dask would find it by connecting towards a public one."""
    return "127.0.0.1"


async def serve():
    node = (
        distributed.Worker(sys.argv[1], nthreads=1, **LOCAL)
        if sys.argv[1:]
        else distributed.Scheduler(port=0, **LOCAL)
    )
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    distributed.utils._get_ip = own_address
    asyncio.run(serve())
