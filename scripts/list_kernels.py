"""Print the kernels that the default method calls, for declustering/default/kernels.json."""

import json

import numba
from numba.core.dispatcher import Dispatcher

import quakesift
from quakesift.numerics.compiling import describe_type


def main() -> None:
    numba.set_num_threads(1)  # So that the order is always the same.
    called, compile_kernel = [], Dispatcher.compile

    def noted(kernel: Dispatcher, signature: tuple) -> object:
        function = kernel.py_func
        if kernel.targetoptions.get("nogil"):  # Not the helpers within a kernel.
            arguments = [describe_type(each) for each in signature]
            called.append(json.dumps([function.__module__, function.__name__, arguments]))
        return compile_kernel(kernel, signature)

    Dispatcher.compile = noted
    quakesift.decluster(quakesift.read_catalog(quakesift.sample_path()))
    print("[\n" + ",\n".join(called) + "\n]")


if __name__ == "__main__":
    main()
